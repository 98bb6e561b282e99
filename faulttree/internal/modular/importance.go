package modular

import (
	"faultnet/faulttree/internal/automaton"
	"faultnet/faulttree/internal/dft"
	"faultnet/internal/bdd"
)

// Share is what an independent part means to the root, at one time.
type Share struct {
	Source *dft.Node
	Method string // empty for an event
	States int
	bdd.Prob
	// Birnbaum is how much likelier the root is down with the part down than with it up.
	Birnbaum float64
}

// Shares gives the probability of the root, and the share of each module, and of each event that
// depends on nothing. Open choices are made for the worst.
func (s *Solver) Shares(g *dft.Graph, root int, time float64) (top Answer, shares []Share, err error) {
	err = s.try(g, root, func(p *plan) error {
		rows := [][]float64{{time}}
		chances, err := p.evaluate(rows, s.Options)
		if err != nil {
			return err
		}
		solved, err := p.solveBlocks(rows, s.Options)
		if err != nil {
			return err
		}
		top = p.answer(chances[0].down)
		shares = p.shares(p.spreads(rows[0], func(b *block) []automaton.Range { return solved[b][0] }, true))
		return nil
	})
	return top, shares, err
}

// shares passes importance down from the root: that of a leaf is its module's times its own in there.
func (p *plan) shares(spreads []spread) (shares []Share) {
	importance := make([]float64, len(p.parts))
	importance[len(p.parts)-1] = 1
	for i := len(p.parts) - 1; i >= 0; i-- {
		part, n := &p.parts[i], &p.Nodes[p.parts[i].node]
		share := Share{
			Source: n.Source, Prob: bdd.Prob{P: spreads[i][middle][0], Q: spreads[i][middle][1]}, Birnbaum: importance[i],
		}
		switch {
		case part.block != nil:
			share.Method, share.States = part.block.method(), part.block.states()
		case part.life == nil:
			share.Method = "decision diagram"
			var variables []bdd.Prob
			var first []int
			for _, leaf := range part.leaves {
				first, variables = append(first, len(variables)), appendVariables(variables, &spreads[leaf], middle)
			}
			_, within := part.diagrams[0].Birnbaum(variables)
			for k, leaf := range part.leaves {
				importance[leaf] = importance[i] * within[first[k]]
			}
		}
		whole := n.In != nil && !p.inside[part.node] // else the part is less than its node, or repeats another
		if part.diagrams == nil {
			whole = part.cases == 2 && (part.block != nil || n.In == nil)
		}
		if whole && n.Source != nil && n.Role == "" {
			shares = append(shares, share)
		}
	}
	return shares
}
