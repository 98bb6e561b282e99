// Package lower rewrites a net into the plainer one that a file format can hold.
//
// Every rewrite keeps the tangible markings, one for one, and the rates between them, so every
// measure keeps its value. The two exceptions are asked for by name: phases for a fixed delay, and
// [Part]. Places keep their index; what is added comes after them.
//
// # Derived places and guards
//
// A condition becomes a gate: an ordinary place that immediate transitions mark and empty. These
// rank above all other transitions, which therefore see only settled gates. A gate ranks below those
// that it reads, so it changes at most once for each firing, and a delay that tests it keeps its
// concession wherever it did before. No two added transitions share a priority, which leaves one
// path through the vanishing markings. A vote of n is a counter
// and n gates.
//
// Gates in a loop are only ever marked. When an input of the loop stops holding, the loop is emptied
// and marked afresh, which gives the least fixed point. Each loop has its own control places.
package lower
