// Package xmldoc parses XML into etree elements and remembers where each one starts.
// It never expands entities beyond XML's own five, and never opens another file.
package xmldoc
