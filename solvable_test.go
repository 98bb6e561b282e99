package faultnet

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"faultnet/internal/formattest"
	"faultnet/internal/planner"
	"faultnet/internal/structure"
	"faultnet/internal/testkit"
	"faultnet/netfile"
	"faultnet/petri"
	"faultnet/pnml"
)

var solvableSeeds = flag.Uint64("solvable-seeds", 16, "how many random models get solvable nets")

// parts builds a net of independent parts, each of which has the places Up and Down.
type parts struct {
	petri.Net
	down []*petri.Expr
}

func (n *parts) place(name string, tokens float64) []petri.Arc {
	n.Places = append(n.Places, petri.Place{Name: fmt.Sprint("p", len(n.down), ".", name), Initial: petri.Const(tokens)})
	return []petri.Arc{{Place: len(n.Places) - 1}}
}

func (n *parts) move(from, to []petri.Arc, timing petri.Timing, rate float64) {
	if rate > 0 {
		n.Transitions = append(n.Transitions, petri.Transition{
			Name: fmt.Sprint("t", len(n.Transitions)), Timing: timing, Rate: petri.Const(rate), Inputs: from, Outputs: to})
	}
}

// add adds a part that is down from the start with some chance, fails at a rate and is repaired at a rate. Any may be zero.
func (n *parts) add(chance, failure, repair float64) *parts {
	up, down := n.place("Up", petri.Bool(chance == 0).Value), n.place("Down", 0)
	if chance > 0 {
		undrawn := n.place("New", 1)
		n.move(undrawn, down, petri.Immediate, chance)
		n.move(undrawn, up, petri.Immediate, 1-chance)
	}
	n.move(up, down, petri.Exponential, failure)
	n.move(down, up, petri.Exponential, repair)
	n.down = append(n.down, petri.Tokens(down[0].Place))
	return n
}

// randomParts has draws, permanent failures and repairs under two votes that may share parts.
func randomParts(seed uint64) *petri.Net {
	r, n := rand.New(rand.NewPCG(seed, 2)), &parts{}
	maybe := func(chance, least, decades float64) float64 {
		return petri.Bool(r.Float64() < chance).Value * least * math.Pow(10, decades*r.Float64())
	}
	drawn, repaired := r.Float64(), r.Float64()
	for range 2 + r.IntN(3) {
		if chance := maybe(drawn, 1e-8, 7.5); chance > 0 {
			n.add(chance, maybe(0.2, 1e-6, 3), 0)
		} else {
			n.add(0, maybe(1, 1e-8, 5), maybe(repaired, 0.01, 2))
		}
	}
	vote := func(of []*petri.Expr) *petri.Expr { return petri.AtLeast(1+r.IntN(len(of)), of...) }
	failed := vote([]*petri.Expr{vote(n.down[:2]), vote(n.down[1+r.IntN(len(n.down)-1):])})
	for _, kind := range []petri.MeasureKind{petri.Steady, petri.MTTF, petri.Within, petri.At, petri.Frequency} {
		n.Measures = append(n.Measures, petri.Measure{Name: kind.String(), Kind: kind, Expr: failed, Time: 100})
	}
	return &n.Net
}

func solvableNets(t *testing.T, net *petri.Net, m petri.Measure, format string) (*netfile.Solvable, error) {
	t.Helper()
	s, err := (&Model{Net: net}).ExportSolvable(t.Context(), ExportOptions{Format: format, Measures: []petri.Measure{m}})
	if err != nil && !errors.Is(err, netfile.ErrInexpressible) {
		t.Fatalf("%s, %s for %s: %v", net.Name, m.Name, format, err)
	}
	return s, err
}

// byFormula solves the nets with the reference solver, which shares no code with the export, and applies the formula.
func byFormula(t *testing.T, s *netfile.Solvable, format string) float64 {
	t.Helper()
	var figures []float64
	for _, n := range s.Nets {
		net := n.Net
		if strings.HasPrefix(format, "pipe") {
			net = asPIPESeesIt(t, n)
		}
		chain, err := testkit.Explore(net, 1000)
		if err != nil {
			t.Fatal(err)
		}
		for _, m := range net.Measures {
			figures = append(figures, chain.Value(m))
		}
	}
	return s.Formula.Eval(func(leaf *petri.Expr) float64 { return figures[leaf.Index] })
}

// asPIPESeesIt reads a file, and checks that it has nothing that PIPE gets wrong.
func asPIPESeesIt(t *testing.T, n netfile.SolvableNet) *petri.Net {
	t.Helper()
	net, _, err := pnml.Read(netfile.Source{Data: n.Data})
	if err != nil {
		t.Fatal(err)
	}
	net.Measures = nil
	for _, f := range n.Figures {
		i := slices.IndexFunc(net.Transitions, func(t petri.Transition) bool { return t.Name == f.Name })
		net.Measures = append(net.Measures, petri.Measure{Name: f.Name, Kind: petri.Throughput, Transition: i})
	}
	if slices.ContainsFunc(net.Transitions, func(t petri.Transition) bool { return t.Timing != petri.Exponential }) {
		t.Error("the net has immediate transitions")
	}
	g := structure.Explore(net, structure.LargeBudget)
	if closed, _ := g.Classes(); closed != 1 || g.Dead() {
		t.Error("the net can end")
	}
	return net
}

func hasTime(m petri.Measure) bool { return m.Kind.HasTime() }

func TestSolvableNetsGiveTheMeasure(t *testing.T) {
	formats, solved, asked := []string{"pipe2", "pipe5", "timenet", "storm", "greatspn", "prism", "pnml"}, 0, 0
	for seed := range *solvableSeeds {
		for _, net := range []*petri.Net{randomParts(seed), formattest.RandomNet(seed)} {
			reference, err := testkit.Explore(net, 40)
			for i := 0; err == nil && i < len(net.Measures); i++ {
				m, format := net.Measures[i], formats[(int(seed)+i)%len(formats)]
				if i%2 == int(seed)%2 && !hasTime(m) {
					format = formats[seed/2%2]
				}
				want := reference.Value(m)
				s, err := solvableNets(t, net, m, format)
				switch {
				case err == nil:
					solved, asked = solved+1, asked+1
					if got := byFormula(t, s, format); !formattest.Close(got, want) {
						t.Errorf("seed %d, %s for %s is %v, but %v by %s", seed, m.Name, format, want, got, s.FormulaText)
					}
				case strings.Contains(err.Error(), "infinite") != math.IsInf(want, 1):
					t.Errorf("seed %d: the value is %v: %v", seed, want, err)
				case strings.Contains(err.Error(), "structure of the net alone"):
					var stated float64
					_, value, _ := strings.Cut(err.Error(), ": it is ")
					if _, _ = fmt.Sscan(value, &stated); !formattest.Close(stated, want) {
						t.Errorf("seed %d: the value is %v: %v", seed, want, err)
					}
				case !math.IsInf(want, 1) && !slices.ContainsFunc(planner.Leaves(m), hasTime):
					asked++
					t.Logf("seed %d: %v", seed, err)
				}
			}
		}
	}
	if solved < int(*solvableSeeds) || solved < asked*9/10 {
		t.Errorf("only %d of %d measures got a net", solved, asked)
	}
}

func repeated(count int, add func(n *parts, i float64)) *parts {
	n := &parts{}
	for i := range count {
		add(n, float64(i+1))
	}
	return n
}

func TestLargeModelsGetSmallNets(t *testing.T) {
	series := repeated(40, func(n *parts, i float64) { n.add(0, i*1e-7, 0.1) })
	draws := repeated(40, func(n *parts, _ float64) { n.add(1e-9, 0, 0) })
	alike := repeated(36, func(n *parts, _ float64) { n.add(0, 1e-4, 0) })
	unlike := repeated(20, func(n *parts, i float64) { n.add(0, i*1e-3, 1) })
	twins := repeated(30, func(n *parts, _ float64) { n.add(0, 0.001, 0.999) })
	lastOf36, all20 := 0.0, 1.0
	for i := 1.0; i <= 36; i++ {
		lastOf36 += 1 / (i * 1e-4)
	}
	for i := 1.0; i <= 20; i++ {
		all20 *= i * 1e-3 / (1 + i*1e-3)
	}
	for _, c := range []struct {
		name string
		*parts
		kind         petri.MeasureKind
		needed, nets int
		want         float64
	}{
		{"failures in series", series, petri.MTTF, 1, 1, 1 / 820e-7},
		{"draws in series", draws, petri.Within, 1, 1, -math.Expm1(40 * math.Log1p(-1e-9))},
		{"more lumped states than PIPE 2.5 has places", alike, petri.MTTF, 36, 1, lastOf36},
		{"independent modules", unlike, petri.Steady, 20, 20, all20},
		{"modules that are alike", twins, petri.Steady, 1, 1, 1 - math.Pow(0.999, 30)},
	} {
		for _, format := range []string{"pipe2", "pipe5"} {
			m := petri.Measure{Name: c.name, Kind: c.kind, Expr: petri.AtLeast(c.needed, c.down...), Time: 1}
			s, err := solvableNets(t, &c.Net, m, format)
			if err != nil {
				t.Error(err)
				continue
			}
			if got := byFormula(t, s, format); !formattest.Close(got, c.want) || len(s.Nets) != c.nets {
				t.Errorf("%s for %s: %v from %d nets, want %v from %d", c.name, format, got, len(s.Nets), c.want, c.nets)
			}
			if places := len(s.Nets[0].Net.Places); format == "pipe2" && places > 31 {
				t.Errorf("%s has %d places", c.name, places)
			}
		}
	}
	m := petri.Measure{Name: "ten of twenty", Kind: petri.MTTF, Expr: petri.AtLeast(10, unlike.down...)}
	if _, err := solvableNets(t, &unlike.Net, m, "pipe5"); err == nil || !strings.Contains(err.Error(), "states") {
		t.Errorf("a net that cannot fit gives %v", err)
	}
}

// If the product of two draws were a rate of the net, the tool would only repeat it.
func TestSolvableNetLeavesTheDrawsToTheTool(t *testing.T) {
	n := (&parts{}).add(0.3, 0, 0).add(0.2, 0, 0)
	s, err := solvableNets(t, &n.Net, petri.Measure{Name: "both", Expr: petri.And(n.down...)}, "timenet")
	if err != nil {
		t.Fatal(err)
	}
	var rates []float64
	for _, transition := range s.Nets[0].Net.Transitions {
		if !strings.HasPrefix(transition.Name, "restart") {
			rates = append(rates, transition.Rate.Value)
		}
	}
	slices.Sort(rates)
	if !slices.Equal(rates, []float64{0.2, 0.3, 0.7, 0.8}) || !formattest.Close(byFormula(t, s, "timenet"), 0.06) {
		t.Errorf("the rates are %v, and the formula is %s", rates, s.FormulaText)
	}
}

func TestSolvableNetsWithOtherDelays(t *testing.T) {
	// A unit is down for a mean time of 3 in each cycle of 4.
	erlang, fixed := formattest.Unit(1, petri.Erlang, 3, 1), formattest.Unit(1, petri.Deterministic, 3)
	if s, err := solvableNets(t, erlang, erlang.Measures[0], "pipe2"); err != nil || !formattest.Close(byFormula(t, s, "pipe2"), 0.75) {
		t.Errorf("Erlang phases give %v, %v", s, err)
	}
	s, err := solvableNets(t, fixed, fixed.Measures[0], "timenet")
	if err != nil {
		t.Fatal(err)
	}
	formattest.Expect(t, s.Nets[0].Net, s.FormulaText, 0.75)
	// The unit fails a mean time of 4 after the start: 1 to wear, and then 3.
	failing := formattest.Unit(1, petri.Deterministic, 3)
	failing.Places = append(failing.Places, petri.Place{Name: "Failed"})
	failing.Transitions[1].Outputs = []petri.Arc{{Place: len(failing.Places) - 1}}
	life := petri.Measure{Name: "life", Kind: petri.MTTF, Expr: petri.Tokens(len(failing.Places) - 1)}
	s, err = solvableNets(t, failing, life, "timenet")
	if err != nil {
		t.Fatal(err)
	}
	formattest.Expect(t, s.Nets[0].Net, s.FormulaText, 4)
	tested := formattest.Unit(1, petri.Periodic, 3, 3)
	for cause, net := range map[string]*petri.Net{"deterministic delay": fixed, "periodic test": tested} {
		_, err := (&Model{Net: net}).ExportSolvable(t.Context(), ExportOptions{Format: "pipe5", Measures: net.Measures})
		if err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("a %s gives %v", cause, err)
		}
	}
}
