package solvable

import (
	"fmt"
	"slices"

	"faultnet/internal/planner"
	"faultnet/internal/structure"
	"faultnet/petri"
	"faultnet/solve/internal/decompose"
	"faultnet/solve/internal/reduce"
)

// inSeries combines independent conditions of which any makes the condition of a part hold.
func (b *builder) inSeries(p part) (*petri.Expr, error) {
	if p.model == nil {
		return nil, nil
	}
	terms := decompose.InSeries(p.model, p.goal)
	if len(terms) == 1 {
		return nil, nil
	}
	// Those that draws decide share a net.
	var drawn, others []reduce.Ref
	for _, term := range terms {
		if slices.ContainsFunc(p.with(term).net.Transitions, structure.IsTimed) {
			others = append(others, term)
		} else {
			drawn = append(drawn, term)
		}
	}
	if drawn != nil && others != nil {
		terms = slices.Concat(others, []reduce.Ref{p.model.Or(drawn...)})
	}
	sum := zero
	for i, term := range slices.Backward(terms) {
		module := p.with(term)
		module.name = fmt.Sprintf("%s by module %d", p.name, i+1)
		if module.Expr.Op == petri.OpTokens && module.net.Places[module.Expr.Index].Derived == nil {
			module.name = module.net.Places[module.Expr.Index].Name
		}
		chance, err := b.ofPart(module)
		if err != nil {
			return nil, err
		}
		sum = plus(chance, times(minus(one, chance), sum)) // in which no small probability is lost
		if len(b.netsOf(sum)) > mostNets {
			return nil, errManyNets
		}
	}
	return sum, nil
}

// diagram gives that of a part, or nil if it does not split.
func (b *builder) diagram(p part) (*decompose.Diagram, error) {
	if p.model == nil {
		return nil, nil
	}
	d, err := decompose.NewDiagram(b.task, p.model, p.goal)
	if planner.IsDeclined(err) {
		return nil, nil
	}
	return d, err
}

// composed gives the lumped product of the modules of a first passage, which for some cause cannot be enumerated.
func (b *builder) composed(p part, cause error) (*chain, error) {
	d, err := b.diagram(p)
	if err != nil {
		return nil, err
	} else if d == nil {
		return nil, cause
	}
	product, goal, err := d.Composed()
	if planner.IsDeclined(err) {
		return nil, fmt.Errorf("%w, and lumping leaves too many", cause)
	} else if err != nil {
		return nil, err
	}
	c := &chain{}
	for i := range int32(product.States()) {
		s := state{name: fmt.Sprint("state ", i+1), reward: petri.Bool(goal.Has(i)).Value}
		for e := range product.Edges(i) {
			s.edges = with(s.edges, edge{to: int(e.To), rate: product.Rates[e.Label]})
		}
		c.add(s)
	}
	for _, m := range product.Start {
		c.start = with(c.start, edge{to: int(m.State), rate: m.P})
	}
	return c, nil
}

// modules holds the independent modules of a condition. Its methods do not apply if it has no diagram.
type modules struct {
	*builder
	whole   part
	diagram *decompose.Diagram
	parts   []part
	chains  []*chain // whose rewards are the classes plus 1; nil for a module that the condition ignores
}

func (b *builder) split(p part) (*modules, error) {
	d, err := b.diagram(p)
	if d == nil {
		return &modules{}, err
	}
	m := &modules{b, p, d, make([]part, len(d.Classes)), make([]*chain, len(d.Classes))}
	for _, n := range d.Nodes[decompose.Holds+1:] {
		if m.chains[n.Module] != nil {
			continue
		}
		module, reward := p, zero
		net, classes, _ := p.model.Emit(d.Classes[n.Module]...)
		for class, holds := range classes {
			reward = petri.Apply(petri.OpIf, holds, petri.Const(float64(class+1)), reward)
		}
		module.net = net
		m.parts[n.Module] = module
		m.chains[n.Module], err = b.enumerate(net, nil, valueOf(reward))
		if isRefusal(err) {
			return &modules{}, nil
		} else if err != nil {
			return nil, err
		}
	}
	return m, nil
}

// inSequence gives the long-run probability from one net, if every module ends in one class or another.
func (m *modules) inSequence() (*petri.Expr, error) {
	if m.diagram == nil || m.whole.Kind != petri.Steady {
		return nil, nil
	}
	outcomes := make([]*chain, len(m.chains))
	for i, c := range m.chains {
		if c == nil {
			continue
		}
		if len(slices.DeleteFunc(c.closedClasses(), c.isUniform)) > 0 {
			return nil, nil
		}
		unfolded, err := withDraws(c, m.parts[i].net)
		if err != nil {
			return nil, err
		}
		outcomes[i] = unfolded.outcomeChain(c.rewardOf)
	}
	c := inSequence(m.diagram, outcomes)
	if c == nil {
		return nil, nil
	}
	chances, err := m.outcomes(c, m.whole.named)
	return chances.of(1), err
}

// oneByOne gives each module its nets, and combines them as the diagram does.
func (m *modules) oneByOne() (*petri.Expr, error) {
	if m.diagram == nil {
		return nil, nil
	}
	earlier := len(m.known)
	shares := make([]distribution, len(m.chains))
	chances := []*petri.Expr{decompose.Fails: zero, decompose.Holds: one}
	for _, n := range m.diagram.Nodes[len(chances):] {
		if shares[n.Module] == nil {
			var err error
			if shares[n.Module], err = m.classShares(n.Module); err != nil {
				return nil, err
			}
			if len(m.known) > earlier+mostNets {
				return nil, errManyNets
			}
		}
		sum := zero
		for class, next := range n.Next {
			sum = plus(sum, times(shares[n.Module].of(float64(class+1)), chances[next]))
		}
		chances = append(chances, sum)
	}
	return chances[m.diagram.Root], nil
}

func (m *modules) classShares(module int) (distribution, error) {
	c := m.chains[module]
	return m.ofChain(m.parts[module], c, func(reward float64) string {
		var names []string
		for _, s := range c.states {
			if s.reward == reward && len(names) < 2 {
				names = append(names, s.name)
			}
		}
		if len(names) == 1 {
			return names[0]
		}
		return fmt.Sprintf("module %d class %v", module+1, reward)
	})
}
