package netio

import (
	"image"
	"math"
	"slices"

	"faultnet/internal/structure"
	"faultnet/petri"
)

// wire stands for all arcs between a place and a transition. Nodes are numbered places first.
type wire struct {
	place, transition int
	arcs              []int
	takes, puts       bool // neither holds if the transition only reads the place
	upwards           bool // the transition belongs above the place
	legs              []leg
}

func (w *wire) flows() bool { return w.takes || w.puts }

// newWires gathers the arcs, and decides which end of each wire belongs above the other. Causes go above their effects:
// a place above the transitions that read it, and otherwise whatever is nearer to where the tokens start.
func newWires(net *petri.Net, arcs []DrawnArc) (wires []*wire) {
	known := map[[2]int]*wire{}
	at := make([][]*wire, len(net.Places)+len(net.Transitions))
	for i, a := range arcs {
		ends := [2]int{a.Place, len(net.Places) + a.Transition}
		if known[ends] == nil {
			w := &wire{place: ends[0], transition: ends[1]}
			known[ends], wires = w, append(wires, w)
			at[w.place], at[w.transition] = append(at[w.place], w), append(at[w.transition], w)
		}
		known[ends].arcs = append(known[ends].arcs, i)
	}
	for i := range net.Transitions {
		for _, c := range structure.Changes(&net.Transitions[i]) {
			if w := known[[2]int{c.Place, len(net.Places) + i}]; w != nil {
				w.takes, w.puts = c.Takes, c.Adds
			}
		}
	}
	depths := flowDepths(net, at)
	for _, w := range wires {
		if w.upwards = w.puts; w.flows() && componentOf(net, w.place) == componentOf(net, w.transition) {
			w.upwards = depths[w.transition] < depths[w.place]
		}
	}
	return wires
}

func componentOf(net *petri.Net, node int) string {
	if node < len(net.Places) {
		return net.Places[node].Origin.Component
	}
	return net.Transitions[node-len(net.Places)].Origin.Component
}

// flowDepths gives the distance of each node from where the tokens of its component start, along the wires in which
// they flow, either way. They start at a transition that takes none, or else at a marked place.
func flowDepths(net *petri.Net, at [][]*wire) []int {
	depths := make([]int, len(at))
	spread := func(front []int) (reached []int) {
		for _, v := range front {
			depths[v] = 1
		}
		for i := 0; i < len(front); i++ {
			for _, w := range at[front[i]] {
				other := w.place + w.transition - front[i]
				if w.flows() && depths[other] == 0 && componentOf(net, other) == componentOf(net, front[i]) {
					depths[other], front = depths[front[i]]+1, append(front, other)
				}
			}
		}
		return front
	}
	has := func(v int, test func(*wire) bool) bool { return slices.ContainsFunc(at[v], test) }
	isMarked := func(v int) bool {
		return v < len(net.Places) && net.Places[v].Initial != nil && !structure.IsZero(net.Places[v].Initial)
	}
	isSource := func(v int) bool { return v >= len(net.Places) && !has(v, func(w *wire) bool { return w.takes }) }
	// What empties a gate stands beside what marks it, under the places that both read.
	isDriver := func(v int) bool {
		return isSource(v) || v >= len(net.Places) && !has(v, func(w *wire) bool { return w.puts }) &&
			has(v, func(w *wire) bool { return !w.flows() })
	}
	for start := range at {
		if depths[start] != 0 {
			continue
		}
		part := spread([]int{start})
		front := part[:1]
		if slices.ContainsFunc(part, isSource) {
			front = slices.DeleteFunc(slices.Clone(part), func(v int) bool { return !isDriver(v) })
		} else if marked := slices.IndexFunc(part, isMarked); marked >= 0 {
			front = part[marked : marked+1]
		}
		for _, v := range part {
			depths[v] = 0
		}
		spread(slices.Clone(front))
	}
	return depths
}

// draw gives the arcs of a wire their paths, from one that leads from the place to the transition. They run side by
// side, except that the two arcs of a test lie on each other, as one arrow with two heads.
func (w *wire) draw(path []image.Point, arcs []DrawnArc) {
	const apart = 9.0
	strands, count := make([]int, len(w.arcs)), 0
	for i, index := range w.arcs {
		if a := arcs[index]; i == 0 || a.Kind != Output || w.flows() || !IsOne(a.Weight) {
			count++
		}
		strands[i] = count - 1
	}
	if count > 1 && len(path) == 2 {
		path = []image.Point{path[0], path[0].Add(path[1]).Div(2), path[1]}
	}
	for i, index := range w.arcs {
		own, aside := slices.Clone(path), apart*(float64(strands[i])/float64(max(count-1, 1))-0.5)
		for k := 1; k < len(path)-1 && count > 1; k++ {
			along := path[k+1].Sub(path[k-1])
			scale := aside / max(1, math.Hypot(float64(along.X), float64(along.Y)))
			own[k] = path[k].Add(image.Pt(int(math.Round(scale*float64(along.Y))), -int(math.Round(scale*float64(along.X)))))
		}
		if arcs[index].Kind == Output {
			slices.Reverse(own)
		}
		arcs[index].Path = own
	}
}

// tidyPath drops the bends that a path between two centres does not need.
func tidyPath(path []image.Point) []image.Point {
	// A line from a centre that is no flatter than this passes the labels and the other nodes of its layer.
	isSteep := func(a, b image.Point) bool { return 4*abs(a.X-b.X) <= 5*abs(a.Y-b.Y) }
	if last := len(path) - 1; last == 3 && isSteep(path[0], path[last]) {
		return []image.Point{path[0], path[last]}
	}
	for range 2 {
		if isSteep(path[0], path[2]) && len(path) > 3 {
			path = slices.Delete(path, 1, 2)
		} else { // it leaves the node towards where it goes
			path[1].X += max(-PlaceRadius, min(PlaceRadius, (path[2].X-path[0].X)/8))
		}
		slices.Reverse(path)
	}
	kept := path[:1]
	for i := 1; i < len(path); i++ {
		last := kept[len(kept)-1]
		if i == len(path)-1 || path[i] != last && (path[i].X != last.X || path[i].X != path[i+1].X) {
			kept = append(kept, path[i])
		}
	}
	return kept
}

func abs(x int) int { return max(x, -x) }
