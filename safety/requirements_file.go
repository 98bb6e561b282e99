package safety

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"faultnet/internal/aadl/outline"
	"faultnet/internal/diag"
	"faultnet/internal/input"
	"faultnet/internal/lazyregexp"
	"faultnet/internal/units"
	"faultnet/petri"
)

// stated is a row of a requirements file.
type stated struct {
	pos                        diag.Pos
	id, title, condition, time string
	target                     *Target
	kind                       *petri.MeasureKind
	class                      outline.Class
}

// column is the meaning of a column of a requirements file.
type column int

const (
	conditionColumn column = iota
	targetColumn
	unitColumn
	timeColumn
	measureColumn
	severityColumn
	idColumn
	titleColumn
	columnCount
)

// columnNames has the titles of each column, as titleKey writes them. Of two that a file has, the earlier counts.
var columnNames = [columnCount][]string{
	conditionColumn: strings.Fields(`condition state failurestate errorstate expression failurecondition topevent event gate
		failure hazard`),
	targetColumn: strings.Fields(`target targetprobability probabilitytarget safetytarget targetvalue targetrate limit objective
		safetyobjective probabilityobjective quantitativeobjective quantitativeprobabilityobjective maxprobability
		maximumprobability allowedprobability requiredprobability max maximum threshold budget goal thr tolerablehazardrate
		pfh pfd pfdavg probability failureprobability rate failurerate value`),
	unitColumn:     strings.Fields(`unit units targetunit`),
	timeColumn:     strings.Fields(`time missiontime mission flighttime exposuretime exposure duration missionduration flightduration`),
	measureColumn:  strings.Fields(`measure metric quantity basis`),
	severityColumn: strings.Fields(`severity severityclass severitylevel classification failureconditionclassification class criticality`),
	idColumn: strings.Fields(`id requirementid reqid hazardid identifier reference ref crossreference
		no nr number requirement req name`),
	titleColumn: strings.Fields(`title hazardtitle description text hazard failurecondition failure requirement name`),
}

// measureKinds has the names of the measures that a requirement can be on, as titleKey writes them.
var measureKinds = map[string]petri.MeasureKind{
	"within": petri.Within, "probability": petri.Within, "mission": petri.Within, "unreliability": petri.Within,
	"at": petri.At, "steady": petri.Steady, "unavailability": petri.Steady,
	"average": petri.Average, "pfd": petri.Average, "pfdavg": petri.Average,
	"perhour": petri.PerHour, "pfh": petri.PerHour, "perflighthour": petri.PerFlightHour,
}

// titleKey keeps the letters and digits of a text, in lower case.
func titleKey(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, text)
}

// titleUnit finds the unit in a title such as "Target (1/h)", "Time [min]" or "Probability per flight hour".
var titleUnit = lazyregexp.New(`^(.*?)[ _]*(?:[(\[] *(?:in )?(.*?) *[)\]]|[ _](per[ _].*)|(/.*)|[ _]in[ _](\pL+))\W*$`)

// layout says where a file has which column.
type layout struct {
	titles []string
	at     [columnCount]int // -1 if there is none
	key    [columnCount]string
	unit   [columnCount]string // what the title gives
	rivals []string            // further titles that could be that of the target
	unread []string
}

// readLayout takes a row for the titles. It gives nil unless that names a condition, and a target or a severity.
func readLayout(titles []string) *layout {
	l := &layout{titles: titles}
	keys, unitOf := make([]string, len(titles)), make([]string, len(titles))
	for i, title := range titles {
		if parts := titleUnit().FindStringSubmatch(strings.ToLower(title)); parts != nil {
			title, unitOf[i] = parts[1], strings.ReplaceAll(strings.Join(parts[2:], ""), "_", " ")
		}
		keys[i] = titleKey(title)
	}
	for c, names := range columnNames {
		l.at[c] = -1
		for _, name := range names {
			if i := slices.Index(keys, name); i >= 0 {
				l.at[c], l.key[c], l.unit[c], keys[i] = i, name, unitOf[i], ""
				break
			}
		}
	}
	if l.at[conditionColumn] < 0 || l.at[targetColumn] < 0 && l.at[severityColumn] < 0 {
		return nil
	}
	for i, key := range keys {
		switch {
		case key != "" && (key == l.key[targetColumn] || slices.Contains([]string{"pfh", "pfd", "pfdavg"}, key)):
			l.rivals = append(l.rivals, titles[i])
		case key != "" && !slices.Contains([]string{"comment", "comments", "note", "notes", "remark", "remarks"}, key):
			l.unread = append(l.unread, titles[i])
		}
	}
	return l
}

// record is a row of a table, with its line.
type record struct {
	line  int
	cells []string
}

var rowNumber = lazyregexp.New(`^# +[0-9][^ ]*$`)

// readRecords splits a text into the rows that are not empty and no comments.
func readRecords(text string, separator rune) ([]record, error) {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma, reader.FieldsPerRecord, reader.LazyQuotes, reader.TrimLeadingSpace = separator, -1, true, separator != '\t'
	var records []record
	for {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return records, nil
		} else if err != nil {
			return nil, err
		}
		for i, cell := range cells {
			cells[i] = cleanCell(cell)
		}
		// "#Down > 0" is a condition, and "# 12" the number of a row.
		isComment := cells[0] == "#" && len(cells) == 1 || strings.HasPrefix(cells[0], "# ") && !rowNumber().MatchString(cells[0])
		if line, _ := reader.FieldPos(0); !isComment && strings.Join(cells, "") != "" {
			records = append(records, record{line, cells})
		}
	}
}

// cleanCell takes away the spaces round a text, and the marks by which a spreadsheet keeps it from becoming a number.
func cleanCell(cell string) string {
	cell = strings.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) })
	if quoted, ok := strings.CutPrefix(cell, `="`); ok {
		return strings.TrimSuffix(quoted, `"`)
	}
	if strings.Count(cell, "'") == 1 {
		return strings.TrimPrefix(cell, "'")
	}
	return cell
}

// findTable tries each separator until a row reads as titles. What stands above that row is passed over. A file without
// titles has the columns condition, target and time.
func findTable(text string) (l *layout, rows []record, separator rune) {
	const separators = ",;\t|"
	for _, separator := range separators {
		records, _ := readRecords(text, separator) // with lazy quotes, any text can be read
		for i, r := range records {
			if l := readLayout(r.cells); l != nil {
				return l, records[i+1:], separator
			}
		}
	}
	for _, separator := range slices.Backward([]rune(separators)) { // a comma may be a decimal one
		if records, _ := readRecords(text, separator); len(records) > 0 && len(records[0].cells) > 1 {
			if _, err := ParseTarget(records[0].cells[1]); err == nil {
				return readLayout([]string{"condition", "target", "time"}), records, separator
			}
		}
	}
	return nil, nil, 0
}

// readRequirements reads a table as a spreadsheet saves it. Faults of rows and warnings go to the log.
func readRequirements(path string, log *diag.Log) (rows []stated) {
	text, err := input.ReadText(path)
	if err != nil {
		log.Add(err)
		return nil
	}
	l, records, separator := findTable(text)
	switch start := (diag.Pos{File: path, Line: 1}); {
	case l == nil:
		log.Errorf(start, `no row has the titles of the columns; a requirements file needs "condition", and "target" or "severity"`)
		return nil
	case l.rivals != nil:
		log.Errorf(start, `the columns %q and %q could both hold the targets; keep one, and name each row's measure in a column "measure"`,
			l.titles[l.at[targetColumn]], l.rivals[0])
		return nil
	case len(records) == 0:
		log.Errorf(start, "the file has the titles of the columns, but no requirement")
	case l.unread != nil:
		log.Warnf(diag.Pos{File: path}, "these columns are not read: %s", diag.Few(l.unread, 8))
	}
	for _, r := range records {
		if slices.Equal(r.cells, l.titles) { // repeated for a new page
			continue
		}
		row, err := l.read(r.cells, separator)
		row.pos = diag.Pos{File: path, Line: r.line}
		if err != nil {
			log.Errorf(row.pos, "%v", err)
		} else if row.condition != "" {
			rows = append(rows, row)
		}
	}
	return rows
}

// measureCall is a whole measure in the place of a condition.
var measureCall = lazyregexp.New(`^(?i)(within|at|steady|average|per_hour|per_flight_hour) *\((.*?)(?:, *([0-9][^,(){}]*))?\)$`)

// read gives a row without a condition for a heading between the requirements.
func (l *layout) read(cells []string, separator rune) (row stated, err error) {
	var cell [columnCount]string
	for c, i := range l.at {
		if i >= 0 && i < len(cells) && (cells[i] != "-" || column(c) == targetColumn) {
			cell[c] = cells[i]
		}
	}
	row = stated{id: cell[idColumn], title: cell[titleColumn], condition: cell[conditionColumn]}
	switch {
	case len(cells) > len(l.titles) && strings.Join(cells[len(l.titles):], "") != "":
		return row, fmt.Errorf("the row has more cells than there are titles; put a text that contains %q in quotes", separator)
	case slices.ContainsFunc(cells, func(text string) bool { return hasRow(text, separator) }):
		return row, errors.New("a cell takes in the requirements below it; a quotation mark may not be closed")
	case row.condition == "" && cell[targetColumn]+cell[severityColumn] != "":
		return row, errors.New("the requirement has no condition")
	}
	if call := measureCall().FindStringSubmatch(row.condition); call != nil && cell[measureColumn] == "" {
		cell[measureColumn], row.condition, cell[timeColumn] = call[1], call[2], cmp.Or(call[3], cell[timeColumn])
	}
	if cell[severityColumn] != "" {
		if row.class, err = outline.ParseClass(cell[severityColumn]); err != nil {
			return row, err
		}
	}
	if row.kind, err = l.readMeasure(cell[measureColumn]); err != nil {
		return row, err
	}
	if row.target, err = l.readTarget(cell[targetColumn], cell[unitColumn]); err != nil {
		return row, err
	}
	row.time, err = l.readTime(cell[timeColumn], separator)
	return row, err
}

// hasRow reports whether a later line of a cell looks like a requirement: it has several cells, and one is a target or a severity.
func hasRow(cell string, separator rune) bool {
	return slices.ContainsFunc(strings.Split(cell, "\n")[1:], func(line string) bool {
		cells := strings.Split(line, string(separator))
		return len(cells) > 1 && slices.ContainsFunc(cells, func(text string) bool {
			_, notTarget := ParseTarget(text)
			_, notClass := outline.ParseClass(text)
			return notTarget == nil || notClass == nil
		})
	})
}

func (l *layout) readMeasure(text string) (*petri.MeasureKind, error) {
	if text == "" { // a column of targets may be named for its measure
		for _, key := range []string{l.key[targetColumn], titleKey(l.unit[targetColumn])} {
			if strings.HasPrefix(key, "pf") {
				text = key
			}
		}
	}
	if text == "" {
		return nil, nil
	}
	if kind, ok := measureKinds[titleKey(text)]; ok {
		return &kind, nil
	}
	return nil, diag.Unknown("measure", text, strings.Fields("within per_flight_hour average PFDavg per_hour PFH at steady"))
}

// readTarget takes the unit from the cell, else from the column of units, else from the title.
func (l *layout) readTarget(text, unit string) (*Target, error) {
	if text == "" {
		return nil, nil
	}
	if _, isMeasure := measureKinds[titleKey(l.unit[targetColumn])]; !isMeasure || strings.HasPrefix(l.unit[targetColumn], "per") {
		unit = cmp.Or(unit, l.unit[targetColumn])
	}
	if key := l.key[targetColumn]; key == "thr" || strings.HasSuffix(key, "rate") {
		unit = cmp.Or(unit, "/h")
	}
	if last := []rune(text)[len([]rune(text))-1]; unit != "" && unicode.IsNumber(last) && !strings.ContainsAny(text, "hH") {
		text += " " + unit
	}
	t, err := ParseTarget(text)
	return &t, err
}

var (
	timeCell = lazyregexp.New(`^([0-9][0-9., ]*(?:[eE][-+]?[0-9]+)?) *(\pL*)$`)
	// grouped is a number whose one mark may be a decimal mark or one between thousands.
	grouped = lazyregexp.New(`^[1-9][0-9]{0,2}[.,][0-9]{3}$`)
)

// readTime gives a time as a measure writes it.
func (l *layout) readTime(text string, separator rune) (string, error) {
	if text == "" {
		return "", nil
	}
	parts := timeCell().FindStringSubmatch(typography.Replace(text))
	if parts == nil {
		return "", fmt.Errorf("%q is no time; write one such as 10h or 90min", text)
	}
	number, unit := strings.ReplaceAll(parts[1], " ", ""), cmp.Or(parts[2], l.unit[timeColumn])
	if grouped().MatchString(number) && (separator != ',' || strings.Contains(number, ",")) {
		return "", fmt.Errorf("the mark in the time %q may be a decimal one or one between thousands; "+
			"write %s, or another number of decimals", text, strings.NewReplacer(",", "", ".", "").Replace(number))
	}
	if unit != "" {
		var err error
		if unit, err = units.Canonical(unit); err != nil {
			return "", err
		}
	}
	return strings.ReplaceAll(number, ",", ".") + unit, nil
}
