// Package shared lets tests find the reference material that may lie beside the project.
// It holds public files by other authors, which cannot be part of the project.
package shared
