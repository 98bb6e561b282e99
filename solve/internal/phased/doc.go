// Package phased solves nets with periodic tests, and the measures that are means over time.
//
// Between two tests a net is a Markov chain, and a test maps each state to others: a multi-phase Markov model
// (IEC 61508-6, annex B). A [Space] holds both. A [Track] moves a distribution through the phases, and adds up a reward
// on the way. No number in it is negative, so nothing cancels.
//
// What repeats is not walked again. A cycle keeps the outcome of one period from each state in which a period can
// begin, and squares it. The same rows are the chain whose long run, or whose time to absorption, gives that of the net.
// Where the intervals have no common multiple in reach, [Extrapolate] estimates a mean from ever longer stretches.
//
// A flight is a periodic test too: [WithFlights] adds the transitions that renew the parts without one.
package phased
