package report

import (
	"encoding/base64"
	"fmt"
	"html/template"
	"slices"
	"strings"

	"faultnet/internal/present"
	"faultnet/safety"
)

// block is a table or some pictures, with remarks.
type block struct {
	Title   string
	Header  []string
	Rows    [][]cell
	Picture template.URL
	Alt     string
	Natural bool            // the picture keeps its size, and scrolls on a narrow screen
	Pages   []template.HTML // of a fault tree, which link to each other and so cannot be images
	Folded  bool            // it is shown on a click, and in print
	Remarks []string
}

// Wide tells whether the table needs smaller type.
func (b block) Wide() bool { return len(b.Header) > wideTable }

type cell struct{ Text, Class string }

const (
	longTable = 40 // the most rows that are shown without a click
	wideTable = 7  // the most columns that need no smaller type
	longCell  = 22 // the most letters in a cell that is not wrapped
)

// tableBlock rounds the figures of a table.
func tableBlock(s present.Section) block { return newTableBlock(s, false) }

// exactBlock keeps their digits.
func exactBlock(s present.Section) block { return newTableBlock(s, true) }

func newTableBlock(s present.Section, exact bool) block {
	b := block{Title: s.Title}
	for _, text := range s.Remarks {
		if text != "" {
			b.Remarks = append(b.Remarks, formatSentence(text))
		}
	}
	if s.Table == nil {
		return b
	}
	cells := s.Table.Cells()
	b.Header = cells[0]
	for _, texts := range cells[1:] {
		row := make([]cell, len(texts))
		for i, text := range formatRow(b.Header, texts, exact) {
			row[i].Text = text
			switch {
			case b.Header[i] == "Verdict":
				row[i].Class = tone(safety.Verdict(text))
			case len(text) > longCell:
				row[i].Class = "long"
			case len(b.Header) > wideTable && oneFigure().MatchString(text):
				row[i].Class = "number"
			}
		}
		b.Rows = append(b.Rows, row)
	}
	b.Folded = len(b.Rows) > longTable
	if b.Folded {
		b.Title += fmt.Sprintf(" (%d rows)", len(b.Rows))
	}
	return b
}

// unfolded shows the first rows of a long table without a click, and leaves the others behind one.
func unfolded(b block, shown int, restTitle string) []block {
	if len(b.Rows) <= longTable {
		return []block{b}
	}
	first := block{Header: b.Header, Rows: b.Rows[:shown]}
	rest := block{Title: fmt.Sprintf("%s (%d rows)", restTitle, len(b.Rows)-shown), Header: b.Header, Rows: b.Rows[shown:], Folded: true}
	return slices.DeleteFunc([]block{first, rest, {Remarks: b.Remarks}}, func(b block) bool { return b.Rows == nil && b.Remarks == nil })
}

// pictureBlock embeds an SVG as an image, which keeps it from running or loading anything.
func pictureBlock(title, alt string, svg []byte, remarks ...string) block {
	address := "data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg)
	return block{Title: title, Alt: alt, Picture: template.URL(address), Remarks: remarks}
}

func tone(v safety.Verdict) string { return strings.ReplaceAll(string(v), " ", "-") }
