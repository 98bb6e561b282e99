// Package crosscheck solves a model in several ways and compares the values.
//
// Faultnet's own solver gives the reference. Each export that is read back and solved again checks the
// writer and the reader. Simulation, the peers that are installed (Storm, PRISM and GreatSPN's DSPN-Tool)
// and results that the user brings check the solver. All start from the same net. Only a fault tree of
// OSATE checks how that net was made from AADL.
//
// A peer runs without a shell, in a temporary folder and under a time limit. One that gives no value is
// [NotRun], never in agreement.
package crosscheck
