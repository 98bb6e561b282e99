package faulttree

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"faultnet/faulttree/internal/automaton"
	"faultnet/faulttree/internal/dft"
	"faultnet/faulttree/internal/modular"
	"faultnet/internal/graph"
	"faultnet/internal/option"
	"faultnet/internal/planner"
	"faultnet/internal/structure"
	"faultnet/petri"
)

// dynamicTree is a tree from a Galileo or Open-PSA file, or from OSATE.
type dynamicTree struct {
	*dft.Tree
	chosen bool // the user has named the dialect
	doubts []dft.Doubt

	// The first net sets these, and they stay.
	signal     map[int]int // of each place that stands for one
	notes      map[int][]petri.Caveat
	repairable bool
	inspected  string // an event whose inspection is more than a periodic test
}

func (m *Model) readGalileo(path, text string, options Options) ([]petri.Parameter, error) {
	dialect, known := map[Dialect]dft.Dialect{"": dft.Storm, Storm: dft.Storm, DFTCalc: dft.DFTCalc}[options.Dialect]
	if !known {
		return nil, fmt.Errorf("unknown dialect %q: choose %s or %s", options.Dialect, Storm, DFTCalc)
	}
	tree, warnings, err := dft.ReadGalileo(path, text, dialect)
	if err != nil {
		return nil, err
	}
	m.source, m.Top, m.Warnings = &dynamicTree{Tree: tree, chosen: options.Dialect != ""}, tree.Nodes[tree.Top].Name, warnings
	return tree.Parameters, nil
}

func (m *Model) readOpenPSA(path, text string, options Options) ([]petri.Parameter, error) {
	file, err := dft.ReadOpenPSA(path, text, dft.OpenPSAOptions{More: options.Include, Top: options.Top, TimeUnit: options.TimeUnit})
	if err != nil {
		return nil, err
	}
	m.source, m.Top, m.Warnings, m.Included = &dynamicTree{Tree: file.Tree}, file.Nodes[file.Top].Name, file.Warnings, file.Others
	for _, top := range file.Tops[1:] {
		m.OtherTops = append(m.OtherTops, file.Nodes[top].Name)
	}
	return file.Parameters, nil
}

func (t *dynamicTree) net(parameters []petri.Parameter) (*petri.Net, error) {
	values, err := valuesOf(parameters)
	if err == nil {
		err = t.CheckValues(values, func(p int) bool { return math.IsNaN(values[p]) })
	}
	if err != nil {
		return nil, err
	}
	g, notes := dft.Lower(t.Tree, values)
	net, places := dft.ToNet(t.Tree, g, parameters, values)
	byNode := map[int][]petri.Caveat{}
	for _, note := range append(notes, dft.Notes(t.Tree, g)...) {
		if places[note.Node] == dft.None || note.Dialect && t.chosen {
			continue
		}
		c := petri.Caveat{
			Kind: petri.Assumed, Text: note.Text, Places: []int{places[note.Node]}, Origin: t.Nodes[note.Node].Origin(""),
		}
		c.Direction = petri.HigherOrLower
		if note.Dialect {
			c.Text += "; Storm's reading is used unless " + option.Dialect.String() + " says otherwise"
		}
		for _, v := range note.Others {
			c.Places = append(c.Places, places[v])
		}
		net.Caveats = append(net.Caveats, c)
		for _, v := range append(note.Others, note.Node) {
			byNode[v] = append(byNode[v], c)
		}
	}
	for _, d := range t.readersCaveats(values) {
		d.Places = []int{places[d.Node]}
		net.Caveats, byNode[d.Node] = append(net.Caveats, d.Caveat), append(byNode[d.Node], d.Caveat)
	}
	if t.signal == nil {
		t.signal, t.notes = make(map[int]int, len(places)), byNode
		t.repairable = g.Above(func(n *dft.Signal) bool { return n.Life.Repair != 0 || n.Life.Maintained() })[t.Top] || g.Recovering()[t.Top]
		for v, place := range places {
			t.signal[place] = v
			if g.Nodes[v].Life.Inspected {
				t.inspected = g.Nodes[v].Source.Name
			}
		}
	}
	return net, nil
}

// dynamicEngine is a tree with its numbers.
type dynamicEngine struct {
	*dynamicTree
	*modular.Solver
	graph *dft.Graph
	// shocks are the common causes whose signal in the graph is what they leave behind, and not the net's instant.
	shocks map[int]bool
}

func (t *dynamicTree) bind(values []float64) (analyses, error) {
	if err := t.CheckValues(values, func(int) bool { return false }); err != nil {
		return nil, err
	}
	g, _ := dft.Lower(t.Tree, values)
	shocks := g.Separate()
	with := func(method modular.Solver) func(planner.Task) analysis {
		return func(task planner.Task) analysis {
			s := method
			s.Options, s.Whole = task.Options, s.Whole || !task.Uses(planner.Modules)
			s.Without = modular.Without{
				Forgetting: !task.Uses(planner.ConeOfInfluence), Order: !task.Uses(planner.PartialOrder),
				Symmetry: !task.Uses(planner.Symmetry),
			}
			return &dynamicEngine{t, &s, g, shocks}
		}
	}
	return analyses{
		planner.ModularAnalysis: with(modular.Solver{}),
		planner.OneModule:       with(modular.Solver{Whole: true}),
		planner.BayesianNetwork: with(modular.Solver{Hybrid: true}),
	}, nil
}

// node adds a condition to the graph.
func (d *dynamicEngine) node(e *petri.Expr) (int, error) {
	op, k := dft.OpAtLeast, e.Index
	switch e.Op {
	case petri.OpTokens:
		if v, ok := d.signal[e.Index]; ok && d.graph.Nodes[v].Role == "" && !d.shocks[v] {
			return v, nil
		}
		return 0, planner.ErrAboutNet
	case petri.OpConst:
		k = 1 - int(petri.Bool(e.Value != 0).Value)
	case petri.OpNot:
		op, k = dft.OpNot, 0
	case petri.OpAnd:
		k = len(e.Args)
	case petri.OpOr:
		k = 1
	case petri.OpAtLeast:
	default:
		return 0, planner.ErrAboutNet
	}
	in := make([]int, len(e.Args))
	for i, arg := range e.Args {
		var err error
		if in[i], err = d.node(arg); err != nil {
			return 0, err
		}
	}
	return d.graph.Add(dft.Gate(op, k, in...)), nil
}

func (d *dynamicEngine) signalOf(e *petri.Expr, ever bool) (int, error) {
	v, err := d.node(e)
	if err == nil && ever {
		v = modular.Ever(d.graph, v)
	}
	return v, err
}

func (d *dynamicEngine) chances(e *petri.Expr, ever bool, times []float64) ([]modular.Answer, error) {
	v, err := d.signalOf(e, ever)
	if err != nil {
		return nil, err
	}
	if !ever && len(times) == 1 && math.IsInf(times[0], 1) {
		answer, err := d.LongRun(d.graph, v)
		return []modular.Answer{answer}, err
	}
	return d.At(d.graph, v, times)
}

func (d *dynamicEngine) meanTime(e *petri.Expr) (modular.Answer, error) {
	v, err := d.node(e)
	if err != nil {
		return modular.Answer{}, err
	}
	return d.TimeToFailure(d.graph, v)
}

// overTime answers average, per_hour for each unit of time, and per_flight_hour for each flight.
func (d *dynamicEngine) overTime(m petri.Measure, calendar structure.Calendar) (modular.Answer, error) {
	v, err := d.node(m.Expr)
	switch {
	case err != nil:
		return modular.Answer{}, err
	case m.Kind == petri.Average:
		return d.Average(d.graph, v, m.Time)
	case m.Kind == petri.PerHour:
		return d.EntryRate(d.graph, v, m.Time)
	}
	return d.PerFlight(d.graph, v, calendar, m.Time)
}

// isAtTest tells whether a measure asks for the very time of a test that bears on it.
func (d *dynamicEngine) isAtTest(m petri.Measure) bool {
	v, err := d.node(m.Expr)
	return err == nil && m.Kind == petri.At && m.Time > 0 && slices.ContainsFunc(d.under(v), func(w int) bool {
		test := d.graph.Nodes[w].Life.Test
		return test.Interval > 0 && test.IsDue(m.Time)
	})
}

// under lists all that can influence a node, in order.
func (d *dynamicEngine) under(v int) []int {
	return slices.Sorted(slices.Values(graph.Reach(func(v int) []int { return d.graph.Nodes[v].Reads() }, v)))
}

func (d *dynamicEngine) caveats(e *petri.Expr) (caveats []petri.Caveat) {
	if v, err := d.node(e); err == nil && len(d.notes) > 0 {
		for _, w := range d.under(v) {
			caveats = append(caveats, d.notes[w]...)
		}
	}
	return caveats
}

func (d *dynamicEngine) automaton(e *petri.Expr) (*automaton.Automaton, automaton.Set, error) {
	v, err := d.node(e)
	if err != nil {
		return nil, nil, err
	}
	g, outputs := d.graph.Cone(v)
	if g.Any(func(n *dft.Signal) bool { return n.Life.General() }) {
		return nil, nil, errors.New("a Markov automaton cannot hold Weibull, log-normal or tabulated lifetimes")
	}
	states, err := modular.Explore(g, outputs, modular.ExploreOptions{Budget: d.Budget})
	if err != nil {
		return nil, nil, err
	}
	a, old := states.Reduced()
	return a, func(s int) bool { return states.Down[old[s]] == 1 }, nil
}
