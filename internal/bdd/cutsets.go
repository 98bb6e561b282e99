package bdd

import "slices"

// CutSets is a family of sets of variables, held as a zero-suppressed diagram (Minato 1993).
type CutSets struct{ family *Diagram }

// CutSets finds the minimal sets of variables that make the function hold when they alone are
// true (Rauzy 1993), with at most limit nodes. Zero means DefaultLimit.
func (d *Diagram) CutSets(limit int) (*CutSets, error) {
	z := families{New(limit), map[[2]Ref]Ref{}}
	minimal := make([]Ref, len(d.nodes))
	minimal[True] = True
	for i := 2; i < len(minimal); i++ {
		n := d.nodes[i]
		minimal[i] = z.family(n.variable, minimal[n.low], z.without(minimal[n.high], minimal[n.low]))
	}
	family, err := z.Diagram(minimal[d.root])
	if err != nil {
		return nil, err
	}
	return &CutSets{family}, nil
}

// families builds families of sets. False is the empty family, and True holds the empty set alone.
type families struct {
	*Builder
	known map[[2]Ref]Ref
}

func (z families) family(variable int32, lacking, having Ref) Ref {
	if having == False {
		return lacking
	}
	return z.intern(node{variable, lacking, having})
}

// without drops from f each set that contains one of g. No set of g contains another.
func (z families) without(f, g Ref) Ref {
	switch {
	case f == False || g == True || f == g || z.err != nil:
		return False
	case g == False || f == True:
		return f
	}
	result, ok := z.known[[2]Ref{f, g}]
	if ok {
		return result
	}
	switch a, b := z.nodes[f], z.nodes[g]; {
	case a.variable > b.variable:
		result = z.without(f, b.low)
	case a.variable < b.variable:
		result = z.family(a.variable, z.without(a.low, g), z.without(a.high, g))
	default:
		result = z.family(a.variable, z.without(a.low, b.low), z.without(z.without(a.high, b.high), b.low))
	}
	if z.known[[2]Ref{f, g}] = result; len(z.known) > z.limit {
		z.err = ErrLimit
	}
	return result
}

// Count is the number of sets, which may be far more than could be listed.
func (c *CutSets) Count() float64 {
	count := make([]float64, len(c.family.nodes))
	count[True] = 1
	for i := 2; i < len(count); i++ {
		count[i] = count[c.family.nodes[i].low] + count[c.family.nodes[i].high]
	}
	return count[c.family.root]
}

// Likeliest lists at most n sets, by falling product of their variables' weights.
// The variables of each set are in ascending order.
func (c *CutSets) Likeliest(n int, weights []float64) [][]int {
	r := ranking{nodes: c.family.nodes, weights: weights, ranks: make([]rank, len(c.family.nodes))}
	r.ranks[True].found = []choice{{weight: 1}}
	var sets [][]int
	for k := 0; k < n && r.has(c.family.root, k); k++ {
		set := []int{}
		for f, i := c.family.root, k; f != True; {
			step, at := r.ranks[f].found[i], r.nodes[f]
			if f, i = at.low, step.index; step.high {
				f, set = at.high, append(set, int(at.variable))
			}
		}
		sets = append(sets, slices.Clip(set))
	}
	return sets
}

// ranking merges, at each node and only as far as it is asked, the ranked sets of its two branches.
type ranking struct {
	nodes   []node
	weights []float64
	ranks   []rank
}

type rank struct {
	found     []choice
	low, high int // how many sets of each branch are among them
}

type choice struct {
	weight float64
	high   bool
	index  int
}

// has finds the set of rank k under f, and tells whether there is one.
func (r *ranking) has(f Ref, k int) bool {
	at, n := &r.ranks[f], r.nodes[f]
	for f > True && len(at.found) <= k {
		low, high := choice{weight: -1}, choice{weight: -1}
		if r.has(n.low, at.low) {
			low = choice{r.ranks[n.low].found[at.low].weight, false, at.low}
		}
		if r.has(n.high, at.high) {
			high = choice{r.weights[n.variable] * r.ranks[n.high].found[at.high].weight, true, at.high}
		}
		switch {
		case low.weight < 0 && high.weight < 0:
			return false
		case high.weight >= low.weight:
			at.found, at.high = append(at.found, high), at.high+1
		default:
			at.found, at.low = append(at.found, low), at.low+1
		}
	}
	return k < len(at.found)
}
