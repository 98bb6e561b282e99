package results

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"

	"faultnet/internal/output"
)

// Column widths count characters, and row heights points.
const (
	narrowestColumn = 9
	widestColumn    = 56
	widestOfMany    = 36 // in a sheet that has more than manyColumns
	manyColumns     = 10
	pageWidth       = 220 // the most that can be read on a page
	columnMargin    = 3   // leaves room for the button of the filter
	lineHeight      = 15
	paperA4         = 9 // its number in ECMA-376
)

// sheet is one table of a workbook. Its name has at most 31 characters, and does not come from a model.
type sheet struct {
	name  string
	table *output.Table
}

// workbook is implemented by results whose workbook is more than their CSV table.
type workbook interface {
	sheets() []sheet
}

// WriteXLSX writes a workbook for a spreadsheet program. The first sheet has the main table, and the last one
// records the run as the head of the JSON does. Numbers are stored as numbers, and no cell is a formula.
func WriteXLSX(w io.Writer, r Results, run Run) error {
	head, err := newHeader(r, run)
	if err != nil {
		return err
	}
	var sheets []sheet
	if several, ok := r.(workbook); ok {
		sheets = several.sheets()
	} else {
		sheets = []sheet{{head.Command, r.csv()}}
	}
	return writeWorkbook(w, append(sheets, sheet{"Run", head.table()}))
}

func writeWorkbook(w io.Writer, sheets []sheet) error {
	file := excelize.NewFile()
	defer file.Close()
	styles, err := newCellStyles(file)
	err = errors.Join(err, file.SetDocProps(&excelize.DocProperties{Creator: "faultnet"}),
		file.SetSheetName(file.GetSheetName(0), sheets[0].name))
	if err != nil {
		return err
	}
	for _, s := range sheets {
		if err := s.write(file, styles); err != nil {
			return fmt.Errorf("the sheet %q: %w", s.name, err)
		}
	}
	return file.Write(w)
}

// cellStyles are the numbers of the styles in a file.
type cellStyles struct{ title, text, plainNumber, scientific int }

func newCellStyles(file *excelize.File) (cellStyles, error) {
	const textFormat, scientificFormat = 49, 11 // built-in number formats of ECMA-376
	var errs []error
	add := func(style excelize.Style) int {
		style.Alignment = &excelize.Alignment{Vertical: "top", WrapText: true}
		for _, side := range []string{"left", "right", "top", "bottom"} {
			style.Border = append(style.Border, excelize.Border{Type: side, Color: "BFBFBF", Style: 1})
		}
		id, err := file.NewStyle(&style)
		errs = append(errs, err)
		return id
	}
	styles := cellStyles{
		title: add(excelize.Style{
			Font: &excelize.Font{Bold: true, Family: "Calibri", Size: 11},
			Fill: excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{"DDE5F0"}},
		}),
		text:        add(excelize.Style{NumFmt: textFormat}), // stays text when someone edits the cell
		plainNumber: add(excelize.Style{}),
		scientific:  add(excelize.Style{NumFmt: scientificFormat}),
	}
	return styles, errors.Join(errs...)
}

func (s sheet) write(file *excelize.File, styles cellStyles) error {
	rows := s.table.Rows()
	if len(rows) > excelize.TotalRows {
		return fmt.Errorf("it has %d rows, and a workbook holds %d; CSV has no such limit", len(rows), excelize.TotalRows)
	}
	if _, err := file.NewSheet(s.name); err != nil {
		return err
	}
	columns, width := make([]column, len(rows[0])), 0
	for i := range columns {
		columns[i] = newColumn(rows, i, styles)
		width += columns[i].width + columnMargin
	}
	if err := s.setUp(file, len(columns), len(rows), 1+(width-1)/pageWidth); err != nil {
		return err
	}
	stream, err := file.NewStreamWriter(s.name)
	if err != nil {
		return err
	}
	for i := range columns {
		err = errors.Join(err, stream.SetColWidth(i+1, i+1, float64(columns[i].width+columnMargin)))
	}
	err = errors.Join(err, stream.SetPanes(&excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}))
	for i := 0; i < len(rows) && err == nil; i++ {
		cells, lines := make([]any, len(columns)), 1
		for j, text := range rows[i] {
			cell := excelize.Cell{StyleID: styles.title, Value: text}
			if i > 0 {
				cell = columns[j].cell(text)
			}
			if text, isText := cell.Value.(string); isText {
				lines = max(lines, wrappedLines(text, columns[j].width))
			}
			cells[j] = cell
		}
		// Not every program fits a row to its wrapped text when it opens a file.
		height := min(float64(lines*lineHeight), excelize.MaxRowHeight)
		err = stream.SetRow("A"+strconv.Itoa(i+1), cells, excelize.RowOpts{Height: height})
	}
	return errors.Join(err, stream.Flush())
}

// setUp adds the filter, and prints the sheet some pages wide, with its titles and its first column on every page.
func (s sheet) setUp(file *excelize.File, columns, rows, pages int) error {
	titles := fmt.Sprintf("'%[1]s'!$A:$A,'%[1]s'!$1:$1", s.name)
	corner, err := excelize.CoordinatesToCellName(columns, rows)
	return errors.Join(err,
		file.SetSheetDimension(s.name, "A1:"+corner),
		file.AutoFilter(s.name, "A1:"+corner, nil),
		file.SetSheetProps(s.name, &excelize.SheetPropsOptions{FitToPage: new(true)}),
		file.SetPageLayout(s.name, &excelize.PageLayoutOptions{
			Size: new(paperA4), Orientation: new("landscape"), FitToWidth: new(pages), FitToHeight: new(0),
		}),
		file.SetHeaderFooter(s.name, &excelize.HeaderFooterOptions{OddFooter: "&L&F: &A&RPage &P of &N"}),
		file.SetDefinedName(&excelize.DefinedName{Name: "_xlnm.Print_Titles", RefersTo: titles, Scope: s.name}),
	)
}

// column is how the cells under one title are stored.
type column struct {
	numeric bool
	style   int
	width   int
}

// newColumn takes a column for numbers only if each cell is a number just as this package writes it.
// A reference such as "1.10" or "007" thus keeps its column text.
func newColumn(rows [][]string, index int, styles cellStyles) column {
	const smallestPlain, largestPlain = 1e-3, 1e9
	c := column{numeric: true, style: styles.plainNumber, width: narrowestColumn}
	for word := range strings.FieldsSeq(rows[0][index]) {
		c.width = max(c.width, utf8.RuneCountInString(word))
	}
	textWidth := c.width
	for _, row := range rows[1:] {
		text := row[index]
		if text == "" {
			continue
		}
		for line := range strings.SplitSeq(text, "\n") {
			textWidth = max(textWidth, utf8.RuneCountInString(line))
		}
		x, err := strconv.ParseFloat(text, 64)
		c.numeric = c.numeric && err == nil && number(x).String() == text
		if size := math.Abs(x); size != 0 && (size < smallestPlain || size > largestPlain) {
			c.style = styles.scientific
		}
	}
	if len(rows[0]) > manyColumns {
		textWidth = min(textWidth, widestOfMany)
	}
	if !c.numeric {
		c.style, c.width = styles.text, min(textWidth, widestColumn)
	}
	return c
}

func (c column) cell(text string) excelize.Cell {
	if text == "" {
		return excelize.Cell{StyleID: c.style}
	}
	if x, err := strconv.ParseFloat(text, 64); c.numeric && err == nil && !math.IsInf(x, 0) && !math.IsNaN(x) {
		return excelize.Cell{StyleID: c.style, Value: x}
	}
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = output.Printable(line)
	}
	return excelize.Cell{StyleID: c.style, Value: fitCell(strings.Join(lines, "\n"))}
}

// fitCell says so where it cuts a text to what a cell holds. That limit counts UTF-16 units, of
// which a text has no more than it has bytes.
func fitCell(text string) string {
	const mark = " [cut short: CSV and JSON have all of it]"
	if len(text) <= excelize.TotalCellChars {
		return text
	}
	return strings.ToValidUTF8(text[:excelize.TotalCellChars-len(mark)], "") + mark
}

// wrappedLines estimates how many lines a text takes in a column.
func wrappedLines(text string, width int) (lines int) {
	for line := range strings.SplitSeq(text, "\n") {
		used := -1
		for word := range strings.FieldsSeq(line) {
			size := utf8.RuneCountInString(word)
			if used > 0 && used+1+size > width {
				lines, used = lines+1, -1
			}
			for used += 1 + size; used > width; used -= width {
				lines++
			}
		}
		lines++
	}
	return lines
}

// table lists what it takes to get the same results again.
func (h header) table() *output.Table {
	t := output.NewTable("Item", "Name", "Value")
	t.Add("command", "", h.Command)
	t.Add("version", "", h.Version)
	t.Add("model", "", h.Model)
	t.Add("time unit", "", h.TimeUnit)
	for _, name := range slices.Sorted(maps.Keys(h.Settings)) {
		value := fmt.Sprint(h.Settings[name])
		if list, ok := h.Settings[name].([]string); ok {
			value = strings.Join(list, "\n")
		}
		t.Add("setting", name, value)
	}
	for _, file := range h.Inputs {
		t.Add("SHA-256 of input", file.Path, file.SHA256)
	}
	return t
}
