package safety

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"faultnet/faulttree"
	"faultnet/internal/draw"
	"faultnet/petri"
)

// fromCutSets makes the tree in which each minimal cut set is an input of the top.
func (d *treeDrafter) fromCutSets(ctx context.Context, refusal error) error {
	if d.failure.Time == 0 {
		return fmt.Errorf("%w\nthe cut sets can be drawn instead, for a measure such as within(Failed, 10h)", refusal)
	}
	d.failure.Kind = petri.Within // which is all that cut sets have
	causes, err := CutSets(ctx, d.model, d.failure, cutSetsDrawn, d.Settings)
	if err != nil {
		return err
	}
	if causes.Found == 0 {
		return fmt.Errorf("%w\nand no cut sets were found that could be drawn instead", refusal)
	}
	d.Result, d.Outline = causes.Result, outlineOf(causes)
	t := &d.tree
	t.Summary = []string{"The model has no static fault tree, so this is the tree of its minimal cut sets. " +
		"An event may have to occur several times, or in a certain order."}
	for line := range strings.Lines(refusal.Error()) {
		if _, cause, found := strings.Cut(line, "no static fault tree: "); found && t.Notes == nil {
			t.Notes = []string{"there is no static tree because " + strings.TrimSpace(cause)}
		}
	}
	if d.top() == nil {
		return nil
	}
	t.Footer = "P is " + d.meaning() + "; for a cut set, that of the top event if no other fault occurs."
	t.Summary = append(t.Summary, t.Footer+" These figures are the model's own, with repair.")
	return nil
}

func outlineOf(causes *Causes) *faulttree.Outline {
	o, events := &faulttree.Outline{Events: []faulttree.Event{{Kind: string(draw.Or)}}, Roots: []int{0}}, map[string]int{}
	add := func(e faulttree.Event, kind draw.Symbol) int {
		e.Kind = string(kind)
		o.Events = append(o.Events, e)
		return len(o.Events) - 1
	}
	hasRates := slices.ContainsFunc(causes.CutSets, func(set CutSet) bool { return len(set.Unquantified) < max(1, len(set.Causes)) })
	var sets []int
	for i, set := range causes.CutSets {
		gate := faulttree.Event{Name: "cut set " + strconv.Itoa(i+1)}
		for _, name := range set.Causes {
			if events[name] == 0 {
				events[name] = add(faulttree.Event{Name: name, Missing: slices.Contains(set.Unquantified, name)}, draw.Basic)
			}
			gate.Inputs = append(gate.Inputs, events[name])
		}
		switch len(set.Causes) {
		case 0:
			sets = append(sets, add(faulttree.Event{Name: "without any failure"}, draw.House))
		case 1:
			sets = append(sets, gate.Inputs[0])
		default:
			sets = append(sets, add(gate, draw.And))
		}
		if hasRates {
			o.Events[0].Result, o.Events[sets[i]].Result = &causes.Result, &set.Result
		}
	}
	if !causes.Exhaustive || causes.Found > len(sets) {
		sets = append(sets, add(faulttree.Event{Name: "any further cut sets"}, draw.Undeveloped))
	}
	o.Events[0].Inputs = sets
	return o
}
