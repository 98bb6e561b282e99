// Package reach lists the markings of a small net, for the writers of net files: some rewrites need
// to know which values occur, and some warnings whether a marking can be reached. It is a plain
// interpreter that shares nothing with package solve, so the two can be checked against each other.
package reach
