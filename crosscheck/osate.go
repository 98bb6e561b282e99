package crosscheck

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"faultnet"
	"faultnet/faulttree"
	"faultnet/internal/diag"
	"faultnet/internal/option"
	"faultnet/internal/osatetree"
	"faultnet/petri"
)

// The names of the opinions that a fault tree of OSATE gives.
const (
	osateTool     = "OSATE"
	exactTool     = "OSATE's tree, exact"
	inclusiveTool = "OSATE's tree, xor as or"
)

// savedTree is a top event in a file of OSATE.
type savedTree struct {
	path  string
	kind  osatetree.Kind
	top   *osatetree.Event
	model *faultnet.Model // the file as a model
}

// takeTree finds the measure for each top event of a tree.
func (in *intake) takeTree(path, text string) error {
	tree, err := osatetree.Read(path, text)
	if err != nil {
		return err
	}
	if err := in.checkTreeIsOfModel(path, tree); err != nil {
		return err
	}
	exact, err := faulttree.Read(faulttree.OSATE, path, text, faulttree.Options{})
	if err != nil {
		return err
	}
	var others []string
	seen := map[string]bool{}
	tree.Tops = slices.DeleteFunc(tree.Tops, func(top *osatetree.Event) bool { // a trace repeats events
		twice := seen[top.Cause]
		seen[top.Cause] = true
		return twice
	})
	for _, top := range tree.Tops {
		m, err := in.measureOfTop(top)
		if err != nil && len(tree.Tops) == 1 {
			return err
		} else if err != nil {
			in.log.Warnf(diag.Pos{}, "%v; it is not compared", err)
			others = append(others, top.Name)
			continue
		}
		rows := in.rowsOfCondition(m)
		for _, i := range rows {
			in.trees[i] = append(in.trees[i], &savedTree{path, tree.Kind, top, &faultnet.Model{Net: exact.Net, Tree: exact}})
		}
		if rows == nil {
			others = append(others, m.Name)
		}
	}
	if len(others) == len(tree.Tops) {
		return diag.Errorf(diag.Pos{File: path}, "the tree is for another measure: %s; without %s, it is found from the tree",
			diag.Few(others, 4), option.Measure)
	}
	return nil
}

// rowsOfCondition is rows for a model in which time plays no part.
func (in *intake) rowsOfCondition(m petri.Measure) (rows []int) {
	if !in.named {
		return in.rows(m)
	}
	for i, other := range in.measures {
		if other.Kind <= petri.Within && in.sameCondition(m, other) {
			rows = append(rows, i)
		}
	}
	return rows
}

func (in *intake) checkTreeIsOfModel(path string, tree *osatetree.Tree) error {
	at := diag.Pos{File: path}
	switch {
	case in.model.Kind == string(faulttree.OSATE):
		return nil
	case in.model.Instance == nil:
		return diag.Errorf(at, "a fault tree of OSATE is compared with the AADL model that it was made from, which %s is not",
			in.model.Files[0])
	case !in.model.Timeless():
		return diag.Errorf(at, "OSATE takes every number for a probability, so the comparison needs %s",
			option.Occurrence.Typed("probability"))
	}
	tree.NameRoot(in.model.Root)
	known := map[string]bool{osatetree.Root: true, osatetree.AnyConnection: true}
	for _, component := range in.model.Instance.Components() {
		known[strings.ToLower(component)] = true
	}
	var owners, unknown []string
	seen := map[string]bool{"": true, osatetree.Root: true}
	osatetree.Walk(func(e *osatetree.Event) {
		if owner := strings.ToLower(e.Owner()); !seen[owner] {
			seen[owner], owners = true, append(owners, owner)
			if !known[owner] {
				unknown = append(unknown, owner)
			}
		}
	}, tree.Tops...)
	// An instance file is called after its source file, and the type and the implementation at its root.
	root := osatetree.RootName(in.model.Root[strings.LastIndex(in.model.Root, ":")+1:])
	isOfRoot := slices.ContainsFunc(tree.Tops, func(e *osatetree.Event) bool { return e.Owner() == osatetree.Root })
	switch top := tree.Tops[0]; {
	case len(tree.Tops) == 1 && !known[strings.ToLower(top.Owner())]:
		return diag.Errorf(top.Pos, "the tree is of another model: its top event is %s, but the root here is %s",
			top.Name, in.model.Root)
	case !isOfRoot && tree.Instance != "" && !strings.Contains(strings.ToLower(tree.Instance), root+"_instance"):
		return diag.Errorf(at, "the tree is of another model: it was made from %s, but the root here is %s",
			tree.Instance, in.model.Root)
	case 2*len(unknown) > len(owners):
		return diag.Errorf(at, "the tree is of another model: %s has none of the components %s", in.model.Root, diag.Few(unknown, 4))
	case unknown != nil:
		in.log.Warnf(at, "%s has no component %s; the model may have changed since OSATE made the tree",
			in.model.Root, diag.Few(unknown, 4))
	}
	return nil
}

// measureOfTop gives the probability of the state or the propagation that an event stands for.
func (in *intake) measureOfTop(top *osatetree.Event) (petri.Measure, error) {
	condition := top.Owner() + "." + top.Element()
	switch {
	case in.model.Instance == nil:
		condition = in.model.Quote(top.Name)
	case top.Owner() == osatetree.Root:
		condition = top.Element()
	}
	spell := func(name string) { // the tree has all names in lower case
		if strings.EqualFold(name, condition) {
			condition = in.model.Quote(name)
		}
	}
	for _, c := range in.model.Net.Conditions {
		spell(c.Name)
	}
	for _, p := range in.model.Net.Places {
		spell(p.Name)
	}
	measures, err := in.model.Measures([]string{fmt.Sprintf("within(%s, %s)", condition, cmp.Or(in.Mission, "1h"))}, "")
	if err != nil {
		return petri.Measure{}, diag.Errorf(top.Pos, "the top event %s is of another model, or of another version of it: %v",
			top.Name, err)
	}
	return measures[0], nil
}

// compareTree adds OSATE's value and the exact one of its tree to a row, and the differences in the causes.
func (in *intake) compareTree(ctx context.Context, row *Row, m petri.Measure, tree *savedTree) error {
	ctx, cancel := context.WithTimeout(ctx, in.TimeLimit)
	defer cancel()
	measures, err := tree.model.Measures([]string{fmt.Sprintf("at(%s, 1)", tree.model.Quote(tree.top.Name))}, "")
	if err != nil {
		return err
	}
	j, file := &job{Settings: in.Settings}, filepath.Base(tree.path)
	exact := j.solve(ctx, tree.model, measures, exactly)[0]
	recorded := answer{value: tree.top.Recorded}
	if math.IsNaN(recorded.value) {
		recorded.err = errors.New("the file has no probability for its top event")
	}
	hear := func(tool string, a answer, remark string) {
		row.hear(Opinion{Tool: tool, File: file, Independent: tool == osateTool}, a, in.Tolerance)
		if o := &row.Opinions[len(row.Opinions)-1]; o.Verdict == Disagrees {
			o.Note = remark
		}
	}
	remark := ""
	if exact.err == nil && difference(exact.value, recorded.value) > in.Tolerance {
		remark = "not the value of its own tree" + tree.arithmetic()
	}
	hear(osateTool, recorded, remark)
	hear(exactTool, exact, "")
	if tree.top.Has(osatetree.Xor) {
		value, err := osatetree.Inclusive(tree.top, ctx.Err)
		hear(inclusiveTool, answer{value: value, err: err}, "")
	}
	row.Trees = append(row.Trees, in.compareCauses(ctx, m, tree))
	return nil
}

// arithmetic names what in a tree OSATE is known to compute wrongly.
func (t *savedTree) arithmetic() string {
	var faults []string
	parents, isShared, hasOwnNumber := map[*osatetree.Event]bool{}, false, false
	osatetree.Walk(func(e *osatetree.Event) {
		hasOwnNumber = hasOwnNumber || e.Inputs != nil && e.Assigned > 0
		for _, input := range e.Inputs {
			isShared, parents[input] = isShared || parents[input], true
		}
	}, t.top)
	for _, fault := range []struct {
		applies bool
		text    string
	}{
		{isShared, "shared events"},
		{t.top.Has(osatetree.Xor), "xor gates"},
		{t.top.Has(osatetree.OrMore, osatetree.OrLess, osatetree.Exactly), "voting gates"},
		{hasOwnNumber, "numbers on in propagations that are fed"},
	} {
		if fault.applies {
			faults = append(faults, fault.text)
		}
	}
	if faults == nil {
		return ""
	}
	return ", which has " + strings.Join(faults, " and ")
}
