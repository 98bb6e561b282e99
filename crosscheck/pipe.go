package crosscheck

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"

	"faultnet"
	"faultnet/internal/diag"
	"faultnet/internal/input"
	"faultnet/internal/netio"
	"faultnet/internal/option"
	"faultnet/internal/structure"
	"faultnet/netfile"
	"faultnet/petri"
	"faultnet/pnml"
)

// pipeAccuracy is what the stopping rule of PIPE's iteration leaves of a probability, in absolute terms.
const pipeAccuracy = 1e-5

// pipeNet is a file that PIPE may have solved.
type pipeNet struct {
	*petri.Net // as it reads back
	export     *netfile.Export
	scale      float64 // of the rates
	// The indexes by what a report shows: PIPE 2.5 the name of a node, and PIPE 5 its identifier.
	places, transitions map[string]int
	markings            func() *structure.ReachabilityGraph
}

func newPIPENet(export *netfile.Export, version *pipeVersion) *pipeNet {
	net, _, err := pnml.Read(netfile.Source{Data: export.Data})
	doc, docErr := input.ParseXML("", string(export.Data))
	if err != nil || docErr != nil {
		return nil
	}
	index := func(tag string, count int) map[string]int {
		byName := map[string]int{}
		elements := doc.Root.FindElements("./net/" + tag)
		for i, e := range elements[:min(len(elements), count)] {
			shown := e.SelectAttrValue("id", "")
			if name := e.FindElement("name/value"); name != nil && version == pipe2 {
				shown = cmp.Or(name.Text(), shown)
			}
			byName[joined(wordsOf(shown))] = i
		}
		return byName
	}
	return &pipeNet{
		Net: net, export: export, scale: netio.Scale(string(export.Data)),
		places: index("place", len(net.Places)), transitions: index("transition", len(net.Transitions)),
		markings: sync.OnceValue(func() *structure.ReachabilityGraph { return structure.Explore(net, structure.SmallBudget) }),
	}
}

// misfit says why a report is not of this net, or gives nil.
func (n *pipeNet) misfit(r *pipeReport) *misfit {
	for table := tokenTable; table <= bareTable; table++ {
		has := map[int]bool{}
		for _, row := range r.tables[table] {
			i, known := n.nodes(r, table)[row.name]
			if !known {
				return &misfit{row: &row}
			}
			has[i] = true
		}
		if r.tables[table] == nil || table == bareTable {
			continue
		}
		for _, node := range n.rowsOf(table) {
			if !has[node.index] {
				return &misfit{missing: node.name}
			}
		}
	}
	return nil
}

// misfit is a row that a net lacks, or a node that a report lacks.
type misfit struct {
	row     *pipeRow
	missing string
}

func (n *pipeNet) nodes(r *pipeReport, table pipeTable) map[string]int {
	if table == bareTable {
		if _, ok := n.places[r.tables[table][0].name]; ok {
			return n.places
		}
	}
	if table == tokenTable {
		return n.places
	}
	return n.transitions
}

type node struct {
	index int
	name  string
}

// rowsOf lists what a whole table has: all places, or the timed transitions that can fire.
func (n *pipeNet) rowsOf(table pipeTable) (nodes []node) {
	if table == tokenTable {
		for i, p := range n.Places {
			nodes = append(nodes, node{i, p.Name})
		}
		return nodes
	}
	fires := make([]bool, len(n.Transitions))
	for _, s := range n.markings().States {
		for _, f := range s.Firings {
			fires[f.Transition] = fires[f.Transition] || !s.Vanishing
		}
	}
	for i, t := range n.Transitions {
		if fires[i] {
			nodes = append(nodes, node{i, t.Name})
		}
	}
	return nodes
}

// figure gives the mean tokens of a place or the throughput of a transition.
func (n *pipeNet) figure(r *pipeReport, table pipeTable, index int) answer {
	nodes, what := n.transitions, "throughputs"
	if table == tokenTable {
		nodes, what = n.places, "mean tokens"
	}
	for _, row := range slices.Concat(r.tables[table], r.tables[bareTable]) {
		if i, ok := nodes[row.name]; ok && i == index {
			return row.answer
		}
	}
	if table == throughputTable && r.tables[table] != nil { // PIPE 5 leaves out what never fires
		return answer{rounded: true}
	}
	return answer{err: diag.Errorf(diag.Pos{File: r.path}, "it lacks the table of %s, or the row that is needed there", what)}
}

// plainNets lists the plain exports from which PIPE may have given a measure, the likeliest first.
func (in *intake) plainNets(version *pipeVersion, m petri.Measure, guess int) (nets []*pipeNet) {
	add := func(key string, options faultnet.ExportOptions) {
		key = version.format + " " + key
		net, known := in.exports.nets[key]
		if !known {
			options.Format = version.format
			if export, err := in.model.Export(options); err == nil {
				net = newPIPENet(export, version)
			}
			in.exports.nets[key] = net
		}
		if net != nil {
			nets = append(nets, net)
		}
	}
	if in.named || guess < mostGuesses {
		add("one "+m.Name, faultnet.ExportOptions{Measures: []petri.Measure{m}})
		add("part "+m.Name, faultnet.ExportOptions{Measures: []petri.Measure{m}, Part: true})
	}
	if in.named && len(in.measures) > 1 {
		add("all", faultnet.ExportOptions{Measures: in.measures})
		add("parts", faultnet.ExportOptions{Measures: in.measures, Part: true})
	}
	add("none", faultnet.ExportOptions{})
	if own := in.ownNet(version); own != nil { // whose scale may differ from that of an export
		nets = slices.Insert(nets, 0, own)
	}
	return nets
}

// ownNet gives the model's file, if PIPE can have opened that itself.
func (in *intake) ownNet(version *pipeVersion) *pipeNet {
	net, known := in.exports.nets[version.format]
	if !known && in.model.Kind == "pnml" {
		if text, err := input.ReadText(in.model.Files[0]); err == nil && !strings.Contains(text, "www.pnml.org") {
			net = newPIPENet(&netfile.Export{Data: []byte(text)}, version)
		}
		in.exports.nets[version.format] = net
	}
	return net
}

// takePIPE finds the nets that a report may be of, and takes the measures from it.
func (in *intake) takePIPE(ctx context.Context, r *pipeReport) error {
	if in.exports.nets == nil {
		in.exports.nets = map[string]*pipeNet{}
	}
	if isSolvable, err := in.takeSolvablePIPE(ctx, r); isSolvable {
		return err
	}
	var misfits []*misfit
	var refusal error
	fits, used := map[*pipeNet]bool{}, false
	for guess, m := range in.candidates {
		var lack error
		for _, net := range in.plainNets(r.version, m, guess) {
			if _, known := fits[net]; !known {
				misfit := net.misfit(r)
				fits[net], misfits = misfit == nil, append(misfits, misfit)
			}
			if !fits[net] {
				continue
			}
			a := in.fromPlainNet(r, net, m)
			if lack = a.err; lack == nil {
				b := brought{Opinion: opinionOf(r.path), answer: a, remark: net.remark()}
				b.Version, used = r.version.name, true
				in.offer(m, b)
				break
			}
			if refusal == nil || errors.Is(refusal, errNotStationary) {
				refusal = lack
			}
		}
		if lack != nil {
			in.lacks[m.Name] = lack
		}
	}
	switch {
	case used:
		return nil
	case refusal != nil:
		return refusal
	default:
		return r.errOtherNet(misfits)
	}
}

// remark passes on a warning of the export that may explain a wrong result.
func (n *pipeNet) remark() string {
	for _, warning := range n.export.Warnings {
		if !strings.Contains(warning, "cannot store") && !strings.Contains(warning, "multiplied by") {
			cause, _, _ := strings.Cut(warning, "; ")
			return "the export warns that " + cause
		}
	}
	return ""
}

func (r *pipeReport) errOtherNet(misfits []*misfit) error {
	at := diag.Pos{File: r.path}
	const advice = "it belongs to another net or another measure, so give the same model and measures as for the export"
	for _, m := range misfits {
		if m != nil && m.row == nil && !r.closed {
			return diag.Errorf(at, "the file is cut off, or belongs to another net: it has no row for %s", m.missing)
		}
	}
	for _, m := range misfits {
		if m != nil && m.row == nil {
			return diag.Errorf(at, "it has no row for %s; %s", m.missing, advice)
		}
	}
	for _, m := range misfits {
		if m != nil {
			return diag.Errorf(m.row.pos, "the net for %s has nothing called %.40q; %s", r.version.name, m.row.name, advice)
		}
	}
	return diag.Errorf(at, "this model has no net for %s; %s, with %s", r.version.name, advice, option.Measure)
}

var errNotStationary = errors.New("PIPE gives only long-run probabilities, means and throughputs of a plain export")

// fromPlainNet computes a measure from the report on a net.
func (in *intake) fromPlainNet(r *pipeReport, n *pipeNet, m petri.Measure) answer {
	reading := plainReading{r, n, in.model.Net}
	if i := slices.IndexFunc(n.Measures, func(s petri.Measure) bool { return s.Name == m.Name }); i >= 0 && n.export.Names != nil {
		reading.source = n.Net
		return reading.measure(n.Measures[i], m.Name)
	}
	if len(n.Places) < len(in.model.Net.Places) {
		return answer{err: diag.Errorf(diag.Pos{File: r.path}, "it is of a part of the net that does not give %s", m.Name)}
	}
	return reading.measure(m, m.Name)
}

// plainReading reads measures off the report on a plain export, in which the model's places keep their indexes.
type plainReading struct {
	report *pipeReport
	net    *pipeNet
	source *petri.Net // to which the measure belongs
}

func (p plainReading) measure(m petri.Measure, name string) answer {
	parameters, _ := p.source.Values() // the intake has seen any error
	var parts []answer
	switch {
	case m.Kind == petri.Formula:
		for _, part := range m.Parts {
			parts = append(parts, p.measure(part, name))
		}
		return evaluate(m.Expr, parameters, parts)
	case m.Kind == petri.Throughput:
		return p.throughput(m.Transition, name)
	case m.Kind == petri.Steady && p.net.placeFor(m.Expr, parameters) != nil:
		return p.measure(petri.Measure{Kind: petri.Mean, Expr: p.net.placeFor(m.Expr, parameters)}, name)
	case m.Kind == petri.Mean && netio.Linear(m.Expr):
		formula := m.Expr.Replace(func(leaf *petri.Expr) *petri.Expr {
			if leaf.Op != petri.OpTokens {
				return leaf
			}
			a := p.net.figure(p.report, tokenTable, leaf.Index)
			a.margin += pipeAccuracy
			parts = append(parts, a)
			return &petri.Expr{Op: petri.OpPart, Index: len(parts) - 1}
		})
		return evaluate(formula, parameters, parts)
	case m.Kind == petri.Steady || m.Kind == petri.Mean:
		return p.overStates(m, name, parameters)
	default:
		return answer{err: fmt.Errorf("%s: %w; for %s, export with %s", p.report.path, errNotStationary, name, option.Solvable)}
	}
}

// placeFor gives a place that holds one token while a condition holds, and else none, or nil.
func (n *pipeNet) placeFor(condition *petri.Expr, parameters []float64) *petri.Expr {
	graph := n.markings()
	if len(structure.LeafIndices(petri.OpDeadlock, condition)) > 0 || !graph.Complete && condition.Op != petri.OpTokens {
		return nil
	}
	for _, place := range structure.LeafIndices(petri.OpTokens, condition) {
		differs := func(s structure.State) bool {
			holds := valueIn(condition, parameters, s.Marking) != 0
			return !s.Vanishing && float64(s.Marking[place]) != petri.Bool(holds).Value
		}
		if !slices.ContainsFunc(graph.States, differs) {
			return petri.Tokens(place)
		}
	}
	return nil
}

func valueIn(e *petri.Expr, parameters []float64, marking structure.Marking) float64 {
	return e.Eval(func(leaf *petri.Expr) float64 {
		if leaf.Op == petri.OpParam {
			return parameters[leaf.Index]
		}
		return float64(marking[leaf.Index])
	})
}

// throughput adds up the transitions that do the work of one.
func (p plainReading) throughput(transition int, name string) answer {
	workers := []int{transition}
	if p.source != p.net.Net && p.net.export.Names != nil {
		workers = nil
		names := slices.DeleteFunc(slices.Clone(p.net.export.Names), func(n netfile.Name) bool { return n.Kind != "transition" })
		for t, n := range names { // in the order of the file
			if n.InNet == p.source.Transitions[transition].Name {
				workers = append(workers, t)
			}
		}
	}
	sum := answer{rounded: true}
	for _, t := range workers {
		a, rate := p.net.figure(p.report, throughputTable, t), p.net.Transitions[t].Rate
		if p.net.Transitions[t].Timing != petri.Exponential {
			a.err = diag.Errorf(diag.Pos{File: p.report.path}, "PIPE shows no throughput of an immediate transition, as %s needs", name)
		}
		if a.err != nil {
			return a
		}
		sum.value, sum.margin = sum.value+a.value/p.net.scale, sum.margin+a.margin/p.net.scale
		if rate.Op == petri.OpConst {
			sum.margin += rate.Value * pipeAccuracy
		}
	}
	return sum
}

// overStates computes a measure from the tables of all states and of their probabilities.
func (p plainReading) overStates(m petri.Measure, name string, parameters []float64) answer {
	states, columns, cells := p.report.tables[distributionTable], p.report.tables[tokenTable], p.report.markings
	width := len(columns) + 1
	lacking := answer{err: diag.Errorf(diag.Pos{File: p.report.path}, "it lacks the tables of states that %s needs; "+
		"give the whole report, or export the net with this measure, which then gets a place", name)}
	if states == nil || columns == nil || len(cells) < len(states)*width ||
		len(structure.LeafIndices(petri.OpDeadlock, m.Expr)) > 0 {
		return lacking
	}
	markings := map[string]structure.Marking{}
	for row := range slices.Chunk(cells[len(cells)-len(states)*width:], width) {
		marking := make(structure.Marking, len(p.net.Places))
		for i, column := range columns { // the two tables have the places in the same order
			tokens, err := strconv.ParseInt(row[i+1].text, 10, 32)
			if err != nil {
				return lacking
			}
			marking[p.net.places[column.name]] = int32(tokens)
		}
		markings[row[0].text] = marking
	}
	sum := answer{margin: pipeAccuracy, rounded: true}
	for _, state := range states {
		marking := markings[state.name]
		if marking == nil || state.err != nil {
			return lacking
		}
		weight := valueIn(m.Expr, parameters, marking)
		if m.Kind == petri.Steady {
			weight = petri.Bool(weight != 0).Value
		}
		sum.value, sum.margin = sum.value+weight*state.answer.value, sum.margin+max(weight, -weight)*state.margin
	}
	return sum
}
