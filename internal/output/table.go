package output

import (
	"bytes"
	"encoding/csv"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/rivo/uniseg"
)

// Table is a header and rows, all of the same length.
type Table struct {
	rows [][]string
}

// NewTable starts a table with its header.
func NewTable(header ...string) *Table { return &Table{[][]string{header}} }

// Add appends a row. Cells that it lacks are empty.
func (t *Table) Add(cells ...string) {
	row := make([]string, len(t.rows[0]))
	copy(row, cells)
	t.rows = append(t.rows, row)
}

// Rows gives the header and the rows as they were added.
func (t *Table) Rows() [][]string { return t.rows }

// Cells gives the header and the rows for display, without the columns that have nothing under the header.
func (t *Table) Cells() [][]string {
	cells := make([][]string, len(t.rows))
	for column := range t.rows[0] {
		if slices.ContainsFunc(t.rows[1:], func(row []string) bool { return row[column] != "" }) {
			for i, row := range t.rows {
				cells[i] = append(cells[i], Printable(row[column]))
			}
		}
	}
	return cells
}

// Text aligns the cells.
func (t *Table) Text() string {
	cells := t.Cells()
	widths := make([]int, len(cells[0]))
	for _, row := range cells {
		for i, cell := range row {
			widths[i] = max(widths[i], width(cell))
		}
	}
	var out strings.Builder
	var line []byte
	for _, row := range cells {
		line = line[:0]
		for i, cell := range row {
			line = append(append(line, cell...), strings.Repeat(" ", widths[i]-width(cell)+2)...)
		}
		out.Write(append(bytes.TrimRight(line, " "), '\n'))
	}
	return out.String()
}

// width counts the columns that a text takes. Only text beyond ASCII needs the slow rules of Unicode.
func width(text string) int {
	for i := range len(text) {
		if text[i] < ' ' || text[i] > '~' {
			return uniseg.StringWidth(text)
		}
	}
	return len(text)
}

// Printable replaces each control character by a space.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

// WriteCSV writes the table by RFC 4180, with plain line feeds. A cell that a spreadsheet would
// take for a formula gets an apostrophe in front.
func (t *Table) WriteCSV(w io.Writer) error {
	safe := make([][]string, len(t.rows))
	for i, row := range t.rows {
		for _, cell := range row {
			if looksLikeFormula(cell) {
				cell = "'" + cell
			}
			safe[i] = append(safe[i], cell)
		}
	}
	return csv.NewWriter(w).WriteAll(safe)
}

func looksLikeFormula(cell string) bool {
	if _, err := strconv.ParseFloat(cell, 64); err == nil {
		return false
	}
	return strings.IndexAny(cell, "\t\r") == 0 || strings.IndexAny(strings.TrimSpace(cell), "=+-@") == 0
}
