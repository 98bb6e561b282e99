package annex2_test

import (
	"cmp"
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"faultnet/internal/osatetree"
)

var treeToken = regexp.MustCompile(`^(?:, )?(?:([a-zA-Z]+)(\d*)\(|([^=()@]+)@([^=()]+)=([-+.\dE]+)|\))`)

// parseTree reads a fault tree in a record.
func parseTree(t *testing.T, text string) *osatetree.Event {
	t.Helper()
	open := []*osatetree.Event{{}}
	for text != "" {
		token := treeToken.FindStringSubmatch(text)
		if token == nil {
			t.Fatalf("cannot read the tree at %q", text)
		}
		text = text[len(token[0]):]
		node, parent := &osatetree.Event{Logic: osatetree.Logic(token[1])}, open[len(open)-1]
		switch {
		case token[1] != "":
			node.K, _ = strconv.Atoi(cmp.Or(token[2], "1"))
			parent.Inputs, open = append(parent.Inputs, node), append(open, node)
		case token[3] != "":
			node.Cause = osatetree.Cause(token[3], token[4])
			node.Name = node.Cause
			node.Probability, _ = strconv.ParseFloat(token[5], 64)
			parent.Inputs = append(parent.Inputs, node)
		default:
			open = open[:len(open)-1]
		}
	}
	return open[0].Inputs[0]
}

// isLoneEvent tells the tree of a target for which OSATE found no cause.
func isLoneEvent(tree *osatetree.Event, cause string) bool {
	return tree.Inputs == nil && strings.EqualFold(tree.Cause, cause)
}

// byComponent copies a tree, with one possible event for each component in place of those that are not certain.
func byComponent(tree *osatetree.Event) *osatetree.Event {
	copied := *tree
	copied.Inputs = nil
	for _, input := range tree.Inputs {
		copied.Inputs = append(copied.Inputs, byComponent(input))
	}
	if tree.Cause != "" && tree.Probability < 1 {
		copied.Cause, copied.Probability = tree.Owner(), 0.5
	}
	return &copied
}

// asOSATE redoes the arithmetic of OSATE 2.18.0, which takes the inputs of each gate as independent.
func asOSATE(g *osatetree.Event) float64 {
	if g.Inputs == nil {
		return g.Probability
	}
	n, xor := len(g.Inputs), 0.0
	exactly := append([]float64{1}, make([]float64, n)...)
	for _, input := range g.Inputs {
		p := asOSATE(input)
		xor += p * math.Pow(1-p, float64(n-1))
		for i := n; i > 0; i-- {
			exactly[i] = exactly[i]*(1-p) + exactly[i-1]*p
		}
		exactly[0] *= 1 - p
	}
	least := g.Needed()
	switch g.Logic {
	case osatetree.Xor:
		return xor
	case osatetree.OrMore:
		least = n - least + 1
	}
	sum := 0.0
	for _, p := range exactly[least:] {
		sum += p
	}
	return sum
}
