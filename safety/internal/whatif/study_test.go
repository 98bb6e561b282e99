package whatif

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"faultnet/internal/numeric"
	"faultnet/petri"
	"faultnet/solve"
)

// unitNet gives a net in which unit i fails at the rate of parameter i, by transition i, and then marks
// place 2i+1. Repairs, if their rate is not zero, are the later transitions.
func unitNet(t *testing.T, repair float64, rates ...float64) *Net {
	t.Helper()
	net := &petri.Net{}
	move := func(from, to int, rate *petri.Expr) {
		net.Transitions = append(net.Transitions, petri.Transition{
			Name: fmt.Sprint("t", len(net.Transitions)), Timing: petri.Exponential, Rate: rate,
			Inputs: []petri.Arc{{Place: from}}, Outputs: []petri.Arc{{Place: to}},
		})
	}
	for i, rate := range rates {
		net.Parameters = append(net.Parameters, petri.Parameter{Name: fmt.Sprint("rate", i), Value: petri.Const(rate)})
		net.Places = append(net.Places, petri.Place{Name: fmt.Sprint("up", i), Initial: petri.Const(1)}, petri.Place{Name: fmt.Sprint("down", i)})
		move(2*i, 2*i+1, petri.Param(i))
	}
	for i := range rates {
		if repair > 0 {
			move(2*i+1, 2*i, petri.Const(repair))
		}
	}
	n, err := New(net, solve.Solve, solve.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	return n
}

func down(unit int) *petri.Expr { return petri.Tokens(2*unit + 1) }

func near(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-6*math.Abs(want)) {
		t.Errorf("%s is %.12g, want %.12g", what, got, want)
	}
}

// A cause of 1e-20 keeps its digits beside a likely one, since each lies in a module of its own.
func TestStudyOfIndependentModules(t *testing.T) {
	n := unitNet(t, 0, 0.5, 1e-20, 0.25)
	measure := petri.Measure{Kind: petri.Within, Time: 2, Expr: petri.Or(down(0), petri.And(down(1), down(2)))}
	s, err := n.Study(t.Context(), measure)
	if err != nil {
		t.Fatal(err)
	}
	a, b, c := -math.Expm1(-1), 2e-20, -math.Expm1(-0.5)
	near(t, "the value", s.Value(), a)

	slope, err := s.Slope(t.Context(), 2, 0.25, numeric.NewStencil(0.25, 1, 0, math.Inf(1)))
	if err != nil {
		t.Fatal(err)
	}
	near(t, "the slope", slope.Value, (1-a)*b*2*(1-c))

	perfect, err := s.Edited(t.Context(), Edit{Off: []int{1}})
	if err != nil {
		t.Fatal(err)
	}
	near(t, "the growth with a perfect unit", perfect.Growth.Value, -(1-a)*b*c)

	failed, err := s.Edited(t.Context(), Edit{Forced: []int{1}})
	if err != nil {
		t.Fatal(err)
	}
	near(t, "the value with a failed unit", failed.Value, a+(1-a)*c)
}

func TestLikeUnitsShareTheirSolutions(t *testing.T) {
	n := unitNet(t, 1, 0.1, 0.1, 0.1)
	s, err := n.Study(t.Context(), petri.Measure{Kind: petri.Steady, Expr: petri.AtLeast(2, down(0), down(1), down(2))})
	if err != nil {
		t.Fatal(err)
	}
	for p := range 3 {
		value, err := s.With(t.Context(), p, 0.25)
		if err != nil {
			t.Fatal(err)
		}
		const q, changed = 0.1 / 1.1, 0.25 / 1.25
		near(t, "the value", value, q*q+2*q*(1-q)*changed)
	}
}

func TestStructure(t *testing.T) {
	permanent, repaired := unitNet(t, 0, 1, 1, 1), unitNet(t, 1, 1, 1, 1)
	both := petri.And(down(0), down(2))
	if !permanent.IsPermanent(both) || repaired.IsPermanent(both) || permanent.IsPermanent(petri.Not(both)) {
		t.Error("only a monotone condition over units without repair is permanent")
	}
	groups := repaired.Groups([]*petri.Expr{down(0), down(1), both, down(2)})
	if !slices.EqualFunc(groups, [][]int{{0, 2, 3}, {1}}, slices.Equal) {
		t.Errorf("the groups are %v", groups)
	}
	if p := repaired.Piece(petri.Measure{Expr: both}); !slices.Equal(p.Transitions, []int{0, 2, 3, 5}) || len(p.Net.Places) != 4 {
		t.Errorf("the piece has the transitions %v and %d places", p.Transitions, len(p.Net.Places))
	}
}

func TestAtLeastAgainstEnumeration(t *testing.T) {
	events := []Chance{Of(1e-12), Of(0.3), Of(0.9), Of(1e-3), Of(0.5)}
	for k := range len(events) + 2 {
		var want Chance
		for outcome := range 1 << len(events) {
			product, count := 1.0, 0
			for i, e := range events {
				product, count = product*[]float64{e.No, e.Yes}[outcome>>i&1], count+outcome>>i&1
			}
			if count >= k {
				want.Yes += product
			} else {
				want.No += product
			}
		}
		got := AtLeast(k, events)
		near(t, fmt.Sprint("at least ", k), got.Yes, want.Yes)
		near(t, fmt.Sprint("fewer than ", k), got.No, want.No)
	}
}
