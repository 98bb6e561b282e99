package report

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"faultnet/internal/numeric"
	"faultnet/internal/present"
	"faultnet/internal/structure"
	"faultnet/petri"
	"faultnet/safety"
	"faultnet/solve"
)

// failed stands in for an analysis that gave no result.
func (w *writer) failed(title string, err error) block {
	if errors.Is(err, errors.ErrUnsupported) {
		return block{Title: title, Remarks: []string{fmt.Sprintf("Does not apply: %v.", err)}}
	}
	w.Missing = append(w.Missing, strings.ToLower(title))
	return block{Title: title, Remarks: []string{fmt.Sprintf("Not computed: %v.", err)}}
}

// curveMeasures gives the subject, and the likeliest of its parts or of the other failures.
func (w *writer) curveMeasures() []string {
	const mostLines = 6
	type line struct {
		text  string
		value float64
	}
	var others []line
	if w.Assessment != nil {
		for _, r := range w.Assessment.Parts {
			if _, known := w.within[r.State]; known && r.Mission.Err == nil {
				others = append(others, line{w.within[r.State].Measure, r.Mission.Value})
			}
		}
	}
	for _, failure := range w.model.Failures {
		if r, known := w.within[failure.Name]; known && r.Err == nil && w.Assessment == nil &&
			!strings.Contains(failure.Component, ".") {
			others = append(others, line{r.Measure, r.Value})
		}
	}
	slices.SortStableFunc(others, func(a, b line) int { return cmp.Compare(b.value, a.value) })
	texts := []string{w.subject.Name}
	for _, other := range others {
		if len(texts) < mostLines && other.value > 0 && other.text != texts[0] {
			texts = append(texts, other.text)
		}
	}
	return texts
}

func (w *writer) curves(ctx context.Context, notes *present.Notes) []block {
	const title, points = "Probability of failure over time", 17
	mission := w.subject.Time
	if w.subject.Kind != petri.Within && w.subject.Kind != petri.At || !(mission > 0) {
		return nil
	}
	if w.model.Timeless() || w.lead.Unknown || w.lacksSymbols() {
		return nil
	}
	ctx, cancel := w.limited(ctx)
	defer cancel()
	axis := safety.Axis{Name: "time", Time: true, Log: true, Values: numeric.Spaced(mission/1000, mission*10, points, true)}
	curves, err := safety.Sweep(ctx, w.model, safety.Plan{Axes: []safety.Axis{axis}, Measures: w.curveMeasures(), NoSlopes: true},
		w.Settings)
	if err != nil {
		return []block{w.failed(title, err)}
	}
	values, _ := present.Charts(curves, w.model.TimeUnit())
	values.YLabel = "probability of failure by then"
	if w.Assessment != nil {
		target := w.Assessment.Target
		values.Series = append(values.Series, present.Series{Name: "target, up to the end of the mission",
			X: []float64{mission / 1000, mission}, Y: []float64{target, target}, Mark: true})
	}
	values.LogY = values.Wide()
	svg, err := present.ChartSVG(values)
	if err != nil {
		return []block{w.failed(title, err)}
	}
	picture := pictureBlock(title, "Curves of the probabilities in the next table", svg,
		fmt.Sprintf("The mission ends at %s %s. The curves go on to ten times that.", present.Digits(mission, 6),
			w.model.TimeUnit()))
	t, add := resultTable("Measure", present.AxisLabel(axis, w.model.TimeUnit()))
	for _, p := range curves.Points {
		add(p.Result, notes.Marks(p.Result.Caveats), p.Result.Measure, present.Short(p.Settings[0]))
	}
	if i := slices.IndexFunc(curves.Points, func(p safety.Point) bool { return p.Result.Err != nil }); i >= 0 {
		w.Missing = append(w.Missing, "some points of the curves")
		picture.Remarks = append(picture.Remarks, fmt.Sprintf("Some points are missing: %v.", curves.Points[i].Result.Err))
	}
	list := tableBlock(present.Section{Title: "Points of the curves", Table: t})
	list.Folded = true
	return slices.Concat([]block{picture, list}, w.sawtooth(ctx))
}

// sawtooth draws the probability of being failed, over some of the longest test intervals.
func (w *writer) sawtooth(ctx context.Context) []block {
	const title, intervals, points = "Probability of being failed, between the tests", 3, 25
	values, err := w.model.Net.Values()
	calendar := structure.NewCalendar(w.model.Net, values)
	condition, isWithin := strings.CutPrefix(w.subject.Name, "within(")
	if err != nil || len(calendar) == 0 || !isWithin {
		return nil
	}
	axis := safety.Axis{Name: "time", Time: true, Values: numeric.Spaced(0, intervals*calendar[len(calendar)-1].Interval, points, false)}
	plan := safety.Plan{Axes: []safety.Axis{axis}, Measures: []string{"at(" + condition}, NoSlopes: true}
	curves, err := safety.Sweep(ctx, w.model, plan, w.Settings)
	if err != nil {
		return []block{w.failed(title, err)}
	}
	chart, _ := present.Charts(curves, w.model.TimeUnit())
	chart.YLabel, chart.LogY = "probability of being failed", false
	svg, err := present.ChartSVG(chart)
	if err != nil {
		return []block{w.failed(title, err)}
	}
	return []block{pictureBlock(title, "A curve that rises between the tests, and falls at each", svg,
		"Here a part without a periodic test is never renewed, not even between flights.")}
}

// ranked gives the measure whose causes are ranked. Where tests make one mission unlike the next, it is that of the verdict.
func (w *writer) ranked() (petri.Measure, solve.Result) {
	for _, c := range w.Verification.Checks {
		if c.Condition == w.State && c.Result.Measure != "" && structure.HasTests(w.model.Net) {
			return c.Measure, c.Result
		}
	}
	return w.subject, w.lead
}

// causes ranks the components, the cut sets and the rates.
func (w *writer) causes(ctx context.Context, notes *present.Notes) (blocks []block) {
	if w.lacksSymbols() {
		return []block{w.failed("Importances and cut sets", w.lead.Err)}
	}
	subject, result := w.ranked()
	lead := "All rankings are for " + subject.Name + " = " + present.Value(result) + "."
	if result.Unknown {
		lead = subject.Name + " is unknown, so components and rates are not ranked. Its cut sets need no rates."
	}
	blocks = []block{{Remarks: []string{strings.TrimSpace(formatSentence(lead) + " " + notes.Marks(result.Caveats))}}}
	run := func(title string, analysis func(context.Context) (sections []present.Section, complete bool, err error)) {
		ctx, cancel := w.limited(ctx)
		defer cancel()
		sections, complete, err := analysis(ctx)
		if err != nil {
			blocks = append(blocks, w.failed(title, err))
		} else if !complete {
			w.Missing = append(w.Missing, strings.ToLower(title))
		}
		for _, section := range sections {
			blocks = append(blocks, tableBlock(section))
		}
	}
	importances := func(ctx context.Context) ([]present.Section, bool, error) {
		ranking, err := safety.Importances(ctx, w.model, subject, w.Settings)
		if err != nil {
			return nil, false, err
		}
		complete := !slices.ContainsFunc(ranking.Rows, func(row safety.Importance) bool { return row.Err != nil })
		if complete && len(ranking.Rows) > 0 && ranking.Rows[0].FussellVesely.Value > 0 {
			w.blame = blameSentence(ranking, subject)
			blocks = append(blocks, w.importanceChart(ranking))
		}
		return []present.Section{present.Importances(ranking, w.Top)}, complete, nil
	}
	if !result.Unknown {
		run("Importance of components", importances)
	}
	if w.subject.Kind == petri.Within {
		run("Cut sets and sequences", func(ctx context.Context) ([]present.Section, bool, error) {
			found, err := safety.CutSets(ctx, w.model, subject, w.Top, w.Settings)
			if err != nil {
				return nil, false, err
			}
			complete := ctx.Err() == nil && !slices.ContainsFunc(found.CutSets, func(set safety.CutSet) bool {
				return set.Result.Err != nil
			})
			return present.Causes(found, notes), complete, nil
		})
	}
	if result.Unknown {
		return blocks
	}
	run("Sensitivities", func(ctx context.Context) ([]present.Section, bool, error) {
		ranking, err := safety.LeadingSensitivities(ctx, w.model, subject, w.Top, w.Settings)
		if err != nil {
			return nil, false, err
		}
		complete := !slices.ContainsFunc(ranking.Rows, func(row safety.Sensitivity) bool { return row.Err != nil })
		return []present.Section{present.Sensitivities(ranking, w.Top)}, complete, nil
	})
	return blocks
}

func (w *writer) importanceChart(ranking *safety.Ranking[safety.Importance]) block {
	const title, mostBars = "Share of the risk", 20
	var names []string
	var shares []float64
	for _, row := range ranking.Rows[:min(len(ranking.Rows), w.Top, mostBars)] {
		if row.FussellVesely.Value > 0 {
			names, shares = append(names, row.Component), append(shares, 100*row.FussellVesely.Value)
		}
	}
	svg, err := present.BarsSVG("Fussell-Vesely importance (% of the risk)", names, shares)
	if err != nil {
		return w.failed(title, err)
	}
	return pictureBlock(title, "Bars for the Fussell-Vesely importances in the next table", svg)
}

// blameSentence names the first component of a ranking.
func blameSentence(ranking *safety.Ranking[safety.Importance], subject petri.Measure) string {
	first := ranking.Rows[0]
	percent := present.Estimate(safety.Estimate{Value: 100 * first.FussellVesely.Value, Error: 100 * first.FussellVesely.Error}, 3)
	lead := "No component matters more than " + first.Component
	if ranking.Approximation != "" || strings.Contains(percent, "±") {
		lead = first.Component + " is among the components that matter most"
	}
	return lead + ": without its faults, " + subject.Name + " would be " + percent + "% lower."
}
