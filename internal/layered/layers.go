package layered

import (
	"cmp"
	"math"
	"slices"

	"faultnet/internal/graph"
)

// Ranks numbers the nodes so that most edges, and all firm ones, lead to a higher number. [Arrange] puts
// the two ends of each edge one above the other in that order.
func Ranks(nodes int, edges []Edge) []int {
	out, next := make([][]Edge, nodes), make([][]int, nodes)
	for _, e := range edges {
		out[e.From], next[e.From] = append(out[e.From], e), append(next[e.From], e.To)
	}
	r := &ranker{out: out, open: make([]bool, nodes), waiting: make([]int, nodes), firm: make([]int, nodes)}
	ranks, lowest := make([]int, nodes), nodes
	graph.Components(next, func(members []int, _ bool) { // each after those that it leads to
		lowest -= len(members)
		for i, v := range r.sort(slices.Sorted(slices.Values(members))) {
			ranks[v] = lowest + i
		}
	})
	return ranks
}

type ranker struct {
	out           [][]Edge
	open          []bool // the nodes of the present loop that have no rank yet
	waiting, firm []int  // how many edges from those lead to each, and how many of them are firm
}

// count adds a step for the edges from a node to the open ones, and lists those.
func (r *ranker) count(v, step int) (reached []int) {
	for _, e := range r.out[v] {
		if !r.open[e.To] {
			continue
		}
		r.waiting[e.To], reached = r.waiting[e.To]+step, append(reached, e.To)
		if e.Firm {
			r.firm[e.To] += step
		}
	}
	return reached
}

// sort orders the nodes of a loop. Where all wait for another, the one with most edges out and fewest in goes next.
func (r *ranker) sort(members []int) (order []int) {
	for _, v := range members {
		r.open[v] = true
	}
	for _, v := range members {
		r.count(v, 1)
	}
	slices.SortStableFunc(members, func(v, w int) int { return r.waiting[v] - len(r.out[v]) - r.waiting[w] + len(r.out[w]) })
	var ready []int
	for possible := slices.Clone(members); len(order) < len(members); {
		var v int
		if len(ready) > 0 {
			v, ready = ready[0], ready[1:]
		} else {
			v, possible = possible[0], possible[1:]
		}
		if !r.open[v] || r.firm[v] > 0 {
			continue
		}
		r.open[v], order = false, append(order, v)
		reached := r.count(v, -1)
		possible = append(possible, reached...)
		ready = append(ready, slices.DeleteFunc(reached, func(w int) bool { return r.waiting[w] > 0 })...)
	}
	return order
}

type layerer struct {
	Spacing
	nodes        []Node
	above, below [][]int // among the free nodes
	layers       []int
}

// assignLayers takes edges that all lead to a higher rank.
func assignLayers(nodes []Node, edges []Edge, ranks []int, spacing Spacing) []int {
	n := len(nodes)
	l := &layerer{Spacing: spacing, nodes: nodes, above: make([][]int, n), below: make([][]int, n), layers: make([]int, n)}
	pull := make([]int, n) // how much shorter the edges get if a node moves down
	for _, e := range edges {
		pull[e.From], pull[e.To] = pull[e.From]+1, pull[e.To]-1
		if nodes[e.From].Pin == Free && nodes[e.To].Pin == Free {
			l.below[e.From], l.above[e.To] = append(l.below[e.From], e.To), append(l.above[e.To], e.From)
		}
	}
	free := slices.DeleteFunc(numbers(n), func(v int) bool { return nodes[v].Pin != Free })
	byRank := slices.SortedFunc(slices.Values(free), func(v, w int) int { return ranks[v] - ranks[w] })
	for _, v := range byRank {
		for _, w := range l.below[v] {
			l.layers[w] = max(l.layers[w], l.layers[v]+1)
		}
	}
	for _, v := range slices.Backward(byRank) {
		if len(l.below[v]) > 0 && pull[v] >= 0 {
			l.layers[v] = l.layers[slices.MinFunc(l.below[v], func(a, b int) int { return l.layers[a] - l.layers[b] })] - 1
		}
	}
	// A large graph comes out somewhat wider than high.
	area := 0
	for _, v := range free {
		area += l.width(v) * (nodes[v].Height + l.Layers)
	}
	l.Widest = max(l.Widest, int(math.Sqrt(float64(3*area))))
	first := 0
	if slices.ContainsFunc(nodes, func(n Node) bool { return n.Pin == Top }) {
		first = 1
	}
	end := l.shelve(free, first)
	for v := range nodes {
		if nodes[v].Pin == Bottom {
			l.layers[v] = end
		}
	}
	return l.layers
}

func (l *layerer) width(v int) int { return l.nodes[v].Left + l.nodes[v].Right + l.Nodes }

// shelve puts the connected parts side by side from a layer on, and under each other where that gets too wide.
// It gives the layer after the last.
func (l *layerer) shelve(nodes []int, first int) (end int) {
	seen, used := make([]bool, len(l.nodes)), 0
	end = first
	for _, start := range nodes {
		if seen[start] {
			continue
		}
		part := l.connected(start, seen)
		width, depth := l.fold(part)
		if used > 0 && used+width > l.Widest {
			first, used = end, 0
		}
		for _, v := range part {
			l.layers[v] += first
		}
		used, end = used+width, max(end, first+depth)
	}
	return end
}

// connected lists the nodes of a part, with neighbours close together.
func (l *layerer) connected(start int, seen []bool) (part []int) {
	for stack := []int{start}; len(stack) > 0; {
		v := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; !seen[v] {
			seen[v], part = true, append(part, v)
			near := slices.Concat(l.below[v], l.above[v])
			slices.Reverse(near)
			stack = append(stack, near...)
		}
	}
	return part
}

// fold numbers the layers of a part from 0, and splits those that are too wide.
func (l *layerer) fold(part []int) (width, depth int) {
	slices.SortStableFunc(part, func(v, w int) int { return cmp.Compare(l.layers[v], l.layers[w]) })
	for len(part) > 0 {
		count, total := 0, 0
		for ; count < len(part) && l.layers[part[count]] == l.layers[part[0]]; count++ {
			total += l.width(part[count])
		}
		rows := min(count, (total+l.Widest-1)/l.Widest)
		for row := range slices.Chunk(part[:count], (count+rows-1)/rows) {
			used := 0
			for _, v := range row {
				l.layers[v], used = depth, used+l.width(v)
			}
			width, depth = max(width, used), depth+1
		}
		part = part[count:]
	}
	return width, depth
}
