// Package table writes rows of text as aligned columns or as CSV. Cells may hold names from a
// model, so neither form lets a cell act as a terminal command or a spreadsheet formula.
package table
