// Package draft holds a net while the rules of an error annex build it, and the account of the
// numbers that went into it.
//
// Rules need not run in the order of cause and effect: a condition made by Open gains its terms
// later. Nor do they choose priorities. They give each immediate transition a Unit and a Phase, and
// Finish orders the units so that causes settle before their effects, whatever the order of the
// declarations.
package draft
