// Package lazyregexp compiles the regular expressions of package variables at their first use. A command needs few of
// them, and compiling all would take longer than solving a small model.
package lazyregexp
