// Package emv2 parses the Error Model Annex V2, resolves its error types, and merges the
// subclauses that a component inherits into one Model. It gives the model no meaning: that is the
// work of package transform.
package emv2
