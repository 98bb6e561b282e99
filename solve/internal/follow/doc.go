// Package follow rewrites a model so that places which merely follow others become conditions.
// What is left then often falls into independent blocks.
//
// [Simplify] keeps the process of tangible markings, as the goals see it. [Until] keeps it up to
// the first moment at which a goal holds. Each precondition is proved from the structure alone.
package follow
