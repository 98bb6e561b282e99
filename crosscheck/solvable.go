package crosscheck

import (
	"context"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"faultnet"
	"faultnet/internal/diag"
	"faultnet/internal/lazyregexp"
	"faultnet/internal/option"
	"faultnet/netfile"
	"faultnet/petri"
)

// figureName is the form of the name that a solvable export gives to a figure. Its end depends on the measure and on the
// scales in the formula, so a figure of another export does not pass for one of these.
var figureName = lazyregexp.New(`^figure\d+_[0-9a-f]+$`)

// solvable is the solvable export of a measure for a tool.
type solvable struct {
	*netfile.Solvable
	measure petri.Measure
	format  string
}

// formula gathers the figures of a solvable export, which may come from one file for each net.
type formula struct {
	*solvable
	figures map[string]answer
	paths   []string
	version string
}

// findSolvable gives the export that has a figure, and the net with that. Its error is for the figure's file.
func (in *intake) findSolvable(ctx context.Context, figure entry, formats ...string) (*solvable, *netfile.SolvableNet, error) {
	if in.exports.solvable == nil {
		in.exports.solvable = map[string]*solvable{}
	}
	for _, format := range formats {
		for guess, m := range in.candidates {
			if !in.named && guess == mostGuesses {
				break
			}
			s, known := in.exports.solvable[format+" "+m.Name]
			if !known {
				options := faultnet.ExportOptions{Format: format, Measures: []petri.Measure{m}}
				if export, err := in.model.ExportSolvable(ctx, options); err == nil {
					s = &solvable{export, m, format}
				}
				in.exports.solvable[format+" "+m.Name] = s
			}
			for i := 0; s != nil && i < len(s.Nets); i++ {
				if slices.ContainsFunc(s.Nets[i].Figures, func(f netfile.Figure) bool { return f.Name == figure.name }) {
					return s, &s.Nets[i], nil
				}
			}
		}
	}
	return nil, nil, diag.Errorf(figure.pos, "%s belongs to another net, another measure or other rates; "+
		"give the model and its values as for the export, and the same text with %s", figure.name, option.Measure)
}

// addFigures records the figures that a file has of one net.
func (in *intake) addFigures(s *solvable, net *netfile.SolvableNet, path, version string, read func(netfile.Figure) answer) error {
	figures := map[string]answer{}
	for _, figure := range net.Figures {
		a := read(figure)
		if a.err != nil {
			return a.err
		}
		a.margin += figure.Accuracy * math.Abs(a.value)
		figures[figure.Name] = a
	}
	// A second file for the same net is a second opinion.
	i := slices.IndexFunc(in.formulas, func(f *formula) bool {
		_, has := f.figures[net.Figures[0].Name]
		return f.solvable == s && !has
	})
	if i < 0 {
		i, in.formulas = len(in.formulas), append(in.formulas, &formula{solvable: s, figures: map[string]answer{}, version: version})
	}
	maps.Copy(in.formulas[i].figures, figures)
	if !slices.Contains(in.formulas[i].paths, path) {
		in.formulas[i].paths = append(in.formulas[i].paths, path)
	}
	return nil
}

func errLacksFigure(path, name string) answer {
	return answer{err: errCutOff(diag.Pos{File: path}, "it lacks %s", name)}
}

// takeFigures takes the figures in a file that names them.
func (in *intake) takeFigures(ctx context.Context, file *valueFile) error {
	entries, taken := map[string]entry{}, map[string]bool{}
	for _, e := range file.entries {
		if _, twice := entries[e.name]; twice {
			return diag.Errorf(e.pos, "%s has a second value", e.name)
		}
		entries[e.name] = e
	}
	for _, e := range file.entries {
		if !e.isFigure() || taken[e.name] {
			continue
		}
		s, net, err := in.findSolvable(ctx, e, "timenet", "pipe2", "pipe5", "greatspn", "storm", "prism")
		if err != nil {
			return err
		}
		err = in.addFigures(s, net, file.path, "", func(figure netfile.Figure) answer {
			e, has := entries[figure.Name]
			taken[figure.Name] = true
			switch {
			case !has:
				return errLacksFigure(file.path, figure.Name)
			case figure.Transient:
				return e.at(figure.Time)
			case e.curve != nil:
				return answer{err: diag.Errorf(e.pos, "a curve over time does not give %s, which needs the stationary analysis",
					e.name)}
			default:
				return e.at(math.Inf(1))
			}
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (e entry) isFigure() bool { return figureName().MatchString(e.name) }

// takeSolvablePIPE takes the figures in a report on a solvable net. It is false for a report without any.
func (in *intake) takeSolvablePIPE(ctx context.Context, r *pipeReport) (bool, error) {
	rows := slices.Concat(r.tables[throughputTable], r.tables[bareTable])
	first := slices.IndexFunc(rows, func(row pipeRow) bool { return row.isFigure() })
	if first < 0 {
		return false, nil
	}
	formats := []string{r.version.format}
	if r.untitled {
		formats = append(formats, pipe2.format, pipe5.format)
	}
	s, net, err := in.findSolvable(ctx, rows[first].entry, formats...)
	if err != nil {
		return true, err
	}
	r.version = map[string]*pipeVersion{pipe2.format: pipe2, pipe5.format: pipe5}[s.format]
	file := newPIPENet(net.Export, r.version)
	if m := file.misfit(r); m != nil {
		return true, r.errOtherNet([]*misfit{m})
	}
	if err := r.checkBalance(rows, net.Balanced); err != nil {
		return true, err
	}
	return true, in.addFigures(s, net, r.path, r.version.name, func(figure netfile.Figure) answer {
		if i := slices.IndexFunc(rows, func(row pipeRow) bool { return row.name == figure.Name }); i >= 0 {
			return rows[i].answer
		}
		return errLacksFigure(r.path, figure.Name)
	})
}

// balance is the relative difference up to which two throughputs that must be equal count as such.
const balance = 1e-4

// checkBalance finds that PIPE has stopped before its iteration had converged. Its figures are then wrong by no fault of
// the net.
func (r *pipeReport) checkBalance(rows []pipeRow, names []string) error {
	pair := slices.DeleteFunc(slices.Clone(rows), func(row pipeRow) bool { return row.err != nil || !slices.Contains(names, row.name) })
	if len(pair) != 2 {
		return nil
	}
	a, b := pair[0].answer, pair[1].answer
	if math.Abs(a.value-b.value) <= balance*max(a.value, b.value)+a.margin+b.margin {
		return nil
	}
	return diag.Errorf(pair[0].pos, "%s stopped early, since the throughputs of %s and %s differ; run its analysis again",
		r.version.name, pair[0].name, pair[1].name)
}

// applyFormulas turns the figures into measures.
func (in *intake) applyFormulas() {
	for _, f := range in.formulas {
		var parts []answer
		var missing []string
		for i, net := range f.Nets {
			if _, has := f.figures[net.Figures[0].Name]; !has {
				missing = append(missing, strconv.Itoa(i+1))
			}
			for _, figure := range net.Figures {
				parts = append(parts, f.figures[figure.Name])
			}
		}
		if missing != nil {
			in.log.Errorf(diag.Pos{File: strings.Join(f.paths, ", ")},
				"%s takes one result for each of %d nets, and there is none for net %s",
				f.measure.Name, len(f.Nets), diag.Few(missing, 10))
			continue
		}
		b := brought{Opinion: opinionOf(f.paths...), answer: evaluate(f.Formula, nil, parts), isSolvable: true}
		b.Version = f.version
		in.offer(f.measure, b)
	}
}
