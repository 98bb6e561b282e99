// Package netfile holds what the readers and writers of net files have in common.
//
// A writer gives a file that means the same in its target as the net does, or an error that says
// why it cannot. It stores the net's Measures where the format has a way. The other measures, the
// caveats and the unit of time go into a comment, which the readers here understand.
// The same net always gives the same bytes.
//
// A reader gives a net that is valid, except that parameters may lack values. What it does not
// understand is an error if it changes the meaning of the net, and a warning if it might.
package netfile
