// Package diag gives every message about an input the form "file:line:column: cause",
// collects several of them in one run, and suggests names for misspelt ones.
package diag
