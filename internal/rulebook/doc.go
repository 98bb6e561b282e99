// Package rulebook holds a small model for each transformation rule, with values from closed
// forms. The tests solve them, and docs/rules.md quotes them and shows their nets.
package rulebook
