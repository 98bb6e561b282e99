package graph

import "slices"

// Components calls visit with each strongly connected component of a graph, after those
// that it reaches, and says whether the component holds a cycle. It is the algorithm of Tarjan (1972)
// with an explicit stack, since a chain of places can be as long as the net.
func Components(next [][]int, visit func(members []int, cyclic bool)) {
	type frame struct{ vertex, edge, base int }
	done := len(next) + 1 // the order of a vertex whose component is complete
	order, low := make([]int, len(next)), make([]int, len(next))
	var open []int
	var path []frame
	count := 0
	enter := func(v int) {
		count++
		order[v], low[v] = count, count
		path = append(path, frame{vertex: v, base: len(open)})
		open = append(open, v)
	}
	for start := range next {
		if order[start] == 0 {
			enter(start)
		}
		for len(path) > 0 {
			top := &path[len(path)-1]
			v := top.vertex
			if top.edge < len(next[v]) {
				if w := next[v][top.edge]; order[w] == 0 {
					enter(w)
				} else {
					low[v] = min(low[v], low[w])
					top.edge++
				}
				continue
			}
			if low[v] == order[v] {
				members := open[top.base:]
				visit(members, len(members) > 1 || slices.Contains(next[v], v))
				for _, w := range members {
					low[w] = done
				}
				open = open[:top.base]
			}
			path = path[:len(path)-1]
		}
	}
}

// ClosedComponents is Components, but says whether each component is closed: no edge leaves it.
func ClosedComponents(next [][]int, visit func(members []int, closed bool)) {
	done := make([]bool, len(next))
	leaves := func(v int) bool { return slices.ContainsFunc(next[v], func(w int) bool { return done[w] }) }
	Components(next, func(members []int, _ bool) {
		visit(members, !slices.ContainsFunc(members, leaves))
		for _, v := range members {
			done[v] = true
		}
	})
}

// ComponentOf gives, for each vertex, one member that stands for its strongly connected component.
func ComponentOf(next [][]int) []int {
	component := make([]int, len(next))
	Components(next, func(members []int, _ bool) {
		for _, v := range members {
			component[v] = members[0]
		}
	})
	return component
}
