package solvable

import (
	"fmt"
	"hash/crc32"
	"math"
	"slices"
	"strings"

	"faultnet/internal/ctmc"
	"faultnet/internal/netio"
	"faultnet/internal/planner"
	"faultnet/internal/structure"
	"faultnet/netfile"
	"faultnet/petri"
)

// Request asks for the nets of one measure.
type Request struct {
	Format string
	Write  func(*petri.Net, netfile.Options) (*netfile.Export, error)
	// Source and Asked are the net and the measure as the user knows them.
	Source *petri.Net
	Asked  petri.Measure
	// Measure is that measure in the simple net, and Cone makes a task of it or of one of its parts.
	Measure petri.Measure
	Cone    func(petri.Measure) planner.Task
	Caveats []petri.Caveat // those that bear on the measure
}

type builder struct {
	Request
	*tool
	task   planner.Task            // of the cone at hand
	known  map[string]*fitted      // by question and chain
	owners map[*petri.Expr]*fitted // of the leaves that stand for figures
}

// refusal gives a cause for which no net will do. "It" is the tool or the measure.
func refusal(format string, args ...any) error { return netio.Refuse(petri.Origin{}, format, args...) }

var (
	errManyNets    = refusal("its independent modules would take more than %d nets", mostNets)
	errLongFormula = refusal("the formula that combines its independent modules would be too long to check")
)

// Make gives the nets, or an error that wraps netfile.ErrInexpressible if there are none.
func Make(request Request) (*netfile.Solvable, error) {
	i := slices.IndexFunc(tools, func(t tool) bool { return t.format == request.Format })
	if i < 0 {
		var formats []string
		for _, t := range tools {
			formats = append(formats, t.format)
		}
		return nil, fmt.Errorf("solvable nets are made for %s, and not for %q", strings.Join(formats, ", "), request.Format)
	}
	b := &builder{Request: request, tool: &tools[i], known: map[string]*fitted{}, owners: map[*petri.Expr]*fitted{}}
	formula, err := b.formula(b.Measure, b.Asked)
	var result *netfile.Solvable
	if err == nil {
		result, err = b.assemble(formula)
	}
	if isRefusal(err) {
		err = fmt.Errorf("there is no net from which %s can compute %s: %w", b.name, b.Asked.Name, err)
	}
	return result, err
}

func (b *builder) register(n *fitted) {
	for _, f := range n.figures {
		b.owners[f.leaf] = n
	}
}

// netsOf lists the nets whose figures a formula uses, in the order in which it names them.
func (b *builder) netsOf(formula *petri.Expr) (nets []*fitted) {
	structure.VisitLeaves(func(leaf *petri.Expr) {
		if n := b.owners[leaf]; n != nil {
			nets = union(nets, []*fitted{n})
		}
	}, formula)
	return nets
}

// assemble numbers the figures that a formula uses, and writes their nets.
func (b *builder) assemble(formula *petri.Expr) (*netfile.Solvable, error) {
	nets := b.netsOf(formula)
	switch {
	case len(nets) == 0:
		return nil, refusal("it is %v by the structure of the net alone, so there is nothing to compute", formula.Eval(nil))
	case len(nets) > mostNets:
		return nil, errManyNets
	case netio.ExprSize(mostTerms, formula) > mostTerms:
		return nil, errLongFormula
	}
	used := map[*petri.Expr]bool{}
	structure.VisitLeaves(func(leaf *petri.Expr) { used[leaf] = true }, formula)
	var figures []*figure
	for _, n := range nets {
		n.keep(used)
		for i := range n.figures {
			n.figures[i].leaf.Index, figures = len(figures), append(figures, &n.figures[i])
		}
	}
	// The tag keeps a figure of another measure, or of a net with other scales, from passing for one of these.
	asked := strings.ToLower(strings.Join(strings.Fields(b.Asked.Name), ""))
	tag := fmt.Sprintf("_%03x", crc32.ChecksumIEEE([]byte(asked+formulaText(formula, len(figures), "")))%0x1000)
	for i, f := range figures {
		f.Name = figureName(i, tag)
	}
	for k, n := range nets {
		b.finish(n, k, len(nets))
	}
	digits, err := b.digits(formula, figures)
	if err != nil {
		return nil, err
	}
	result := &netfile.Solvable{Formula: formula, FormulaText: formulaText(formula, len(figures), tag)}
	closing := b.closing(result.FormulaText, digits)
	result.Instructions = []string{b.steps}
	for k, n := range nets {
		written, lines, err := b.write(n, k, len(nets), closing)
		if err != nil {
			return nil, err
		}
		result.Nets, result.Instructions = append(result.Nets, written), append(result.Instructions, lines...)
	}
	result.Instructions = append(result.Instructions, closing...)
	return result, nil
}

func figureName(index int, tag string) string { return fmt.Sprint("figure", index+1, tag) }

func formulaText(formula *petri.Expr, figures int, tag string) string {
	names := &petri.Net{}
	for i := range figures {
		names.Parameters = append(names.Parameters, petri.Parameter{Name: figureName(i, tag)})
	}
	text := petri.NewParser(names, nil).FormatExpr(formula.Replace(func(leaf *petri.Expr) *petri.Expr {
		if leaf.Op == petri.OpPart {
			return petri.Param(leaf.Index)
		}
		return leaf
	}))
	return strings.ReplaceAll(text, "$", "")
}

// keep drops the figures that a formula does not use, with the transitions that show them.
func (n *fitted) keep(used map[*petri.Expr]bool) {
	for i, f := range slices.Backward(n.figures) {
		if used[f.leaf] {
			continue
		}
		if m := n.net.Measures[i]; m.Kind == petri.Throughput {
			n.net.Transitions = slices.Delete(n.net.Transitions, m.Transition, m.Transition+1)
			for later := i + 1; later < len(n.net.Measures); later++ {
				n.net.Measures[later].Transition--
			}
		}
		n.figures, n.net.Measures = slices.Delete(n.figures, i, i+1), slices.Delete(n.net.Measures, i, i+1)
	}
}

// finish gives a net distinct names, and the caveats.
func (b *builder) finish(n *fitted, index, count int) {
	net := n.net
	net.Name, net.Transitions = b.Source.Name, slices.Clone(net.Transitions)
	if count > 1 {
		net.Name = fmt.Sprintf("%s %d", net.Name, index+1)
	}
	if b.iteration == nil { // or else time has been rescaled
		net.TimeUnit = b.Source.TimeUnit
	}
	taken := map[string]bool{}
	for i, f := range n.figures {
		net.Measures[i].Name, taken[f.Name] = f.Name, true
	}
	distinct := func(name *string) {
		base := *name
		for i := 2; taken[strings.ToLower(*name)]; i++ {
			*name = fmt.Sprint(base, " ", i)
		}
		taken[strings.ToLower(*name)] = true
	}
	for i := range net.Places {
		distinct(&net.Places[i].Name)
	}
	for i := range net.Transitions {
		distinct(&net.Transitions[i].Name)
	}
	for i := 0; b.stores == nil && i < len(n.figures); i++ {
		net.Transitions[net.Measures[i].Transition].Name = n.figures[i].Name
	}
	for _, c := range b.Caveats {
		c.Places = nil
		net.Caveats = append(net.Caveats, c)
	}
}

// digits gives those of the measure that the tool can be expected to get right, or zero if that is up to its user.
func (b *builder) digits(formula *petri.Expr, figures []*figure) (int, error) {
	if b.iteration == nil {
		return 0, nil
	}
	values := make([]ctmc.Value, len(figures))
	for i, f := range figures {
		margin := f.expected*f.Accuracy + math.Pow10(-b.decimals)/2
		values[i] = ctmc.Value{Mid: f.expected, Lower: f.expected - margin, Upper: f.expected + margin}
	}
	v, err := planner.EncloseFormula(formula, nil, values)
	const fewest = 2
	relative := max(v.Upper-v.Mid, v.Mid-v.Lower) / math.Abs(v.Mid)
	if err != nil || !(relative <= math.Pow10(-fewest)) {
		return 0, refusal("the digits that it prints are too few for the formula")
	}
	return int(math.Round(-math.Log10(max(relative, leastAccuracy)))), nil
}

// closing gives the sentences that end the instructions.
func (b *builder) closing(formula string, digits int) []string {
	line := fmt.Sprintf("Then %s = %s", b.Asked.Name, formula)
	if unit := b.Source.TimeUnit; unit != "" && b.Asked.Kind == petri.MTTF {
		line += ", in " + unit
	} else if unit != "" && (b.Asked.Kind == petri.Frequency || b.Asked.Kind == petri.Throughput) {
		line += ", per " + unit
	}
	if digits == 0 {
		return []string{line + "."}
	}
	return []string{line + ".", fmt.Sprintf("Expect about %d right digits.", digits)}
}

// write gives the file of a net, and the sentences that say what to read from it.
func (b *builder) write(n *fitted, index, count int, closing []string) (netfile.SolvableNet, []string, error) {
	result, stored := netfile.SolvableNet{Net: n.net}, *n.net
	stored.Measures = slices.Clone(stored.Measures)
	for i, f := range n.figures {
		result.Figures = append(result.Figures, f.Figure)
		if f.Transient {
			stored.Measures[i] = untimed(stored.Measures[i])
		}
	}
	// The sentences name the places as the file does, which only writing it tells.
	draft, err := b.Write(&stored, netfile.Options{})
	if err != nil {
		return result, nil, err
	}
	var lines []string
	net := "the net"
	if count > 1 {
		net = fmt.Sprintf("net %d of %d", index+1, count)
	}
	if b.undrawn != "" && arcsOf(n.net) > drawnArcs {
		lines = append(lines, fmt.Sprintf("%s is slow to draw %s. To solve it without that, %s.", b.name, net, b.undrawn))
	}
	for _, f := range n.figures {
		meaning := f.meaning
		if f.place >= 0 {
			meaning = fmt.Sprintf(meaning, nameInFile(draft, "place", n.net.Places[f.place].Name))
		}
		lines = append(lines, fmt.Sprintf("From %s, read %s, which is %s.", net, f.Name, meaning))
	}
	if n.pauses != nil && b.iteration.racing {
		for _, t := range n.pauses {
			result.Balanced = append(result.Balanced, nameInFile(draft, "transition", n.net.Transitions[t].Name))
		}
		lines = append(lines, fmt.Sprintf("If the throughputs of %s differ in their first four digits, "+
			"%s has stopped early, as it does now and then; solve %s again.", strings.Join(result.Balanced, " and "), b.name, net))
	}
	inFile := slices.Concat([]string{b.steps}, lines, closing)
	if n.pauses != nil {
		inFile = append(inFile, "The pauses are no part of the model. They keep the iteration going until rare states have settled.")
	}
	if result.Export, err = b.Write(&stored, netfile.Options{Instructions: inFile}); err != nil {
		return result, nil, err
	}
	result.Warnings = nil // the limits that a writer warns of have been checked for this use of the net
	return result, lines, nil
}

// untimed gives the measure that a tool with a transient analysis of its own must store for one with a time.
func untimed(m petri.Measure) petri.Measure {
	if m.Kind == petri.Formula {
		m.Parts = []petri.Measure{untimed(m.Parts[0])}
	} else {
		m.Kind, m.Time = petri.Steady, 0
	}
	return m
}

func nameInFile(export *netfile.Export, kind, inNet string) string {
	for _, name := range export.Names {
		if name.Kind == kind && name.InNet == inNet {
			return name.InFile
		}
	}
	return inNet
}
