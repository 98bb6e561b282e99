package cutset

import (
	"slices"

	"faultnet/internal/bdd"
	"faultnet/internal/graph"
)

// A gate with negations under it is tested for being monotone on at most so many nodes, and with a decision
// diagram of at most so many. No benchmark set them: they cover the rules of one component.
const (
	localNodes   = 128
	localDiagram = 1 << 11
	localDepth   = 3 // of the monotone gates that the test looks into
)

// envelope holds two monotone nodes for a condition that may have negations. The first, upper, is the condition
// with every negated variable taken as true. The second, excess, holds wherever upper does and the condition does not.
type envelope struct {
	*Graph
	upper, excess int
	never, always int
	work          int
	unknown       bool // a cycle lies over a negation, and the nodes mean nothing

	source  *Graph
	negates []bool // the nodes of the source with a negation under them
	cyclic  []bool
	known   [][2]*enclosed // of each node of the source, and of its negation
}

// enclosed is a node of the source with negations pushed down to the variables.
type enclosed struct {
	upper, excess int
	needed        int
	operands      []*enclosed // nil for a negated variable or cycle, which is then the excess
}

func newEnvelope(g *Graph, top int) *envelope {
	e := &envelope{Graph: g.clone(), source: g, upper: top}
	e.never, e.always = e.Gate(1), e.Gate(0)
	e.excess = e.never
	if slices.ContainsFunc(g.nodes, func(n node) bool { return n.negation }) {
		e.known = make([][2]*enclosed, len(g.nodes))
		e.survey(top)
		root := e.enclose(top, 0)
		e.upper, e.excess = root.upper, root.excess
	}
	return e
}

func (e *envelope) survey(top int) {
	operands, _ := e.source.cone(top)
	e.negates, e.cyclic = make([]bool, len(operands)), make([]bool, len(operands))
	graph.Components(operands, func(members []int, cyclic bool) {
		negates := slices.ContainsFunc(members, func(v int) bool {
			return e.nodes[v].negation || slices.ContainsFunc(operands[v], func(w int) bool { return e.negates[w] })
		})
		for _, v := range members {
			e.negates[v], e.cyclic[v] = negates, cyclic
		}
	})
}

func (e *envelope) enclose(at, negated int) *enclosed {
	if known := e.known[at][negated]; known != nil {
		return known
	}
	var made *enclosed
	switch n := e.source.nodes[at]; {
	case n.negation:
		made = e.enclose(n.operands[0], 1-negated)
	case negated == 1 && !e.negates[at] && (n.variable || e.cyclic[at]):
		made = &enclosed{upper: e.always, excess: at}
	case negated == 0 && !e.negates[at]:
		made = &enclosed{upper: at, excess: e.never}
	case e.cyclic[at]:
		e.unknown = true
		made = &enclosed{upper: e.always, excess: e.never}
	default:
		made = e.encloseGate(n, negated)
	}
	e.known[at][negated] = made
	return made
}

func (e *envelope) encloseGate(n node, negated int) *enclosed {
	made := &enclosed{excess: e.never, needed: n.needed, operands: []*enclosed{}}
	if negated == 1 {
		made.needed = len(n.operands) - n.needed + 1
	}
	var uppers, excesses []int
	needed := made.needed
	for _, operand := range n.operands {
		inner := e.enclose(operand, negated)
		made.operands = append(made.operands, inner)
		if inner.upper == e.always {
			needed--
		} else {
			uppers = append(uppers, inner.upper)
		}
		if inner.excess != e.never {
			excesses = append(excesses, inner.excess)
		}
	}
	switch {
	case needed <= 0:
		made.upper = e.always
	case needed == 1 && len(uppers) == 1:
		made.upper = uppers[0]
	default:
		made.upper = e.Gate(needed, uppers...)
	}
	if excesses != nil && !e.isMonotone(made) {
		made.excess = e.Gate(1, excesses...)
		if made.needed > 1 {
			made.excess = e.Gate(2, made.upper, made.excess)
		}
	}
	return made
}

// isMonotone tries to prove that a gate equals its upper envelope, as "failed, or working and without input" does.
// It takes the monotone gates at some depth under it as free variables, which is sound and keeps the proof local.
func (e *envelope) isMonotone(gate *enclosed) bool {
	var uppers []int
	dirty := map[*enclosed]bool{gate: true}
	for open := slices.Clone(gate.operands); len(open) > 0; open = open[1:] {
		switch x := open[0]; {
		case len(open)+len(dirty) > localNodes:
			return false
		case x.excess == e.never:
			uppers = append(uppers, x.upper)
		case !dirty[x]:
			dirty[x] = true
			open = append(open, x.operands...)
		}
	}
	opened := map[int]bool{}
	for depth := 0; depth <= localDepth && len(opened)+len(uppers) <= localNodes; depth++ {
		t := localTest{envelope: e, builder: bdd.New(localDiagram), opened: opened}
		t.nodes, t.gates = map[int]bdd.Ref{}, map[*enclosed][2]bdd.Ref{}
		pair := t.gate(gate)
		e.work += stepsPerSet * (len(t.nodes) + len(t.gates))
		if t.builder.Err() != nil {
			return false
		}
		if pair[0] == pair[1] {
			return true
		}
		var deeper []int
		for _, at := range uppers {
			if !opened[at] && !e.nodes[at].variable {
				opened[at] = true
				deeper = append(deeper, e.nodes[at].operands...)
			}
		}
		if deeper == nil {
			break
		}
		uppers = deeper
	}
	return false
}

type localTest struct {
	*envelope
	builder   *bdd.Builder
	opened    map[int]bool // the monotone gates that are not taken as free variables
	nodes     map[int]bdd.Ref
	gates     map[*enclosed][2]bdd.Ref
	variables int
}

// gate gives the function of a gate that is not known to be monotone, and that of its upper envelope.
func (t *localTest) gate(x *enclosed) [2]bdd.Ref {
	if pair, ok := t.gates[x]; ok {
		return pair
	}
	var exact, upper []bdd.Ref
	for _, operand := range x.operands {
		var pair [2]bdd.Ref
		switch {
		case operand.excess == t.never:
			pair[0] = t.monotone(operand.upper)
			pair[1] = pair[0]
		case operand.operands == nil:
			pair = [2]bdd.Ref{t.builder.Not(t.monotone(operand.excess)), bdd.True}
		default:
			pair = t.gate(operand)
		}
		exact, upper = append(exact, pair[0]), append(upper, pair[1])
	}
	t.gates[x] = [2]bdd.Ref{t.builder.AtLeast(x.needed, exact...), t.builder.AtLeast(x.needed, upper...)}
	return t.gates[x]
}

func (t *localTest) monotone(at int) bdd.Ref {
	if f, ok := t.nodes[at]; ok {
		return f
	}
	n := t.Graph.nodes[at]
	if t.opened[at] || !n.variable && n.operands == nil {
		operands := make([]bdd.Ref, len(n.operands))
		for i, operand := range n.operands {
			operands[i] = t.monotone(operand)
		}
		t.nodes[at] = t.builder.AtLeast(n.needed, operands...)
	} else {
		t.nodes[at] = t.builder.Var(t.variables)
		t.variables++
	}
	return t.nodes[at]
}

// Monotone gives a simplified graph without negations, with the same variables, and the node that has the function of
// top in it. That saves work where many probabilities are wanted. It gives nil unless it can show that there is one.
func (g *Graph) Monotone(top int) (*Graph, int) {
	e := newEnvelope(g, top)
	if e.unknown || e.excess != e.never {
		return nil, 0
	}
	for v, n := range e.nodes {
		if n.negation {
			e.Define(v, 1)
		}
	}
	return e.Simplified(e.upper), e.upper
}
