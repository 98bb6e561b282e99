package crosscheck

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"faultnet/internal/diag"
	"faultnet/internal/input"
	"faultnet/internal/lazyregexp"
)

// The decimals that TimeNET prints in a file of results, unless it is asked for more.
const (
	stationaryDecimals = 7
	transientDecimals  = 6
)

// valueFile is a file that gives values to names.
type valueFile struct {
	path    string
	entries []entry
	timeNET bool // it has one of TimeNET's shapes, and is not CSV
}

// entry is a result in a file. It has a value, or a curve of values over time.
type entry struct {
	name, value string
	curve       []point
	pos         diag.Pos
	// unended tells that the file stops right after the value, which may then have lost digits.
	unended bool
}

var errNoResults = errors.New("it holds no results: it is cut off, or it is neither a report of PIPE, a file of TimeNET, " +
	"a fault tree of OSATE, nor CSV with measures and values")

func errCutOff(pos diag.Pos, format string, args ...any) error {
	return diag.Errorf(pos, "the file is cut off: "+format, args...)
}

// readValues reads TimeNET's results, its curves, a net that it has saved with results, or else CSV.
func readValues(path, text string) (*valueFile, error) {
	file, err := &valueFile{path: path, timeNET: true}, error(nil)
	switch {
	case strings.HasPrefix(strings.TrimSpace(text), "<"):
		file.entries, err = readSavedNet(path, text)
	case isCurves(text):
		file.entries, err = readCurves(path, text)
	default:
		file.entries, err = readAssignments(path, text)
	}
	for _, separator := range "\t;," {
		if len(file.entries) > 0 || file.timeNET && err != nil {
			break
		}
		file.timeNET = false
		file.entries, err = readCSV(path, text, separator)
	}
	if err == nil && len(file.entries) == 0 {
		err = fmt.Errorf("%s: %w", path, errNoResults)
	}
	return file, err
}

// readSavedNet reads the results that TimeNET's editor puts on the measures of a net.
func readSavedNet(path, text string) (entries []entry, err error) {
	doc, err := input.ParseXML(path, text)
	if err != nil {
		return nil, err
	}
	for _, e := range doc.Root.SelectElements("measure") {
		if value := e.SelectAttrValue("result", ""); value != "" {
			entries = append(entries, entry{name: e.SelectAttrValue("name", ""), value: numberText(value, ' '), pos: doc.Pos(e)})
		}
	}
	if entries == nil {
		return nil, doc.Errorf(doc.Root, "it holds no results: XML must be a net that TimeNET has solved and saved, "+
			"or a fault tree of OSATE")
	}
	return entries, nil
}

var assignment = lazyregexp.New(`^\s*([^\s=,;"#][^\s=,;"]*)\s*=\s*([^\s;)]*)\s*;?\s*$`)

// readAssignments reads lines of "name = value", and passes over headings.
func readAssignments(path, text string) (entries []entry, err error) {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		pos, isLast := diag.Pos{File: path, Line: i + 1}, i == len(lines)-1
		match := assignment().FindStringSubmatch(line)
		switch {
		case match != nil && !strings.EqualFold(match[1], "sep"):
			unended := isLast && strings.HasSuffix(line, match[2])
			e := entry{name: match[1], value: numberText(match[2], ' '), pos: pos, unended: unended}
			if unended && entries != nil && decimals(e.value) < decimals(entries[0].value) {
				return nil, e.errUnended()
			}
			entries = append(entries, e)
		case isLast && entries != nil && strings.TrimSpace(line) != "":
			return nil, errCutOff(pos, "its last line has no value")
		}
	}
	return entries, nil
}

func (e entry) errUnended() error {
	return diag.Errorf(e.pos, "the file seems to be cut off within the value of %s; if it is whole, end its last line", e.name)
}

// decimals counts the digits after the point.
func decimals(number string) int {
	_, after, _ := strings.Cut(number, ".")
	return len(after) - len(strings.TrimLeft(after, "0123456789"))
}

var decimalComma = lazyregexp.New(`^[-+]?\d+,\d+(?:[eE][-+]?\d+)?$`)

// readCSV takes the columns that a header calls measure and value, or else two columns without a header.
func readCSV(path, content string, separator rune) (entries []entry, err error) {
	reader := csv.NewReader(strings.NewReader(content))
	reader.Comma, reader.FieldsPerRecord, reader.TrimLeadingSpace = separator, -1, separator != '\t'
	name, value, width := 0, 1, 2
	for {
		record, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return entries, nil
		} else if parseErr, ok := errors.AsType[*csv.ParseError](err); ok {
			return nil, diag.Errorf(diag.Pos{File: path, Line: parseErr.Line}, "bad CSV: %v", parseErr.Err)
		}
		line, _ := reader.FieldPos(0)
		pos := diag.Pos{File: path, Line: line}
		switch n, v := column(record, "measure", "name"), column(record, "value", "result"); {
		case n >= 0 && v >= 0:
			name, value, width, entries = n, v, len(record), nil
		case len(record) <= name || strings.TrimSpace(record[name]) == "" || strings.HasPrefix(record[0], "#"):
		case len(record) <= value && entries == nil: // a title
		case len(record) <= value:
			entries = append(entries, entry{name: record[name], pos: pos})
		case len(record) > width && strings.Join(record[width:], "") != "":
			return nil, diag.Errorf(pos, "the line has %d fields, not %d; put a measure or a value with a comma in quotes",
				len(record), width)
		default:
			entries = append(entries, entry{name: record[name], value: numberText(record[value], separator), pos: pos})
		}
	}
}

// numberText takes a comma for the decimal sign, as spreadsheets write it wherever commas do not part the fields.
func numberText(field string, separator rune) string {
	field = strings.TrimSpace(field)
	if separator != ',' && decimalComma().MatchString(field) {
		return strings.Replace(field, ",", ".", 1)
	}
	return field
}

func column(header []string, titles ...string) int {
	return slices.IndexFunc(header, func(field string) bool {
		return slices.Contains(titles, strings.ToLower(strings.TrimSpace(field)))
	})
}
