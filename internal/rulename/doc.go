// Package rulename names the rules that one package writes into the origins of net elements and another reads.
// A rule that only its own package knows is named there. The names are shown to users, and exports keep them.
package rulename
