// Package emv1 parses the Error Model Annex V1 (SAE AS5506/1), and finds the error models that
// subclauses name. It also takes the forms of the annex's drafts that old examples use.
package emv1
