// Package netio holds what the readers and writers of net files share: a builder that collects a
// net and the faults of its file, the note that carries what a format has no place for, and XML output.
package netio
