package crosscheck

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"faultnet/internal/diag"
	"faultnet/internal/lazyregexp"
)

// curveAccuracy is the absolute error that TimeNET's transient analysis allows itself unless it is told otherwise.
const curveAccuracy = 1e-7

// point is a value of a curve.
type point struct {
	time float64
	answer
}

// The headings in the file NAME.curves of TimeNET's transient analysis. What they announce follows on the next line.
const (
	curvesTitle  = "containing solution of TransSolve"
	curvesNames  = "list of reward measure names"
	curvesRuns   = "number of runs"
	curvesCount  = "number of x values"
	curvesEnd    = "last x value"
	curvesValues = "results"
)

var timeColumn = lazyregexp.New(`(?i)\A\s*(?:#.*\n\s*)*?#?[ \t]*"?(?:t|x|time)"?[ \t,;]+"?[a-z]`)

func isCurves(text string) bool {
	return strings.Contains(text, curvesTitle) || timeColumn().MatchString(text)
}

// curveRow is a line of numbers.
type curveRow struct {
	fields []string
	pos    diag.Pos
}

// readCurves reads TimeNET's curves, or a table whose first column is headed time.
func readCurves(path, text string) ([]entry, error) {
	end := diag.Pos{File: path, Line: strings.Count(text, "\n") + 1}
	read := readTimeTable
	if strings.Contains(text, curvesTitle) {
		read = readTransSolve
	}
	names, rows, err := read(text, end)
	if err != nil {
		return nil, err
	}
	if len(rows) == 0 || len(names) == 0 {
		return nil, errCutOff(end, "it has no points")
	}
	if strings.TrimRight(text, " \t\n") == text {
		return nil, entry{name: names[len(names)-1], pos: end}.errUnended()
	}
	entries, digits := make([]entry, len(names)), 1
	for _, row := range rows {
		if len(row.fields) != len(names)+1 {
			return nil, diag.Errorf(row.pos, "the file is cut off or damaged: the line has %d numbers, not a time and %d values",
				len(row.fields), len(names))
		}
		for _, field := range row.fields[1:] {
			digits = max(digits, significantDigits(field))
		}
	}
	for _, row := range rows {
		time := printed(row.fields[0])
		for i, field := range row.fields[1:] {
			a := printed(field)
			if time.err != nil || a.err != nil {
				return nil, diag.Errorf(row.pos, "the time %q and the value %q of %s must be numbers", row.fields[0], field, names[i])
			}
			// Zeros at the end of a value are not printed, so the longest value tells the digits of all.
			a.margin, a.rounded = curveAccuracy, true
			if a.value != 0 {
				a.margin += math.Pow(10, math.Floor(math.Log10(math.Abs(a.value)))+1-float64(digits)) / 2
			}
			entries[i] = entry{name: names[i], pos: rows[0].pos, curve: append(entries[i].curve, point{time.value, a})}
		}
	}
	return entries, nil
}

func significantDigits(number string) int {
	mantissa, _, _ := strings.Cut(strings.ToLower(number), "e")
	return len(strings.TrimLeft(strings.Replace(mantissa, ".", "", 1), "+-0"))
}

func readTimeTable(text string, end diag.Pos) (names []string, rows []curveRow, err error) {
	separators := " \t;\""
	for i, line := range strings.Split(text, "\n") {
		if names == nil && strings.Contains(line, ",") && !strings.ContainsAny(line, ";\t") && timeColumn().MatchString(line) {
			separators += ","
		}
		fields := strings.FieldsFunc(line, func(c rune) bool { return strings.ContainsRune(separators, c) })
		switch {
		case names == nil && timeColumn().MatchString(line):
			names = slices.DeleteFunc(fields, func(field string) bool { return field == "#" })[1:]
		case len(fields) > 0 && !strings.HasPrefix(fields[0], "#"):
			for k := range fields {
				fields[k] = numberText(fields[k], ' ')
			}
			rows = append(rows, curveRow{fields, diag.Pos{File: end.File, Line: i + 1}})
		}
	}
	return names, rows, nil
}

func readTransSolve(text string, end diag.Pos) (names []string, rows []curveRow, err error) {
	said, heading := map[string][]string{}, ""
	for i, line := range strings.Split(text, "\n") {
		fields := strings.Fields(line)
		switch comment, isComment := strings.CutPrefix(strings.TrimSpace(line), "#"); {
		case isComment && heading != curvesValues:
			heading, _, _ = strings.Cut(strings.TrimSpace(comment), ":")
			heading = strings.TrimPrefix(heading, "in case of an experiment, ")
		case isComment || len(fields) == 0:
		case heading == curvesValues:
			rows = append(rows, curveRow{fields, diag.Pos{File: end.File, Line: i + 1}})
		default:
			said[heading] = append(said[heading], fields...)
		}
	}
	names = said[curvesNames]
	count, countErr := strconv.Atoi(strings.Join(said[curvesCount], ""))
	last, lastErr := strconv.ParseFloat(strings.Join(said[curvesEnd], ""), 64)
	switch runs := strings.Join(said[curvesRuns], ""); {
	case countErr != nil || lastErr != nil:
		return nil, nil, errCutOff(end, "it lacks the number of its points, or the time of the last")
	case runs != "" && runs != "0" && runs != "1":
		return nil, nil, diag.Errorf(diag.Pos{File: end.File}, "it holds an experiment of %s runs; only one run can be compared", runs)
	case len(rows) == 0 || len(rows) < count:
		return nil, nil, errCutOff(end, "it has %d of its %d points", len(rows), count)
	}
	if len(rows[0].fields) == len(names) { // without times, the points are evenly spaced from zero on
		for i := range rows {
			time := last * float64(i+1) / float64(len(rows))
			if len(rows) > 1 {
				time = last * float64(i) / float64(len(rows)-1)
			}
			rows[i].fields = slices.Insert(rows[i].fields, 0, strconv.FormatFloat(time, 'g', -1, 64))
		}
	} else if reached := printed(rows[len(rows)-1].fields[0]).value; reached < last && !sameTime(reached, last) {
		return nil, nil, errCutOff(end, "it stops at the time %g, before %g", reached, last)
	}
	return names, rows, nil
}

// sameTime allows for a time that was printed with six digits.
func sameTime(a, b float64) bool { return difference(a, b) <= 5e-6 }
