package report

import (
	"cmp"
	"context"
	"fmt"
	"html/template"
	"path/filepath"
	"slices"

	"faultnet"
	"faultnet/internal/aadl/outline"
	"faultnet/internal/output"
	"faultnet/internal/present"
	"faultnet/petri"
	"faultnet/solve"
)

// page is what the template shows. All its texts are escaped there.
type page struct {
	Title, Version string
	Style          template.CSS
	Verdict        string
	Tone           string // the class of the verdict
	Summary        []string
	Requirements   []block // the table of verdicts
	Chapters       []chapter
}

type chapter struct {
	ID, Title string
	Blocks    []block
}

func (w *writer) page(ctx context.Context) (*page, error) {
	inputs, err := w.inputs()
	if err != nil {
		return nil, err
	}
	notes := w.notes()
	p := &page{
		Title: cmp.Or(w.model.Root, filepath.Base(w.model.Files[0])), Version: faultnet.Version(), Style: template.CSS(styleText),
	}
	causes := w.causes(ctx, notes)
	trees, curves := w.trees(ctx), w.curves(ctx, notes)
	singlePoints, modes := w.failureModes()
	p.Chapters = slices.DeleteFunc([]chapter{
		{"hazards", "Hazards", w.hazards(notes)},
		{"single-points", "Single points of failure", singlePoints},
		{"trees", "Fault trees", trees},
		{"fmea", "Failure modes and effects", modes},
		{"causes", "Importances and cut sets", causes},
		{"curves", "Over time", curves},
		{"budgets", "Budgets, as a design aid", w.budgets(notes)},
		{"architecture", "Architecture", w.architecture(outline.New(w.model.Instance))},
		{"nets", "Nets", w.nets()},
		{"assumptions", "Assumptions and missing rates", w.assumptions(notes)},
		{"methods", "Results, methods and bounds", w.methods(notes)},
		{"inputs", "Inputs", inputs},
	}, func(c chapter) bool { return len(c.Blocks) == 0 })
	w.summarise(p, notes)
	return p, nil
}

// allResults lists the main figures and those of the requirements, each once.
func (w *writer) allResults() []solve.Result {
	all := slices.Concat(present.CheckResults(w.Verification), w.Results)
	if w.hazardTable != nil {
		all = append(all, present.HazardResults(w.hazardTable)...)
	}
	if w.Assessment != nil {
		for _, r := range w.Assessment.Requirements() {
			all = append(all, r.Result, r.Mission)
		}
		for _, other := range w.Assessment.Unassessed {
			all = append(all, other.Result)
		}
	}
	seen := map[string]bool{}
	return slices.DeleteFunc(all, func(r solve.Result) bool {
		repeat := seen[r.Measure]
		seen[r.Measure] = true
		return repeat
	})
}

// notes numbers the caveats of the results, which have their direction for each result, and then
// the model's other caveats.
func (w *writer) notes() *present.Notes {
	var all []petri.Caveat
	listed := map[string]bool{}
	for _, r := range w.allResults() {
		for _, c := range r.Caveats {
			all, listed[c.Origin.Position()+c.Text] = append(all, c), true
		}
	}
	return present.NewNotes(all, slices.DeleteFunc(w.model.Gaps(), func(c petri.Caveat) bool {
		return listed[c.Origin.Position()+c.Text]
	}))
}

// resultTable gives each result with its bounds and method. The first cells of a row are its own.
func resultTable(first ...string) (t *output.Table, add func(r solve.Result, marks string, first ...string)) {
	t = output.NewTable(append(first, "Value", "Lower", "Upper", "Bound", "Method", "States", "Notes")...)
	return t, func(r solve.Result, marks string, first ...string) {
		if r.Err != nil {
			t.Add(append(first, present.Value(r), "", "", "", r.Err.Error(), "", marks)...)
			return
		}
		if r.Unknown {
			t.Add(append(first, present.Unknown, "", "", "", "", "", marks)...)
			return
		}
		lower, upper := present.Digits(r.Lower, 9), present.Digits(r.Upper, 9)
		t.Add(append(first, present.Value(r), lower, upper, present.Trust(r), r.Method, fmt.Sprint(r.States), marks)...)
	}
}

func (w *writer) methods(notes *present.Notes) []block {
	t, add := resultTable("Measure")
	for _, r := range w.allResults() {
		add(r, notes.Marks(r.Caveats), r.Measure)
	}
	return []block{exactBlock(present.Section{Title: "Measures", Table: t}), {Title: "How to read them", Remarks: []string{
		"within(C, T) is the probability that C has held at some moment up to the time T. " +
			"steady(C) is its long-run probability, and mttf(C) is the mean time until it first holds, " +
			"in " + w.model.TimeUnit() + ". The other chapters round each figure to three digits.",
		"A bound is proved if the method bounds its own error, rounding aside, and otherwise it is estimated. " +
			"A confidence interval comes from a simulation, and holds the true value only as often as its level says. " +
			"Verdicts use the bounds, and not the value. " +
			"The relative error asked for is " + present.Short(cmp.Or(w.Settings.Precision, solve.DefaultPrecision)) + ".",
		"Slopes are differences of solutions at nearby values, and importances are differences of solutions of a changed net. " +
			"In a large coupled model both are sums over the minimal cut sets, as their tables then say. " +
			"Their errors are estimated, and they are shown only to the digits that these warrant.",
	}}}
}
