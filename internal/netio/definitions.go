package netio

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"faultnet/internal/diag"
	"faultnet/internal/structure"
	"faultnet/petri"
)

// Limits on definitions, which may use each other.
const (
	maxNesting = 200
	maxInlined = 10_000 // nodes of one that depends on the marking
)

// definition is a named expression, read when it is first used. One that depends on the marking is
// put in place of its name, and any other becomes a parameter.
type definition struct {
	text    string
	use     Use
	pos     diag.Pos
	reading bool
	meaning *petri.Expr
	fixed   *float64 // its value, once a priority or a number of servers was computed from it
}

// Define names an expression. An empty text leaves the value to the user.
func (b *Builder) Define(name, text string, use Use, pos diag.Pos) {
	if _, again := b.definitions[name]; again {
		b.Errorf(pos, "%s is defined twice", name)
		return
	}
	b.definitions[name] = &definition{text: strings.TrimSpace(text), use: use, pos: pos}
	b.definitionNames = append(b.definitionNames, name)
}

// Whole tells whether a parameter was defined as a count.
func (b *Builder) Whole(parameter int) bool {
	return b.definitions[b.Net.Parameters[parameter].Name].use == Count
}

func (b *Builder) definition(name string) (*petri.Expr, error) {
	d := b.definitions[name]
	switch {
	case d == nil:
		return nil, fmt.Errorf("%s is not defined%s", name, diag.Suggest(name, b.definitionNames))
	case d.reading:
		return nil, fmt.Errorf("%s is defined by itself", name)
	case d.meaning != nil:
		return d.meaning, nil
	case b.nesting >= maxNesting:
		return nil, fmt.Errorf("definitions are nested more than %d deep", maxNesting)
	}
	var value *petri.Expr
	if d.text != "" {
		d.reading = true
		b.nesting++
		value = b.Expr(d.text, d.use, d.pos, "value of "+name+",")
		b.nesting--
		d.reading = false
	}
	switch {
	case len(structure.LeafIndices(petri.OpTokens, value)) == 0:
		d.meaning = petri.Param(len(b.Net.Parameters))
		b.Net.Parameters = append(b.Net.Parameters, petri.Parameter{Name: name, Value: value, Origin: structure.OriginAt(d.pos)})
	case ExprSize(maxInlined, value) > maxInlined:
		b.Errorf(d.pos, "%s has more than %d terms", name, maxInlined)
		d.meaning = petri.Const(1)
	default:
		d.meaning = value
	}
	return d.meaning, nil
}

// fix gives the value of a parameter that the net takes as a plain number.
func (b *Builder) fix(leaf *petri.Expr) float64 {
	p := b.Net.Parameters[leaf.Index]
	d := b.definitions[p.Name]
	if d.fixed == nil {
		value := math.NaN()
		if p.Value != nil {
			value = p.Value.Eval(b.fix)
		}
		d.fixed = &value
	}
	return *d.fixed
}

// finishDefinitions reads those that nothing uses. A fixed one is no parameter, since setting it
// would change only a part of what it stands for.
func (b *Builder) finishDefinitions() {
	for _, name := range b.definitionNames {
		_, err := b.definition(name)
		b.Add(err)
	}
	fixed := make([]bool, len(b.Net.Parameters))
	for i, p := range b.Net.Parameters {
		d := b.definitions[p.Name]
		fixed[i] = d != nil && d.fixed != nil
	}
	if b.Err() == nil && slices.Contains(fixed, true) {
		b.Add(fixParameters(&b.Net, fixed))
	}
}
