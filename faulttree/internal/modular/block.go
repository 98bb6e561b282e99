package modular

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"faultnet/faulttree/internal/automaton"
	"faultnet/faulttree/internal/dft"
	"faultnet/internal/ctmc"
	"faultnet/internal/planner"
	"faultnet/internal/work"
)

// block is a dynamic module, as a chain or as a network.
type block struct {
	outputs int
	nested  bool // it has shared or cascaded spares
	chain   *chain
	network *Network
}

func (b *block) method() string {
	if b.chain != nil {
		return "Markov chain"
	}
	if b.nested {
		return hybridMethod + " extended to shared and cascaded spares by nested quadrature"
	}
	return hybridMethod
}

func (b *block) states() int {
	if b.chain != nil {
		return b.chain.TimedStates()
	}
	return b.network.States()
}

// signature is the same for two graphs only if they behave alike.
func signature(g *dft.Graph, outputs []int, moments int) string {
	var text strings.Builder
	fmt.Fprint(&text, outputs, moments > 1)
	for v := range g.Nodes {
		n := &g.Nodes[v]
		fmt.Fprintln(&text, label(n), n.In, n.Active, n.Rivals, n.Bars)
	}
	return text.String()
}

// block makes a block, or finds one like it. A limit above zero lowers that on its states.
func (s *Solver) block(g *dft.Graph, outputs []int, moments, limit int) (*block, error) {
	key := signature(g, outputs, moments)
	if s.blocks[key] == nil {
		budget := s.Budget
		if limit > 0 {
			budget = capped(budget, limit)
		}
		b, err := s.newBlock(g, outputs, moments, budget, limit == 0)
		if err != nil {
			return nil, err
		}
		if s.blocks == nil {
			s.blocks = map[string]*block{}
		}
		s.blocks[key] = b
	}
	return s.blocks[key], nil
}

func capped(budget work.Budget, states int) work.Budget {
	if budget.MaxStates == 0 || budget.MaxStates > states {
		budget.MaxStates = states
	}
	return budget
}

func (s *Solver) newBlock(g *dft.Graph, outputs []int, moments int, budget work.Budget, lazy bool) (*block, error) {
	if g.Any(func(n *dft.Signal) bool { return n.Life.Maintained() }) {
		return nil, ErrMaintained
	}
	markovian := !g.Any(func(n *dft.Signal) bool { return n.Life.General() })
	obstacle := obstacle(g)
	if obstacle != "" {
		if !markovian || moments > 1 || s.Hybrid {
			return nil, planner.Decline("the " + hybridMethod + " does not apply, since " + obstacle)
		}
		return s.newChain(g, outputs, budget, lazy)
	}
	small, moved, err := s.collapse(g, outputs)
	if err != nil {
		return nil, err
	}
	if markovian && moments == 1 && !s.Hybrid {
		if len(g.Nodes)-len(small.Nodes) < worthCollapsing {
			return s.newChain(g, outputs, budget, lazy)
		}
		if b, err := s.newChain(g, outputs, capped(budget, min(modestChain, modestChainBytes/len(g.Nodes))),
			false); !work.Reached(err, work.States) {
			return b, err
		}
	}
	network, err := newNetwork(small, moved, ExploreOptions{Budget: capped(budget, mostNetworkStates), Without: s.Without})
	if err != nil {
		if markovian && moments == 1 && !s.Hybrid {
			return s.newChain(g, outputs, budget, lazy)
		}
		return nil, err
	}
	nested := small.Any(func(n *dft.Signal) bool { return n.Rivals != nil || n.Op == dft.OpLatch })
	return &block{outputs: len(outputs), network: network, nested: nested}, nil
}

// cases counts the joint cases of some outputs.
func cases(outputs, moments int) int {
	return int(min(math.Pow(float64(moments+1), float64(outputs)), 1<<30))
}

// digit is the case of one output within a joint case.
func digit(joint, output, moments int) int { return joint / cases(output, moments) % (moments + 1) }

// solve gives the probability of each case, for each row of moments.
func (b *block) solve(rows [][]float64, o ctmc.Options) ([][]automaton.Range, error) {
	if b.chain == nil {
		return b.infer(rows, o)
	}
	return b.chain.at(slices.Concat(rows...), o)
}

func (b *block) infer(rows [][]float64, o ctmc.Options) ([][]automaton.Range, error) {
	all := make([][]automaton.Range, len(rows))
	for i, moments := range rows {
		all[i] = make([]automaton.Range, cases(b.outputs, len(moments)))
		for joint := range all[i] {
			if first := all[i][0]; joint == 1 && len(all[i]) == 2 && first.Max.Upper < complemented {
				all[i][1] = automaton.Range{Min: complement(first.Max), Max: complement(first.Min)}
				continue
			}
			var err error
			if all[i][joint], err = b.network.Probability(windows(joint, b.outputs, moments), o); err != nil {
				return nil, err
			}
		}
	}
	return all, nil
}

func complement(v ctmc.Value) ctmc.Value {
	v.Mid, v.Lower, v.Upper = 1-v.Mid, 1-v.Upper, 1-v.Lower
	return v
}

func windows(joint, outputs int, moments []float64) []Window {
	windows := make([]Window, outputs)
	for output := range windows {
		w, first := Window{After: Unbounded, By: Unbounded}, digit(joint, output, len(moments))
		if first > 0 {
			w.After = moments[first-1]
		}
		if first < len(moments) {
			w.By = moments[first]
		}
		windows[output] = w
	}
	return windows
}

func (b *block) meanTime(o ctmc.Options) (automaton.Range, error) {
	if b.chain == nil {
		return b.network.MeanTime(o)
	}
	return b.chain.meanTime(o)
}
