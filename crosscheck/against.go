package crosscheck

import (
	"cmp"
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"faultnet"
	"faultnet/internal/diag"
	"faultnet/internal/input"
	"faultnet/internal/lazyregexp"
	"faultnet/internal/option"
	"faultnet/internal/osatetree"
	"faultnet/petri"
)

// mostGuesses limits the measures for which nets are made, to find what a file is about if the user has named none.
const mostGuesses = 8

// brought is what a file says of a measure.
type brought struct {
	Opinion
	answer
	// oneAnalysis is the path of the file if that holds one analysis by TimeNET, but does not say which.
	oneAnalysis string
	// remark is shown if the answer disagrees.
	remark     string
	isSolvable bool // it comes from a solvable export
}

// intake matches files of results with measures.
type intake struct {
	*Settings
	model  *faultnet.Model
	parser *petri.Parser
	log    diag.Log

	// named tells that the user has named the measures, so that each must be found. Otherwise they are found in the
	// files, with the help of the candidates.
	named      bool
	candidates []petri.Measure
	measures   []petri.Measure
	found      map[int][]brought
	trees      map[int][]*savedTree
	lacks      map[string]error // by the name of a measure, why a file could not give it

	formulas []*formula
	exports  exports
}

func newIntake(model *faultnet.Model, measures []petri.Measure, settings *Settings) *intake {
	in := &intake{
		Settings: settings, model: model, parser: petri.NewParser(model.Net, nil), named: len(measures) > 0,
		candidates: measures, measures: measures,
		found: map[int][]brought{}, trees: map[int][]*savedTree{}, lacks: map[string]error{},
	}
	if !in.named && len(settings.Against) > 0 {
		in.guessMeasures()
	}
	return in
}

// read reads the files of Settings.Against. Its error tells of each file that is damaged or about something else, and of
// each measure that none of them has.
func (in *intake) read(ctx context.Context) error {
	if len(in.Against) == 0 {
		return nil
	}
	if _, err := in.model.Net.Values(); err != nil {
		return err
	}
	for _, path := range in.Against {
		text, err := input.ReadText(path)
		if err == nil {
			err = in.take(ctx, path, text)
		}
		in.log.Add(err)
	}
	return in.finish()
}

// finish works out what needs several files.
func (in *intake) finish() error {
	if in.log.Err() == nil {
		in.applyFormulas()
	}
	if in.log.Err() == nil {
		in.checkAllFound()
	}
	return in.log.Err()
}

// guessMeasures lists the measures that an export most likely had.
func (in *intake) guessMeasures() {
	in.candidates, _ = in.model.Measures(nil, in.Mission) // a file may still name measures of a model that has none
	if len(in.model.Net.Measures) > 0 {
		return
	}
	var all []petri.Measure
	for _, m := range in.candidates {
		all = append(all, m)
		if m.Kind == petri.Within {
			m.Kind, m.Name = petri.At, "at"+strings.TrimPrefix(m.Name, "within")
			all = append(all, m)
		}
	}
	in.candidates = all
}

var osateTree = lazyregexp.New(`^\s*(?:<\?.*?\?>\s*|(?s:<!--.*?-->)\s*)*<(?:\w+:)?` + osatetree.RootTag + `\b`)

// IsOSATETree tells whether a plain file holds a fault tree of OSATE. To be compared with one, a model must be opened
// with all its numbers as probabilities.
func IsOSATETree(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() { // a pipe can be read only once
		return false
	}
	text, err := input.ReadText(path)
	return err == nil && osateTree().MatchString(text)
}

// take tells the kind of a file from its content.
func (in *intake) take(ctx context.Context, path, text string) error {
	if osateTree().MatchString(text) {
		return in.takeTree(path, text)
	}
	if isPIPEReport(text) {
		report, err := readPIPEReport(path, text)
		if err != nil {
			return err
		}
		return in.takePIPE(ctx, report)
	}
	values, err := readValues(path, text)
	if err == nil && slices.ContainsFunc(values.entries, in.namesAMeasure) {
		return in.takeValues(ctx, values)
	}
	if rows, rowsErr := readPIPERows(path, text); rowsErr == nil && !values.timeNET { // a table without its heading
		if rowsErr = in.takePIPE(ctx, rows); rowsErr == nil || errors.Is(err, errNoResults) {
			return rowsErr
		}
	}
	if err != nil {
		return err
	}
	return in.takeValues(ctx, values)
}

func (in *intake) same(a, b petri.Measure) bool {
	return a.Kind == b.Kind && a.Time == b.Time && in.parser.FormatMeasure(a) == in.parser.FormatMeasure(b)
}

func (in *intake) sameCondition(a, b petri.Measure) bool {
	return a.Expr != nil && b.Expr != nil && in.parser.FormatExpr(a.Expr) == in.parser.FormatExpr(b.Expr)
}

// rows gives the indexes under which a measure is compared. There is none if the user has named only others.
func (in *intake) rows(m petri.Measure) (rows []int) {
	for i, other := range in.measures {
		if in.same(m, other) {
			rows = append(rows, i)
		}
	}
	if rows == nil && !in.named {
		rows, in.measures = []int{len(in.measures)}, append(in.measures, m)
	}
	return rows
}

// offer records what a file says of a measure, and tells whether that is wanted.
func (in *intake) offer(m petri.Measure, b brought) bool {
	rows := in.rows(m)
	for _, i := range rows {
		in.found[i] = append(in.found[i], b)
	}
	return rows != nil
}

func opinionOf(paths ...string) Opinion {
	names := make([]string, len(paths))
	for i, path := range paths {
		names[i] = filepath.Base(path)
	}
	return Opinion{Tool: strings.Join(names, " + "), Independent: true}
}

func (in *intake) checkAllFound() {
	for i, m := range in.measures {
		if in.found[i] == nil && in.trees[i] == nil {
			in.log.Add(cmp.Or(in.lacks[m.Name], error(diag.Errorf(diag.Pos{File: strings.Join(in.Against, ", ")},
				"there is no result for %s; the file is cut off, or it is for other measures", m.Name))))
		}
	}
}

// hear adds the opinions of the files to the rows of a report.
func (in *intake) hear(ctx context.Context, report *Report) error {
	for i := range report.Rows {
		row := &report.Rows[i]
		if row.Reference.Err != nil {
			continue
		}
		heard := len(row.Opinions)
		for _, b := range in.found[i] {
			if in.isOfAnotherAnalysis(report, i, b) {
				continue
			}
			row.hear(b.Opinion, b.answer, in.Tolerance)
			switch o := &row.Opinions[len(row.Opinions)-1]; o.Verdict {
			case NotRun:
				in.log.Errorf(diag.Pos{File: o.Tool}, "its figures give no value for %s: %s", row.Reference.Measure, o.Note)
			case Inconclusive:
				in.log.Warnf(diag.Pos{File: o.Tool}, "it has too few digits to confirm %s: %s%s", row.Reference.Measure, o.Note,
					b.advice())
			case Disagrees:
				o.Note = b.remark
			}
		}
		for _, tree := range in.trees[i] {
			in.log.Add(in.compareTree(ctx, row, in.measures[i], tree))
		}
		if len(row.Opinions) == heard && in.found[i] != nil {
			in.log.Errorf(diag.Pos{File: in.found[i][0].oneAnalysis}, "this is the result of another analysis than %s needs, "+
				"which is %s; add the file of that, or leave the measure out with %s",
				in.measures[i].Name, analysisOf(in.measures[i]), option.Measure)
		}
	}
	report.Warnings = in.log.Warnings()
	return in.log.Err()
}

func (b brought) advice() string {
	if b.rounded && !b.isSolvable {
		return "; " + option.Solvable.String() + " gives a net whose figures have more digits"
	}
	return ""
}
