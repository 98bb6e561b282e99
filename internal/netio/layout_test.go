package netio

import (
	"fmt"
	"image"
	"slices"
	"strings"
	"testing"

	"faultnet/internal/testkit"
	"faultnet/petri"
)

func TestNothingOverlaps(t *testing.T) {
	for seed := range uint64(80) {
		net := testkit.RandomNet(seed, testkit.Shape{Components: 1 + int(seed%9), Coupling: 0.6, Immediate: 0.2, Decades: 1})
		if seed%2 == 0 { // with its gates and loops
			r, err := Prepare(net, &Target{})
			if err != nil {
				t.Fatal(err)
			}
			net = r.Net
		}
		var labels []Label
		for i := range len(net.Places) + len(net.Transitions) {
			labels = append(labels, Label{strings.Repeat("a", 1+i*7%30), strings.Repeat("b", i*5%20)})
		}
		if err := checkDrawing(net, Layout(net, labels)); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
	}
}

func checkDrawing(net *petri.Net, d *Drawing) error {
	var taken []image.Rectangle
	take := func(box, frame image.Rectangle, own func(DrawnArc) bool) error {
		if slices.ContainsFunc(taken, box.Overlaps) || !box.In(frame) {
			return fmt.Errorf("%v overlaps something or leaves its frame", box)
		}
		taken = append(taken, box)
		if i := slices.IndexFunc(d.Arcs, func(a DrawnArc) bool { return !own(a) && crosses(a.Path, box) }); i >= 0 {
			return fmt.Errorf("the arc %v crosses %v", d.Arcs[i].Path, box)
		}
		return nil
	}
	none, frames := func(DrawnArc) bool { return false }, map[string]image.Rectangle{}
	for i, c := range d.Clusters {
		frames[c.Component] = c.Frame
		if !c.Frame.In(image.Rectangle{Max: d.Size}) ||
			slices.ContainsFunc(d.Clusters[:i], func(other Cluster) bool { return other.Frame.Overlaps(c.Frame) }) {
			return fmt.Errorf("the frame of %s is on another, or off the sheet", c.Title)
		}
		if err := take(c.Heading, c.Frame, none); err != nil {
			return err
		}
	}
	for node, at := range slices.Concat(d.Places, d.Transitions) {
		const half = PlaceRadius - 3 // of the square that stands for a node
		frame := frames[componentOf(net, node)]
		ends := func(a DrawnArc) bool { return a.Place == node || len(net.Places)+a.Transition == node }
		if err := take(image.Rect(-half, -half, half, half).Add(at.Point), frame, ends); err != nil {
			return err
		}
		if err := take(at.Label.Inset(1), frame, none); err != nil {
			return err
		}
	}
	for _, a := range d.Arcs {
		from, to := d.Places[a.Place].Point, d.Transitions[a.Transition].Point
		if a.Kind == Output {
			from, to = to, from
		}
		if a.Path[0] != from || a.Path[len(a.Path)-1] != to {
			return fmt.Errorf("the arc %v does not lead from %v to %v", a.Path, from, to)
		}
	}
	return nil
}

func TestANetWhoseTokensMoveBetweenComponentsHasOneFrame(t *testing.T) {
	for owner, frames := range map[string]int{"a": 2, "c": 1} {
		r := &Lowered{Places: []string{"p", "q"}, Transitions: []string{"t"}, Net: &petri.Net{
			Places:      []petri.Place{{Origin: petri.Origin{Component: "a"}}, {Origin: petri.Origin{Component: "b"}}},
			Transitions: []petri.Transition{{Inputs: one(0), Outputs: one(1), Origin: petri.Origin{Component: owner}}},
		}}
		if got := len(r.Layout().Clusters); got != frames {
			t.Errorf("with the transition in %s there are %d frames, want %d", owner, got, frames)
		}
	}
}

// In a long ring of states whose transitions all feed one place, the lanes would grow with the square of the net.
func TestALargeNetGetsFewBends(t *testing.T) {
	const states = 1000
	net := &petri.Net{Places: make([]petri.Place, states+1)}
	net.Places[0].Initial = petri.Const(1)
	for i := range states {
		net.Transitions = append(net.Transitions, petri.Transition{Inputs: one(i), Outputs: one((i + 1) % states), Tests: one(states)})
	}
	bends := 0
	for _, a := range Layout(net, make([]Label, 2*states+1)).Arcs {
		bends += len(a.Bends())
	}
	if bends > 30*states {
		t.Errorf("the arcs have %d bends", bends)
	}
}

func crosses(path []image.Point, box image.Rectangle) bool {
	for i, b := range path[1:] {
		a := path[i]
		if min(a.X, b.X) > box.Max.X || max(a.X, b.X) < box.Min.X || min(a.Y, b.Y) > box.Max.Y || max(a.Y, b.Y) < box.Min.Y {
			continue
		}
		side := func(x, y int) int { return (b.X-a.X)*(y-a.Y) - (b.Y-a.Y)*(x-a.X) }
		sides := []int{side(box.Min.X, box.Min.Y), side(box.Min.X, box.Max.Y), side(box.Max.X, box.Min.Y),
			side(box.Max.X, box.Max.Y)}
		if slices.Min(sides) <= 0 && slices.Max(sides) >= 0 {
			return true
		}
	}
	return false
}
