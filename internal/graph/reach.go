package graph

// Reach lists the roots and all that they lead to, each once, breadth first.
func Reach(next func(int) []int, roots ...int) []int {
	var found []int
	seen := map[int]bool{}
	visit := func(vertices []int) {
		for _, v := range vertices {
			if !seen[v] {
				seen[v], found = true, append(found, v)
			}
		}
	}
	visit(roots)
	for i := 0; i < len(found); i++ {
		visit(next(found[i]))
	}
	return found
}
