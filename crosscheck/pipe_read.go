package crosscheck

import (
	"html"
	"math"
	"slices"
	"strings"

	"faultnet/internal/diag"
	"faultnet/internal/lazyregexp"
)

// pipeVersion is what sets the reports of a version of PIPE apart.
type pipeVersion struct {
	format   string // of the export
	name     string
	decimals int
}

var (
	pipe2 = &pipeVersion{"pipe2", "PIPE 2.5", 5} // it drops zeros at the end, and groups thousands
	pipe5 = &pipeVersion{"pipe5", "PIPE 5", 3}
)

// pipeTable is a kind of table in a report.
type pipeTable int

const (
	otherTable pipeTable = iota
	markingTable
	distributionTable
	tokenTable
	throughputTable
	bareTable // rows without a heading, of places or of transitions
)

// pipeHeading is some words that start a part of a report.
type pipeHeading struct {
	words   string
	table   pipeTable
	version *pipeVersion // or nil, if both have it
}

const (
	pipe2Title = "GSPN Steady State Analysis Results"
	pipe5Title = "State markings for Default token"
	pipe2End   = "Total time was"
)

// pipeHeadings has the titles of tables, and the heads of columns for a table that was copied without its title.
var pipeHeadings = []pipeHeading{
	{pipe2Title, otherTable, pipe2},
	{"Set of Tangible States", markingTable, pipe2},
	{"Steady State Distribution of Tangible States Marking Value", distributionTable, pipe2},
	{"Average Number of Tokens on a Place", otherTable, pipe2},
	{"Place Number of Tokens", tokenTable, pipe2},
	{"Token Probability Density", otherTable, pipe2},
	{"Throughput of Timed Transitions", otherTable, pipe2},
	{"Sojourn times for tangible states", otherTable, pipe2},
	{"State space exploration took", otherTable, pipe2},
	{pipe5Title, markingTable, pipe5},
	{"Steady state distribution State Distribution", distributionTable, pipe5},
	{"Average token counts", otherTable, pipe5},
	{"Place Default", tokenTable, pipe5},
	{"Average timed transition throughputs", otherTable, pipe5},
	{"Transition Throughput", throughputTable, nil},
}

// pipeFailures gives, for what PIPE says in place of results, the cause.
var pipeFailures = [][2]string{
	{"State space is too large", "PIPE 5 shows none from 200 states on"},
	{"has no timed transitions", "PIPE solves no net without timed transitions"},
	{"Memory error", "PIPE ran out of memory"},
	{"imeless trap", "PIPE found a timeless trap"},
	{"Error:", "PIPE stopped with an error"},
}

// pipeReport is what PIPE's GSPN analysis shows, or some tables of that.
type pipeReport struct {
	path     string
	version  *pipeVersion
	untitled bool // only the digits tell the version
	tables   map[pipeTable][]pipeRow
	// markings has the cells of the table of states.
	markings []word
	// closed tells that the report has its end, so that no table has lost rows.
	closed bool
}

type pipeRow struct {
	entry
	answer
}

// word is a piece of a report between spaces, tags or separators.
type word struct {
	text string
	line int
}

var (
	htmlStart = lazyregexp.New(`(?i)\A\s*(?:<!doctype html|<html|<head|<body|<table)`)
	markup    = lazyregexp.New(`(?is)<style.*?</style>|<!--.*?-->|<[^<>]*>`)
	// Some locales group digits with a space that does not break, or with an apostrophe.
	groupedBySpace = lazyregexp.New(`(\d)[\x{a0}\x{202f}'\x{2019}](\d{3})`)
	wordPattern    = lazyregexp.New(`[^\s\x{a0};|"]+`)
	commaSeparated = lazyregexp.New(`\A([^,]*[A-Za-z_][^,]*),(.*)\z`)
	pipeNumber     = lazyregexp.New(`\A(?:[-+]?\d[\d.,]*(?:[eE][-+]?\d+)?|-?(?:NaN|Infinity|∞|\x{fffd}|\?))\z`)
)

// wordsOf gives the same words for a saved report and for what a clipboard or a spreadsheet makes of it.
func wordsOf(text string) (words []word) {
	if htmlStart().MatchString(text) {
		text = html.UnescapeString(markup().ReplaceAllStringFunc(text, func(tag string) string {
			return " " + strings.Repeat("\n", strings.Count(tag, "\n"))
		}))
	}
	for range 2 { // matches overlap
		text = groupedBySpace().ReplaceAllString(text, "$1$2")
	}
	for i, line := range strings.Split(text, "\n") {
		for _, piece := range wordPattern().FindAllString(line, -1) {
			if match := commaSeparated().FindStringSubmatch(piece); match != nil {
				words, piece = append(words, word{match[1], i + 1}), match[2]
			}
			if piece = strings.Trim(piece, ","); piece != "" {
				words = append(words, word{piece, i + 1})
			}
		}
	}
	return words
}

func joined(words []word) string {
	texts := make([]string, len(words))
	for i, w := range words {
		texts[i] = w.text
	}
	return strings.Join(texts, " ")
}

// headingAt gives the heading with which some words start, and its length.
func headingAt(words []word) (*pipeHeading, int) {
	for i, h := range pipeHeadings {
		if !strings.HasPrefix(h.words, words[0].text) {
			continue
		}
		if length := strings.Count(h.words, " ") + 1; length <= len(words) && joined(words[:length]) == h.words {
			return &pipeHeadings[i], length
		}
	}
	return nil, 0
}

func isPIPEReport(text string) bool {
	words := wordsOf(text)
	for i := range words {
		if h, _ := headingAt(words[i:]); h != nil {
			return true
		}
	}
	return htmlStart().MatchString(text) || strings.Contains(text, pipeFailures[0][0])
}

var pipe2Closed = lazyregexp.New(pipe2End + ` \S+s\b`)

// readPIPEReport reads a report, or tables from one with their headings.
func readPIPEReport(path, text string) (*pipeReport, error) {
	r, words := &pipeReport{path: path, tables: map[pipeTable][]pipeRow{}}, wordsOf(text)
	parts, table, all := map[pipeTable][]word{}, otherTable, joined(words)
	end := diag.Pos{File: path, Line: strings.Count(text, "\n") + 1}
	for len(words) > 0 {
		h, length := headingAt(words)
		if h == nil {
			parts[table], words = append(parts[table], words[0]), words[1:]
			continue
		}
		if h.table != otherTable && parts[h.table] != nil {
			return nil, diag.Errorf(diag.Pos{File: path, Line: words[0].line},
				"a second report starts here; keep each in a file of its own")
		}
		if h.version != nil {
			r.version = h.version
		}
		table, words = h.table, words[length:]
	}
	isPage, lower := htmlStart().MatchString(text), strings.ToLower(text)
	r.closed = strings.Contains(lower, "</html>") || pipe2Closed().MatchString(all)
	hasFigures := parts[tokenTable] != nil || parts[throughputTable] != nil
	for _, failure := range pipeFailures {
		if !hasFigures && strings.Contains(all, failure[0]) {
			return nil, diag.Errorf(diag.Pos{File: path}, "it holds no results: %s", failure[1])
		}
	}
	switch {
	case isPage && strings.Contains(lower, "<html") && !strings.Contains(lower, "</html>"),
		isPage && strings.Count(lower, "<table") != strings.Count(lower, "</table>"):
		return nil, errCutOff(end, "the page has no end")
	case strings.Contains(all, pipe2Title) && !pipe2Closed().MatchString(all):
		return nil, errCutOff(end, "the report does not reach %q; copy all of it, or only one table", pipe2End)
	case strings.Contains(all, pipe5Title) && parts[throughputTable] == nil:
		return nil, errCutOff(end, "the report does not reach its throughputs; copy all of it, or only one table")
	case !hasFigures:
		return nil, diag.Errorf(end, "it is cut off, or no report of PIPE's GSPN analysis: it has neither throughputs nor mean tokens")
	}
	r.markings = parts[markingTable]
	delete(parts, markingTable)
	delete(parts, otherTable)
	return r, r.readTables(parts, text)
}

// readPIPERows reads rows of a table without its heading.
func readPIPERows(path, text string) (*pipeReport, error) {
	r := &pipeReport{path: path, tables: map[pipeTable][]pipeRow{}}
	words := slices.DeleteFunc(wordsOf(text), func(w word) bool { return w.text == "=" })
	if len(words) == 0 {
		return nil, errCutOff(diag.Pos{File: path}, "it is empty")
	}
	return r, r.readTables(map[pipeTable][]word{bareTable: words}, text)
}

func (r *pipeReport) readTables(parts map[pipeTable][]word, text string) error {
	var numbers []string
	for table := range bareTable + 1 {
		rows, err := r.readRows(parts[table], table == distributionTable)
		if err != nil {
			return err
		}
		for i, row := range rows {
			numbers = append(numbers, row.entry.value)
			rows[i].unended = i == len(rows)-1 && row.pos.Line > strings.Count(text, "\n") && strings.HasSuffix(text, row.entry.value)
		}
		if rows != nil {
			r.tables[table] = rows
		}
	}
	if r.version == nil {
		r.version, r.untitled = versionByDigits(numbers), true
	}
	sign, err := r.decimalSign(numbers)
	for table := range bareTable + 1 {
		for i := 0; err == nil && i < len(r.tables[table]); i++ {
			err = r.readNumber(&r.tables[table][i], sign)
		}
	}
	return err
}

// readRows reads pairs of a name and a number. A name may have several words, and end with a number.
func (r *pipeReport) readRows(words []word, numbered bool) (rows []pipeRow, err error) {
	isNumber := func(i int) bool { return i < len(words) && pipeNumber().MatchString(words[i].text) }
	start := 0
	for i, w := range words {
		if i > start && isNumber(i) && (numbered || !isNumber(i+1)) {
			e := entry{name: joined(words[start:i]), value: w.text, pos: diag.Pos{File: r.path, Line: w.line}}
			rows, start = append(rows, pipeRow{entry: e}), i+1
		}
	}
	if start < len(words) {
		return nil, errCutOff(diag.Pos{File: r.path, Line: words[start].line}, "%.40q has no value", joined(words[start:]))
	}
	return rows, nil
}

var threeDecimals = lazyregexp.New(`\A-?\d+[.,]\d{3}\z`)

// versionByDigits tells the version from all numbers but the last, which may be cut off.
func versionByDigits(numbers []string) *pipeVersion {
	if len(numbers) > 1 {
		numbers = numbers[:len(numbers)-1]
	}
	if slices.ContainsFunc(numbers, func(n string) bool { return !threeDecimals().MatchString(n) }) {
		return pipe2
	}
	return pipe5
}

var (
	groupedNumber = lazyregexp.New(`\A-?[1-9]\d{0,2}([.,])\d{3}\z`)
	severalGroups = lazyregexp.New(`\A-?\d+(?:(?:,\d{3}){2,}|(?:\.\d{3}){2,})\z`)
)

// decimalSign tells from all numbers whether the point or the comma starts the decimals, which depends on the locale.
func (r *pipeReport) decimalSign(numbers []string) (string, error) {
	other := map[string]string{".": ",", ",": "."}
	signs, likely, doubtful := map[string]string{}, "", ""
	for _, n := range numbers {
		at := strings.LastIndexAny(n, ".,")
		switch {
		case at < 0:
		case severalGroups().MatchString(n):
			signs[other[n[at:at+1]]] = n
		case r.version == pipe5 || !groupedNumber().MatchString(n):
			signs[n[at:at+1]] = n
		case strings.HasSuffix(n, "0"): // PIPE 2.5 ends no decimals with a zero, though a spreadsheet may
			likely = other[n[at:at+1]]
		default:
			doubtful = n
		}
	}
	switch at := (diag.Pos{File: r.path}); {
	case len(signs) > 1:
		return "", diag.Errorf(at, "%s and %s have different decimal signs", signs["."], signs[","])
	case len(signs) == 0 && likely != "":
		return likely, nil
	case len(signs) == 0 && doubtful != "":
		return "", diag.Errorf(at, "no number tells whether %s has decimals or thousands; give the whole report", doubtful)
	case signs[","] != "":
		return ",", nil
	default:
		return ".", nil
	}
}

func (r *pipeReport) readNumber(row *pipeRow, sign string) error {
	text := strings.NewReplacer(sign, ".", ".", "", ",", "").Replace(row.entry.value)
	a := printed(text)
	if isNumber := a.err == nil && !math.IsInf(a.value, 0); !isNumber { // which matters only if the row is needed
		row.err = diag.Errorf(row.pos, "the value of %s is %q, which is not a number", row.name, row.entry.value)
		return nil
	}
	row.answer = answer{value: a.value, margin: math.Pow10(-r.version.decimals) / 2, rounded: true}
	if strings.ContainsAny(text, "eE") { // a spreadsheet has rounded it again
		row.margin += a.margin
	}
	if row.unended && decimals(text) < r.version.decimals {
		row.err = row.errUnended()
		if r.version == pipe5 { // whose numbers all have the same decimals
			return row.err
		}
	}
	return nil
}
