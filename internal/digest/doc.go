// Package digest identifies the input files of a result by their hashes.
package digest
