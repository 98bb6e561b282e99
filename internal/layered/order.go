package layered

import (
	"cmp"
	"math"
	"slices"
)

// order fills the layers depth first, and then lessens the crossings.
func (a *arranger) order() {
	const sweeps = 8
	seen := map[*cell]bool{}
	for _, start := range a.nodes {
		for stack := []*cell{start}; len(stack) > 0; {
			c := stack[len(stack)-1]
			if stack = stack[:len(stack)-1]; seen[c] {
				continue
			}
			for len(a.layers) <= c.layer {
				a.layers = append(a.layers, nil)
			}
			seen[c], c.index, a.layers[c.layer] = true, len(a.layers[c.layer]), append(a.layers[c.layer], c)
			for _, l := range slices.Backward(slices.Concat(c.below, c.above)) {
				stack = append(stack, l.to)
			}
		}
	}
	var best [][]*cell
	for sweep, fewest := 0, math.MaxInt; sweep <= sweeps && fewest > 0; sweep++ {
		if sweep > 0 {
			a.sweep(sweep%2 == 0, sortByNeighbours)
		}
		for range 2 {
			a.sweep(true, func(layer []*cell, _ func(*cell) []link) { swapNeighbours(layer) })
		}
		if count := a.crossings(); count < fewest {
			fewest, best = count, nil
			for _, layer := range a.layers {
				best = append(best, slices.Clone(layer))
			}
		}
	}
	a.layers = best
	a.sweep(true, func(layer []*cell, _ func(*cell) []link) { renumber(layer) })
}

// sweep visits the layers downwards or upwards, each with the links to the one before it.
func (a *arranger) sweep(down bool, visit func(layer []*cell, links func(*cell) []link)) {
	for i := range a.layers {
		if down {
			visit(a.layers[i], func(c *cell) []link { return c.above })
		} else {
			visit(a.layers[len(a.layers)-1-i], func(c *cell) []link { return c.below })
		}
	}
}

func renumber(layer []*cell) {
	for i, c := range layer {
		c.index = i
	}
}

// end gives the place of a link's far end in the order of its layer.
func (l link) end() float64 { return float64(l.to.index) + l.at/float64(1+l.to.Left+l.to.Right) }

// sortByNeighbours orders the cells by the mean place of their neighbours. Those that have none stay where they are.
func sortByNeighbours(layer []*cell, links func(*cell) []link) {
	linked := slices.DeleteFunc(slices.Clone(layer), func(c *cell) bool { return len(links(c)) == 0 })
	for _, c := range linked {
		c.x = 0
		for _, l := range links(c) {
			c.x += l.end() / float64(len(links(c)))
		}
	}
	slices.SortStableFunc(linked, func(a, b *cell) int { return cmp.Compare(a.x, b.x) })
	for i, c := range layer {
		if len(links(c)) > 0 {
			layer[i], linked = linked[0], linked[1:]
		}
	}
	renumber(layer)
}

// swapNeighbours swaps the cells whose edges then cross less.
func swapNeighbours(layer []*cell) {
	const mostPairs = 1000
	for i := 1; i < len(layer); i++ {
		left, right, gain := layer[i-1], layer[i], 0
		if len(left.above)*len(right.above)+len(left.below)*len(right.below) > mostPairs {
			continue
		}
		for _, side := range [][2][]link{{left.above, right.above}, {left.below, right.below}} {
			for _, l := range side[0] {
				for _, r := range side[1] {
					gain += cmp.Compare(l.end(), r.end())
				}
			}
		}
		if gain > 0 {
			layer[i-1], layer[i], left.index, right.index = right, left, i, i-1
		}
	}
}

// crossings counts the pairs of edges that leave a layer in one order and reach the next in the other.
func (a *arranger) crossings() (count int) {
	for _, layer := range a.layers {
		var ends []float64
		for _, c := range layer {
			slices.SortFunc(c.below, func(l, r link) int { return cmp.Or(cmp.Compare(l.from, r.from), cmp.Compare(l.end(), r.end())) })
			for _, l := range c.below {
				ends = append(ends, l.end())
			}
		}
		count += inversions(ends)
	}
	return count
}

// inversions counts the pairs that are out of order, and sorts the list.
func inversions(list []float64) int {
	if len(list) < 2 {
		return 0
	}
	left, right := list[:len(list)/2], list[len(list)/2:]
	count, smaller := inversions(left)+inversions(right), 0
	for _, x := range left {
		for smaller < len(right) && right[smaller] < x {
			smaller++
		}
		count += smaller
	}
	slices.Sort(list)
	return count
}
