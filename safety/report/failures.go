package report

import (
	"context"
	"fmt"
	"html/template"
	"slices"

	"faultnet/internal/diag"
	"faultnet/internal/lazyregexp"
	"faultnet/internal/option"
	"faultnet/internal/present"
	"faultnet/internal/structure"
	"faultnet/petri"
	"faultnet/safety"
)

// The chapters of this file need no rates. These limits keep those of a large model readable.
const (
	mostTrees        = 6
	mostTreePages    = 8
	mostFailureModes = 2000
	shownRows        = 20 // of a long table, without a click
)

func (w *writer) namesCauses() bool { return w.model.Instance != nil || w.model.Tree != nil }

// startFMEA runs beside the other analyses, since it shares nothing with them.
func (w *writer) startFMEA(ctx context.Context) {
	if !w.namesCauses() {
		return
	}
	settings, states, time := w.Settings, w.Verification.States, w.Time
	settings.Progress = nil
	w.background.Go(func() {
		ctx, cancel := w.limited(ctx)
		defer cancel()
		w.fmea, w.fmeaErr = safety.FailureModes(ctx, w.model, states, time, settings)
	})
}

func (w *writer) failureModes() (singlePoints, modes []block) {
	w.background.Wait()
	switch {
	case w.fmeaErr != nil:
		return nil, []block{w.failed("Failure modes", w.fmeaErr)}
	case w.fmea == nil:
		return nil, nil
	}
	unit := w.model.TimeUnit()
	single := present.SinglePoints(w.fmea, unit)
	single.Title, single.Remarks = "", slices.Concat(present.FMEAWarnings(w.fmea), single.Remarks)
	if len(w.fmea.Caveats) > 0 {
		single.Remarks = append(single.Remarks, "The model leaves something open that could hide a single point of failure: "+
			"see the chapter Assumptions and missing rates.")
	}
	modes = []block{
		tableBlock(present.EndEffects(w.fmea)), tableBlock(present.FailureModes(w.fmea, unit, mostFailureModes)),
		tableBlock(present.Unhandled(w.fmea, 3)),
	}
	return unfolded(tableBlock(single), shownRows, "The other single points of failure"), modes
}

func (w *writer) assessHazards(ctx context.Context) {
	if w.model.Instance == nil {
		return
	}
	ctx, cancel := w.limited(ctx)
	defer cancel()
	w.hazardTable, w.hazardsErr = safety.AssessHazards(ctx, w.model, w.Time, w.Settings)
}

func (w *writer) hazards(notes *present.Notes) []block {
	switch {
	case w.hazardsErr != nil:
		return []block{w.failed("Hazards", w.hazardsErr)}
	case w.hazardTable == nil:
		return nil
	}
	return unfolded(tableBlock(present.Hazards(w.hazardTable, notes, present.Whole)), shownRows, "The other hazards")
}

// byLevel gives the checks that have a result, the worst first: those of the whole system, and those of its parts.
func (w *writer) byLevel() (levels [2][]*safety.Check) {
	for _, c := range present.WorstFirst(w.Verification) {
		switch {
		case c.Result.Measure == "":
		case c.Hazard == nil || c.Hazard.Component == "":
			levels[0] = append(levels[0], c)
		default:
			levels[1] = append(levels[1], c)
		}
	}
	return levels
}

// topEvents gives the conditions whose trees are wanted, that of the rankings first.
func (w *writer) topEvents() []string {
	conditions, levels := []string{w.State}, w.byLevel()
	for _, c := range slices.Concat(levels[:]...) {
		conditions = append(conditions, c.Condition)
	}
	return present.Distinct(conditions)
}

func (w *writer) trees(ctx context.Context) (blocks []block) {
	if !w.namesCauses() {
		return nil
	}
	var tops []petri.Measure
	var undrawn []string
	for _, condition := range w.topEvents() {
		if len(tops) == mostTrees {
			undrawn = append(undrawn, condition)
		} else if top, err := safety.Failure(w.model, condition, w.Time); err == nil { // an event is no condition
			tops = append(tops, top)
		}
	}
	if tops == nil && w.subject.Kind == petri.Within {
		tops = append(tops, w.subject)
	}
	if structure.HasTests(w.model.Net) {
		blocks = append(blocks, block{Remarks: []string{"The trees are for the first mission, which starts with every part new. " +
			"A figure per flight hour also counts the failures that stay hidden from earlier flights, and so can be far higher."}})
	}
	for i, top := range tops {
		b := w.faultTree(ctx, top, fmt.Sprint("tree", i+1))
		if b.Folded = i > 0 && b.Pages != nil; i == 0 && b.Pages != nil {
			b.Title = "" // the first page has it
		}
		blocks = append(blocks, b)
	}
	if undrawn != nil {
		blocks = append(blocks, block{Remarks: []string{
			"The other conditions are " + diag.Few(undrawn, 10) + ". " + treeExport() + " draws their trees.",
		}})
	}
	return blocks
}

func (w *writer) faultTree(ctx context.Context, top petri.Measure, prefix string) block {
	title := "Fault tree for " + top.Name
	ctx, cancel := w.limited(ctx)
	defer cancel()
	picture, err := safety.FaultTree(ctx, w.model, top, w.Settings)
	if err != nil {
		return w.failed(title, err)
	}
	b, pages := block{Title: title}, picture.Pages(prefix)
	if len(pages) > mostTreePages {
		b.Remarks = append([]string{fmt.Sprintf("These are the first %d of %d pages. %s draws them all.",
			mostTreePages, len(pages), treeExport())}, picture.Notes()...)
	}
	b.Pages = withoutDeadLinks(pages[:min(len(pages), mostTreePages)])
	return b
}

func treeExport() string { return "An export with " + option.Format.With("tree-svg") }

var (
	svgID   = lazyregexp.New(` id="([^"]*)"`)
	svgLink = lazyregexp.New(`<a href="#([^"]*)"`)
)

// withoutDeadLinks takes the targets from the links to pages that are left out. Package draw has escaped all texts.
func withoutDeadLinks(pages []safety.TreePage) (drawn []template.HTML) {
	targets := map[string]bool{}
	for _, page := range pages {
		for _, id := range svgID().FindAllSubmatch(page.SVG, -1) {
			targets[string(id[1])] = true
		}
	}
	for _, page := range pages {
		drawn = append(drawn, template.HTML(svgLink().ReplaceAllStringFunc(string(page.SVG), func(link string) string {
			if targets[svgLink().FindStringSubmatch(link)[1]] {
				return link
			}
			return "<a"
		})))
	}
	return drawn
}
