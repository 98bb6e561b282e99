// Package report writes the safety assessment of a model as one HTML file, for a reviewer to read
// and print. The file needs no network and runs no script, and the same input gives the same bytes.
package report
