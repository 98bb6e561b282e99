// Package text turns a file, however an editor saved it, into UTF-8 with "\n" line ends.
// Every reader gets its input here, so all accept the same encodings and have the same size limit.
package text
