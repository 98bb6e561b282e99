package annex2

import (
	"fmt"
	"math"
	"slices"

	"faultnet/internal/aadl/emv2"
	"faultnet/internal/aadl/syntax"
	"faultnet/internal/selector"
	"faultnet/internal/structure"
	"faultnet/petri"
	"faultnet/transform/internal/netbuild"
)

// branch is one target of a transition.
type branch struct {
	state  *state // nil for "same state"
	tokens emv2.Tokens
	weight float64
	symbol *cause // gives the weight instead
	others bool
}

func (c *component) branchesOf(t *emv2.Transition, origin petri.Origin) []branch {
	branches := make([]branch, len(t.Branches))
	var weights []float64
	others, complete := -1, true
	for i, decl := range t.Branches {
		b := branch{tokens: written(decl.Types), weight: decl.Weight, others: decl.Others}
		if decl.State.Key != "" {
			b.state = c.stateNamed(decl.State)
		}
		switch {
		case decl.Others && others >= 0:
			c.net.Invalid(decl.Pos, `only one branch can have the weight "others"`)
		case decl.Others:
			others, b.weight = i, 0
		case decl.Symbol.Key != "":
			b.symbol = c.weightOf(decl.Symbol, t, origin)
			b.weight, complete = b.symbol.parts[0].value, complete && b.symbol.numbers != nil
		}
		branches[i], weights = b, append(weights, b.weight)
	}
	rest := netbuild.Remainder(weights...)
	if rest < -netbuild.Tolerance || others < 0 && complete && rest > netbuild.Tolerance {
		c.net.Invalid(t.Pos, `the branch weights sum to %.9g, and must sum to 1; "others" gives a branch the rest`, 1-rest)
	}
	if others >= 0 {
		branches[others].weight = math.Max(rest, 0)
	}
	return branches
}

// branchWeight returns the weight of a branch, or nil for a certain one. The caveat of a weight
// without a value goes to the places.
func branchWeight(branches []branch, i int, places ...int) *petri.Expr {
	b := branches[i]
	switch {
	case b.symbol != nil:
		return b.symbol.use(places...)[0]
	case b.others && slices.ContainsFunc(branches, func(b branch) bool { return b.symbol != nil }):
		rest := petri.Const(1)
		for j := range branches {
			if j != i {
				rest = petri.Apply(petri.OpSub, rest, structure.OrOne(branchWeight(branches, j, places...)))
			}
		}
		return petri.Apply(petri.OpMax, petri.Const(0), rest)
	case b.weight == 1:
		return nil
	}
	return petri.Const(b.weight)
}

// weightOf gives the weight of a branch that names a constant or a property of the transition.
func (c *component) weightOf(symbol syntax.Name, t *emv2.Transition, origin petri.Origin) *cause {
	name := c.name(structure.JoinPath(t.Name.Text, symbol.Text))
	written := &syntax.Value{Kind: syntax.NamedValue, Name: symbol, Pos: symbol.Pos}
	assignments := slices.Concat(c.properties[propertyKey{symbol.Key, t.Name.Key}], c.properties[propertyKey{symbol.Key, ""}])
	if assignments != nil {
		written = assignments[0].Values[0].Value
	}
	v, err := c.system.Project.Resolve(written)
	if err == nil && assignments == nil && v.Kind == syntax.NamedValue && symbol.Qualifier.Key != "" {
		v, err = c.system.Project.Default(symbol)
	}
	c.log.Add(err)
	l := rateOrProbability(true, 0)
	switch {
	case v == nil || assignments == nil && v.Kind == syntax.NamedValue:
		l.missing = fmt.Sprintf("the branch has the weight %s, which has no value", symbol)
	case assignments != nil && len(assignments[0].Values) > 1:
		l.unsupported = "a branch weight that depends on the mode is not supported"
	default:
		l.parts[0].value, l.parts[0].constants = c.number(v), constantsOf(selector.Same, v)
	}
	return c.newCause(name, l, nil, c.editable(origin))
}
