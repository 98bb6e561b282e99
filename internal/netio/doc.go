// Package netio holds what the readers and writers of net files share: a builder that collects a
// net and the faults of its file, the note that carries what a format has no place for, and XML output.
//
// # Lowering
//
// [Prepare] rewrites a net into the plainer one that a file format can hold.
//
// Every rewrite keeps the tangible markings, one for one, and the rates between them, so every
// measure keeps its value. The two exceptions are asked for by name: phases for a fixed delay, and
// [PartForMeasures]. Places keep their index; what is added comes after them.
//
// # Derived places and guards
//
// A condition becomes a gate: an ordinary place that immediate transitions mark and empty. These
// rank above all other transitions, which therefore see only settled gates. A gate ranks below those
// that it reads, so it changes at most once for each firing, and a delay that tests it keeps its
// concession wherever it did before. No two added transitions share a priority, which leaves one
// path through the vanishing markings. A vote of n is a counter and n gates.
//
// Gates in a loop are only ever marked. When an input of the loop stops holding, the loop is emptied
// and marked afresh, which gives the least fixed point. Each loop has its own control places.
//
// # Expressions
//
// The notations of TimeNET, GreatSPN, PIPE and PRISM differ in spelling but do not clash, so one
// parser, [ParseExpr], reads them all. A [Printer] writes each.
//
// # PRISM
//
// [WritePRISM] writes a net as a continuous-time Markov chain in PRISM's language, which Storm reads too.
// The language has no immediate transitions. A net without them becomes a module with a variable for
// each place. Any other is written state by state, with its vanishing markings eliminated exactly.
//
// # Layout
//
// [Layout] draws a net in layers, with causes above their effects, the same way every time. It lays out the inside of
// each component's frame, and then the frames. A label stands beside its node, and no arc crosses either.
// All arcs between a place and a transition run together, and those that lead from one place into another frame
// share one way until they are in there.
package netio
