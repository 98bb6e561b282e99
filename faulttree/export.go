package faulttree

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"faultnet/faulttree/internal/automaton"
	"faultnet/faulttree/internal/dft"
	"faultnet/faulttree/internal/modular"
	"faultnet/internal/ctmc"
	"faultnet/internal/netio"
	"faultnet/internal/option"
	"faultnet/internal/planner"
	"faultnet/internal/structure"
	"faultnet/internal/work"
	"faultnet/netfile"
	"faultnet/petri"
	"faultnet/solve"
)

// The formats that Export writes.
const (
	toGalileo   = "galileo"
	toOpenPSA   = "openpsa"
	toIMCA      = "imca"
	toOlderIMCA = "imc"
)

// ExportFormats lists the formats that Export writes. "imc" is the older form of "imca".
func ExportFormats() []string { return []string{toGalileo, toOpenPSA, toIMCA, toOlderIMCA} }

// Export writes the fault tree, or the Markov automaton, of the condition of a measure.
//
// The model is that of the net, or nil for a net from elsewhere. A Galileo or Open-PSA tree is written as it is.
// From any other net comes a static tree, with warnings of what that leaves out; name is its top.
func Export(format string, m *Model, net *petri.Net, measure petri.Measure, name string) (*netfile.Export, error) {
	if !slices.Contains(ExportFormats(), format) {
		return nil, fmt.Errorf("unknown format %q: choose from %v", format, ExportFormats())
	}
	if measure.Kind > petri.MTTF && !measure.Kind.HasTime() {
		return nil, fmt.Errorf("%s needs the condition of a measure such as within(Failed, 10h), not %s",
			option.Format.With(format), measure.Name)
	}
	values, err := net.Values()
	if err != nil {
		return nil, err
	}
	if format == toIMCA || format == toOlderIMCA {
		file, err := m.automaton(net, values, measure)
		if stop := work.AsStop(err); stop != nil {
			return nil, &solve.LimitError{Limit: solve.Limit(stop.Limit), Cause: stop.Cause, States: stop.States, Err: stop.Wrapped}
		}
		if err != nil {
			return nil, err
		}
		data, err := file.Write(format == toOlderIMCA)
		return &netfile.Export{Data: data}, err
	}
	heading, export := []string{fmt.Sprintf("Written by faultnet: the fault tree of %s in %s.", name, net.Name)}, &netfile.Export{}
	if net.TimeUnit != "" {
		heading = append(heading, "Rates are per "+net.TimeUnit+".")
	}
	var tree *dft.Tree
	if m.tree() != nil {
		tree, export.Warnings, err = m.tree().withTop(measure.Expr)
	} else if tree, export.Warnings, err = dft.FromNet(net, measure.Expr, name, format == toGalileo); err == nil {
		if values, err = valuesOf(tree.Parameters); err == nil {
			export.Warnings = append(export.Warnings, compare(tree, m, net, measure)...)
		}
	}
	if err != nil {
		return nil, err
	}
	export.Warnings = append(export.Warnings, readersNotes(format, tree)...)
	write := map[string]func(*dft.Tree, []float64, []string) ([]byte, error){
		toGalileo: dft.WriteGalileo, toOpenPSA: dft.WriteOpenPSA,
	}[format]
	export.Data, err = write(tree, values, append(heading, export.Warnings...))
	return export, err
}

// readersNotes says what other tools make of a written tree.
func readersNotes(format string, t *dft.Tree) (notes []string) {
	note := func(of, text string, applies func(n dft.Node) bool) {
		if format == of && slices.ContainsFunc(t.Nodes, applies) {
			notes = append(notes, text)
		}
	}
	note(toGalileo, "the tree has not or xor gates, which Storm and DFTCalc do not read",
		func(n dft.Node) bool { return n.Kind.Negates() })
	note(toGalileo, "periodic tests are written as inspections at fixed times, which DFTCalc reads and Storm does not",
		func(n dft.Node) bool { return n.Kind == dft.Event && n.Has(dft.Interval) || n.Tests != nil })
	note(toGalileo, "each common cause is written as an event that triggers a dependency",
		func(n dft.Node) bool { return n.Kind == dft.CommonCause })
	note(toGalileo, "the tree has prob beside lambda, so it must be read in DFTCalc's dialect",
		func(n dft.Node) bool {
			return t.Dialect != dft.DFTCalc && n.Has(dft.Prob) && n.Has(dft.Lambda)
		})
	note(toOpenPSA, "each common cause of rates is written as an event of its own, since a group of Open-PSA splits probabilities",
		func(n dft.Node) bool { return n.Has(dft.Beta) && n.Has(dft.Lambda) })
	note(toOpenPSA, "the tree has beta-factor groups, which SCRAM heeds only if its analysis of common causes is switched on",
		func(n dft.Node) bool { return n.Has(dft.Beta) && n.Has(dft.Prob) })
	return notes
}

// withTop gives the tree with another of its nodes as the top.
func (t *dynamicTree) withTop(e *petri.Expr) (*dft.Tree, []string, error) {
	tree := *t.Tree
	top, isSignal := t.signal[e.Index]
	if e.Op != petri.OpTokens || !isSignal || top < 0 || top >= len(t.Nodes) {
		return nil, nil, errors.New("the top of an exported tree must be one of its gates or events")
	}
	var warnings []string
	tree.Top = top
	if top != t.Top && slices.ContainsFunc(t.Nodes, func(n dft.Node) bool { return n.Kind == dft.Spare }) {
		warnings = append(warnings, "the new top event is active from the start, even if it was a spare")
	}
	if t.Dialect == dft.DFTCalc {
		warnings = append(warnings, "the tree is in DFTCalc's dialect, and must be read in it")
	}
	return &tree, warnings, nil
}

// compare solves a derived tree and its model, and warns unless they agree.
func compare(tree *dft.Tree, m *Model, net *petri.Net, measure petri.Measure) []string {
	const mostStates = 200_000
	ctx, cancel := context.WithTimeout(context.Background(), 20*time.Second)
	defer cancel()
	if measure.Kind == petri.Steady || measure.Kind == petri.MTTF {
		measure.Kind, measure.Name = petri.Steady, "the long run"
	}
	settings := solve.Settings{MaxStates: mostStates}
	own, err := solveDerived(ctx, tree, net.TimeUnit, measure, settings)
	var results []solve.Result
	if err == nil && m != nil {
		results, err = m.Solve(ctx, net.Parameters, []petri.Measure{measure}, settings)
	} else if err == nil {
		results, err = solve.Solve(ctx, net, []petri.Measure{measure}, settings)
	}
	if err != nil || results[0].Err != nil {
		return []string{"the tree was not compared with the model, since one of them is hard to solve"}
	}
	if got, r := own, results[0]; got < r.Lower*(1-1e-6) || got > r.Upper*(1+1e-6) {
		return []string{fmt.Sprintf("for %s the tree gives %.7g, where the model gives %.7g", measure.Name, got, r.Value)}
	}
	return nil
}

// solveDerived solves a measure for the top of a derived tree. Unless that has tests, within means what tools for static
// trees compute.
func solveDerived(ctx context.Context, tree *dft.Tree, unit string, measure petri.Measure, settings solve.Settings) (float64, error) {
	m := &Model{method: Auto, source: &dynamicTree{Tree: tree, chosen: true}}
	var err error
	if m.Net, err = m.source.net(tree.Parameters); err != nil {
		return 0, err
	}
	m.Net.TimeUnit = unit
	for place, node := range m.tree().signal {
		if node == tree.Top {
			measure.Expr = petri.Tokens(place)
		}
	}
	if measure.Kind == petri.Within && !structure.HasTests(m.Net) {
		measure.Kind = petri.At
	}
	results, err := m.Solve(ctx, tree.Parameters, []petri.Measure{measure}, settings)
	if err != nil {
		return 0, err
	}
	return results[0].Value, results[0].Err
}

func plainOptions(ctx context.Context) ctmc.Options {
	o := ctmc.Options{Budget: work.New(ctx, 0, nil), Tolerance: solve.DefaultPrecision}
	o.Threads, o.MaxStates = 1, automaton.MaxIMCAStates
	return o
}

// automaton gives the behaviour behind a measure's condition, which is the goal. The model may be nil.
func (m *Model) automaton(net *petri.Net, values []float64, measure petri.Measure) (*automaton.IMCAFile, error) {
	if m == nil {
		return netAutomaton(net, measure)
	}
	offered, err := m.source.bind(values)
	if err != nil {
		return nil, err
	}
	start := offered[planner.MarkovAutomaton]
	if start == nil {
		start = offered[planner.ModularAnalysis]
	}
	a, goal, err := start(planner.Task{
		Options: plainOptions(context.Background()), Policy: &planner.Policy{},
	}).automaton(measure.Expr)
	if errors.Is(err, modular.ErrMaintained) {
		return netAutomaton(net, measure)
	}
	if err != nil {
		return nil, err
	}
	source, isFile := m.source.(markovAutomaton)
	if !isFile {
		return automaton.ToIMCA(a, goal), nil
	}
	file := *source.IMCAFile
	file.States = slices.Clone(file.States)
	for s := range file.States {
		file.States[s].Goal = goal(s + 1)
	}
	return &file, nil
}

func netAutomaton(whole *petri.Net, measure petri.Measure) (*automaton.IMCAFile, error) {
	net := *whole
	net.Measures = []petri.Measure{measure}
	net = *netio.PartForMeasures(&net)
	values, err := net.Values()
	if err != nil {
		return nil, err
	}
	for _, t := range net.Transitions {
		if t.Timing == petri.Periodic {
			return nil, fmt.Errorf("%w: a Markov automaton cannot express the periodic test %s", netfile.ErrInexpressible, t.Name)
		}
		if t.Timing > petri.Exponential {
			return nil, fmt.Errorf("%w: a Markov automaton has only exponential delays, and %s has another",
				netfile.ErrInexpressible, t.Name)
		}
	}
	graph := structure.Explore(&net, structure.LargeBudget)
	if !graph.Complete {
		return nil, work.Stopf(work.States, "the net has too many markings to write them one by one")
	}
	var all automaton.Automaton
	for _, state := range graph.States {
		var edges []automaton.Edge
		sum := 0.0
		for _, f := range state.Firings {
			edges, sum = append(edges, automaton.Edge{To: int32(f.To), Value: f.Rate}), sum+f.Rate
		}
		if !state.Vanishing {
			all.AddTimed(edges)
			continue
		}
		for i := range edges {
			edges[i].Value /= sum
		}
		all.AddInstant(edges)
	}
	a, old := all.Reduced()
	return automaton.ToIMCA(a, func(s int) bool {
		state := graph.States[old[s]]
		return net.Measures[0].Expr.Eval(func(leaf *petri.Expr) float64 {
			switch leaf.Op {
			case petri.OpParam:
				return values[leaf.Index]
			case petri.OpDeadlock:
				return petri.Bool(len(state.Firings) == 0).Value
			}
			return float64(state.Marking[leaf.Index])
		}) != 0
	}), nil
}
