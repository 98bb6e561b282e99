// Package explore enumerates the tangible markings of a compiled net, breadth first and on all
// cores. States and edges have the same numbers at any count of threads.
package explore
