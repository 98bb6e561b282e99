// Package greatspn reads and writes the files of GreatSPN: the editor's project (PNPRO), and the pair
// of .net and .def that its solvers take. It also writes the plainer project that Storm reads.
//
// In these files an exponential transition has infinitely many servers unless it says otherwise, and
// its "delay" is a rate.
package greatspn
