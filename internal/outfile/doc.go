// Package outfile writes an output file whole or not at all, and never over an input.
package outfile
