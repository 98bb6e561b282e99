package crosscheck

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"faultnet"
	"faultnet/internal/diag"
	"faultnet/internal/netio"
	"faultnet/internal/option"
	"faultnet/petri"
	"faultnet/timenet"
)

// exports holds what has been worked out about the files that the user may have given to a tool.
type exports struct {
	byName   map[string]petri.Measure // the candidates, by their own names and by those in TimeNET
	defaults map[string]string        // the measures of an export to TimeNET that was given none, by their names there
	nets     map[string]*pipeNet
	solvable map[string]*solvable
}

func squeeze(name string) string { return strings.Join(strings.Fields(name), "") }

// timeNETNames gives the measures of an export, by their names in the file.
func (in *intake) timeNETNames(measures []petri.Measure) map[string]string {
	names := map[string]string{}
	if export, err := in.model.Export(faultnet.ExportOptions{Format: "timenet", Measures: measures}); err == nil {
		for _, n := range export.Names {
			if n.Kind == "measure" {
				names[n.InFile] = n.InNet
			}
		}
	}
	return names
}

// candidate finds a measure by its own name, or else by the one that it has in TimeNET.
func (in *intake) candidate(name string) (petri.Measure, bool) {
	if in.exports.byName == nil {
		byName, short := map[string]petri.Measure{}, map[string][]petri.Measure{}
		for _, m := range in.candidates {
			byName[squeeze(m.Name)] = m
			short[timenet.MeasureName(m.Name)] = append(short[timenet.MeasureName(m.Name)], m)
		}
		for name, measures := range short {
			if _, taken := byName[name]; !taken && len(measures) == 1 {
				byName[name] = measures[0]
			}
		}
		if in.named { // the export numbers names that would be the same
			for inFile, inNet := range in.timeNETNames(in.candidates) {
				byName[inFile] = byName[squeeze(inNet)]
			}
		}
		for name, m := range releasedNames(slices.DeleteFunc(slices.Clone(in.candidates), wasNotStored)) {
			if _, taken := byName[name]; !taken {
				byName[name] = m
			}
		}
		in.exports.byName = byName
	}
	m, ok := in.exports.byName[squeeze(name)]
	return m, ok
}

func (in *intake) defaultNames() map[string]string {
	if in.exports.defaults == nil {
		in.exports.defaults = in.timeNETNames(nil)
	}
	return in.exports.defaults
}

// measureOf gives the measure that a name in a file stands for. For the probability of a condition in a default export,
// that is the condition's steady state, and timeless is true.
func (in *intake) measureOf(name string) (m petri.Measure, timeless, ok bool) {
	if m, ok := in.candidate(name); ok {
		return m, false, true
	}
	if !strings.Contains(name, "(") {
		name = cmp.Or(in.defaultNames()[name], name)
		if rest, isCondition := strings.CutPrefix(name, "P("); isCondition {
			name, timeless = "steady("+rest, true
		}
	}
	measures, err := in.model.Measures([]string{name}, in.Mission)
	if err != nil {
		return m, false, false
	}
	return measures[0], timeless, true
}

func (in *intake) namesAMeasure(e entry) bool {
	_, _, ok := in.measureOf(e.name)
	return ok
}

// takeValues takes the results in a file that names them.
func (in *intake) takeValues(ctx context.Context, file *valueFile) error {
	if slices.ContainsFunc(file.entries, entry.isFigure) && !slices.ContainsFunc(file.entries, in.namesAMeasure) {
		return in.takeFigures(ctx, file)
	}
	var log diag.Log
	var unknown []entry
	seen, used := map[string]bool{}, false
	for _, e := range file.entries {
		m, timeless, ok := in.measureOf(e.name)
		switch {
		case seen[squeeze(e.name)]:
			log.Errorf(e.pos, "%s has a second value", e.name)
		case !ok:
			unknown = append(unknown, e)
		default:
			measures := []petri.Measure{m}
			if timeless || e.curve != nil && m.Kind == petri.Steady {
				measures = in.measuresOfCondition(ctx, m, e)
			}
			for _, m := range measures {
				used = in.takeEntry(file, e, m, timeless, &log) || used
			}
		}
		seen[squeeze(e.name)] = true
	}
	if !used && log.Err() == nil {
		return in.errOtherMeasures(file)
	}
	in.judgeUnknown(file, unknown, &log)
	if !in.named && file.timeNET {
		in.checkWhole(file, seen, &log)
	}
	return log.Err()
}

func (in *intake) errOtherMeasures(file *valueFile) error {
	for _, m := range in.measures {
		if err := in.lacks[m.Name]; err != nil {
			return err
		}
	}
	var names []string
	for _, e := range file.entries {
		names = append(names, e.name)
	}
	return diag.Errorf(diag.Pos{File: file.path}, "none of its results is for one of the measures: it has %s%s; "+
		"it belongs to another net or to other measures, so name those of the export with %s",
		diag.Few(names, 4), in.suggest(names[0]), option.Measure)
}

func (in *intake) suggest(name string) string {
	var names []string
	for _, m := range in.candidates {
		names = append(names, m.Name, timenet.MeasureName(m.Name))
	}
	return diag.Suggest(name, names)
}

// judgeUnknown passes over a name only in a file of TimeNET, where the user may have added measures, and only if the
// measures to compare have been named.
func (in *intake) judgeUnknown(file *valueFile, unknown []entry, log *diag.Log) {
	for _, e := range unknown {
		hint := in.suggest(e.name)
		switch {
		case strings.HasPrefix(e.name, "P_"):
			log.Errorf(e.pos, "%s is none of this model's failures, so the file belongs to another net", e.name)
		case in.named && file.timeNET:
			in.log.Warnf(e.pos, "%s is none of the measures, so it is not compared%s", e.name, hint)
		default:
			log.Errorf(e.pos, "%s is no measure of this model, so it cannot be compared%s", e.name, hint)
		}
	}
}

// checkWhole finds that the results of a default export have lost their last lines.
func (in *intake) checkWhole(file *valueFile, seen map[string]bool, log *diag.Log) {
	var missing []string
	compared := map[string]bool{}
	for _, m := range in.measures {
		compared[m.Name] = true
	}
	for name, inNet := range in.defaultNames() {
		if !seen[name] && !compared[inNet] {
			missing = append(missing, name)
		}
	}
	if missing != nil && len(missing) < len(in.defaultNames()) {
		slices.Sort(missing)
		log.Errorf(diag.Pos{File: file.path}, "the file is cut off: it lacks %s; to compare only the others, name them with %s",
			diag.Few(missing, 4), option.Measure)
	}
}

// measuresOfCondition gives the measures that the probability of a condition may stand for. The analysis that the user has
// run decides between them.
func (in *intake) measuresOfCondition(ctx context.Context, steady petri.Measure, e entry) (measures []petri.Measure) {
	if !in.named {
		time := in.Mission
		if time == "" && e.curve != nil {
			time = strconv.FormatFloat(e.curve[len(e.curve)-1].time, 'g', -1, 64)
		}
		if time == "" {
			return []petri.Measure{steady}
		}
		m := steady
		m.Kind, m.Name = petri.At, fmt.Sprintf("at(%s, %s)", conditionText(steady), time)
		m.Time, _ = in.parser.Time(time) // Run has checked the mission time
		return []petri.Measure{m}
	}
	for _, m := range in.measures {
		switch {
		case !in.sameCondition(m, steady):
		case m.Kind == petri.Steady || m.Kind == petri.At || m.Kind == petri.Within && in.lasts(ctx, m):
			measures = append(measures, m)
		case m.Kind == petri.Within:
			in.lacks[m.Name] = diag.Errorf(e.pos, "%s is the probability at one time, but the condition can end, so that is not %s; "+
				"export the net with this measure", e.name, m.Name)
		}
	}
	return measures
}

func conditionText(steady petri.Measure) string {
	if inner, ok := strings.CutPrefix(steady.Name, "steady("); ok {
		return strings.TrimSuffix(inner, ")")
	}
	return steady.Name
}

// lasts tells whether a condition holds at the time of a measure if it has held before.
func (in *intake) lasts(ctx context.Context, within petri.Measure) bool {
	at := within
	at.Kind = petri.At
	results, err := in.reference(ctx, in.model, []petri.Measure{within, at})
	return err == nil && results[0].Err == nil && results[1].Err == nil &&
		difference(results[0].Value, results[1].Value) <= in.Tolerance/4
}

// takeEntry offers the value of an entry for a measure, and tells whether it is wanted.
func (in *intake) takeEntry(file *valueFile, e entry, m petri.Measure, timeless bool, log *diag.Log) bool {
	if in.rows(m) == nil {
		return false
	}
	time, _ := netio.Analysis(m)
	if e.curve != nil && math.IsInf(time, 1) {
		in.lacks[m.Name] = diag.Errorf(e.pos, "a curve over time does not give %s, which needs the stationary analysis", m.Name)
		return false
	}
	b := brought{Opinion: opinionOf(file.path), answer: e.at(time)}
	if b.err != nil {
		log.Add(b.err)
		return false
	}
	if file.timeNET && e.curve == nil {
		b.oneAnalysis = file.path
		if timeless || !math.IsInf(time, 1) {
			b.remark = "the file does not say that it is from " + analysisOf(m)
		}
	}
	return in.offer(m, b)
}

// at gives the value of an entry for an analysis up to a time, which is infinite for the stationary one.
func (e entry) at(time float64) answer {
	if e.curve != nil {
		if i := slices.IndexFunc(e.curve, func(p point) bool { return sameTime(p.time, time) }); i >= 0 {
			return e.curve[i].answer
		}
		return answer{err: diag.Errorf(e.pos, "the curve of %s has no point at the time %g; it has %d from %g to %g",
			e.name, time, len(e.curve), e.curve[0].time, e.curve[len(e.curve)-1].time)}
	}
	usual := transientDecimals
	if math.IsInf(time, 1) {
		usual = stationaryDecimals
	}
	a := printed(e.value)
	switch {
	case e.value == "":
		a.err = diag.Errorf(e.pos, "%s has no value, so it cannot be compared; the file may be cut off", e.name)
	case a.err != nil:
		a.err = diag.Errorf(e.pos, "the value of %s is %q, which is not a number", e.name, e.value)
	case e.unended && decimals(e.value) < usual && !strings.ContainsAny(e.value, "eEnN"):
		a.err = e.errUnended()
	case e.unended: // any digits that are lost were not rounded
		a.margin *= 2
	}
	a.rounded = decimals(e.value) >= transientDecimals
	return a
}

func analysisOf(m petri.Measure) string {
	if time, _ := netio.Analysis(m); !math.IsInf(time, 1) {
		return fmt.Sprintf("the transient analysis up to %g", time)
	}
	return "the stationary analysis"
}

// isOfAnotherAnalysis tells that a file of TimeNET disagrees on a measure only because it holds another analysis. TimeNET
// gives each measure a value, whichever analysis it runs, so the file must agree on all measures of that other one.
func (in *intake) isOfAnotherAnalysis(report *Report, row int, b brought) bool {
	if b.oneAnalysis == "" {
		return false
	}
	agreed, disagreed := map[float64]bool{}, map[float64]bool{}
	for i, m := range in.measures {
		time, _ := netio.Analysis(m)
		for _, other := range in.found[i] {
			if other.oneAnalysis == b.oneAnalysis && report.Rows[i].Reference.Err == nil {
				trial := Row{Reference: report.Rows[i].Reference}
				trial.hear(other.Opinion, other.answer, in.Tolerance)
				agreed[time] = agreed[time] || trial.Opinions[0].Verdict == Agrees
				disagreed[time] = disagreed[time] || trial.Opinions[0].Verdict == Disagrees
			}
		}
	}
	own, _ := netio.Analysis(in.measures[row])
	for time := range agreed {
		if disagreed[own] && agreed[time] && !disagreed[time] {
			return true
		}
	}
	return false
}
