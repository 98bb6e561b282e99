package bdd

// Prob is a probability P and its complement Q, each to full relative accuracy.
type Prob struct{ P, Q float64 }

// Diagram is one function, apart from its builder. It never changes, so it may be shared.
type Diagram struct {
	nodes []node // the constants first, and children before their parents
	root  Ref
}

// Diagram copies f out, or says why the builder gave up.
func (b *Builder) Diagram(f Ref) (*Diagram, error) {
	if b.err != nil {
		return nil, b.err
	}
	d := &Diagram{nodes: []node{b.nodes[False].node, b.nodes[True].node}}
	copies := make([]Ref, f+1)
	var visit func(Ref) Ref
	visit = func(f Ref) Ref {
		if f <= True {
			return f
		}
		if copies[f] == False {
			n := b.nodes[f].node
			n.low, n.high = visit(n.low), visit(n.high)
			copies[f], d.nodes = Ref(len(d.nodes)), append(d.nodes, n)
		}
		return copies[f]
	}
	d.root = visit(f)
	return d, nil
}

// Size counts the nodes, the two constants included.
func (d *Diagram) Size() int { return len(d.nodes) }

// Holds evaluates the function.
func (d *Diagram) Holds(value func(variable int) bool) bool {
	f := d.root
	for f > True {
		if n := d.nodes[f]; value(int(n.variable)) {
			f = n.high
		} else {
			f = n.low
		}
	}
	return f == True
}

// Probability is the chance that the function holds, if the variables are independent.
func (d *Diagram) Probability(variables []Prob) Prob {
	var small [24]Prob
	return d.upward(variables, small[:0])[d.root]
}

// upward gives the probability of every node, in room that may be nil.
func (d *Diagram) upward(variables, room []Prob) []Prob {
	if cap(room) < len(d.nodes) {
		room = make([]Prob, len(d.nodes))
	}
	of := room[:len(d.nodes)]
	of[False], of[True] = Prob{0, 1}, Prob{1, 0}
	for i := 2; i < len(of); i++ {
		n := d.nodes[i]
		v, low, high := variables[n.variable], of[n.low], of[n.high]
		of[i] = Prob{v.P*high.P + v.Q*low.P, v.P*high.Q + v.Q*low.Q}
	}
	return of
}

// Birnbaum gives the function's probability and, for each variable, how much greater that is
// with the variable true than with it false. For a monotone function a small importance keeps
// about twelve digits, even beside a large probability.
func (d *Diagram) Birnbaum(variables []Prob) (Prob, []float64) {
	g := gaps{nodes: d.nodes, variables: variables, of: d.upward(variables, nil)}
	importance, reach := make([]float64, len(variables)), make([]float64, len(d.nodes))
	reach[d.root] = 1
	for i := len(d.nodes) - 1; i >= 2; i-- {
		if n := d.nodes[i]; reach[i] != 0 {
			reach[n.high] += reach[i] * variables[n.variable].P
			reach[n.low] += reach[i] * variables[n.variable].Q
			importance[n.variable] += reach[i] * g.between(n.high, n.low)
		}
	}
	return g.of[d.root], importance
}

// gaps computes differences between the probabilities of nodes.
type gaps struct {
	nodes     []node
	variables []Prob
	of        []Prob
	known     map[[2]Ref]float64
}

// between is P(f) - P(g). Where that would cancel, it descends both functions together.
func (s *gaps) between(f, g Ref) float64 {
	const cancels = 1e-4
	if f == g {
		return 0
	}
	a, b := s.of[f].P, s.of[g].P
	if a+b > 1 {
		a, b = s.of[g].Q, s.of[f].Q
	}
	if !(max(a-b, b-a) < cancels*a) || f <= True || g <= True {
		return a - b
	}
	gap, ok := s.known[[2]Ref{f, g}]
	if !ok {
		top := min(s.nodes[f].variable, s.nodes[g].variable)
		f0, f1 := s.nodes[f].branches(f, top)
		g0, g1 := s.nodes[g].branches(g, top)
		gap = s.variables[top].P*s.between(f1, g1) + s.variables[top].Q*s.between(f0, g0)
		if s.known == nil {
			s.known = map[[2]Ref]float64{}
		}
		s.known[[2]Ref{f, g}] = gap
	}
	return gap
}
