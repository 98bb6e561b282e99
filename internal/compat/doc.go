// Package compat keeps the promise that a program written against one release works with the next.
//
// The folder api at the project's root lists what has been released, a feature on each line. Tests
// fail when a line no longer holds. With -record they add the new lines, and never remove one.
package compat
