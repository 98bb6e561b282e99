package annex2

import (
	"slices"
	"strings"

	"faultnet/internal/aadl/emv2"
	"faultnet/internal/aadl/syntax"
	"faultnet/petri"
	"faultnet/transform/internal/netbuild"
)

// state is an error state of a component.
type state struct {
	*emv2.State
	origin   petri.Origin
	wire     *wire
	variants []*variant
	// fromParts holds while a composite rule for the state does. It is nil if there is no such rule.
	fromParts  *petri.Expr
	quantified bool // its own value causes it
}

// variant is a state with the error types that it holds. A component without states has one
// variant, with no state and no place.
type variant struct {
	state  *state
	tokens emv2.Tokens
	// place is marked while the component's own automaton is here.
	place int
	// composite, in a component with composite rules, is the open condition of a derived place
	// that joins those rules and the automaton.
	composite *petri.Expr
	shown     int // the place that others see
	reached   bool
}

func (v *variant) here() *petri.Expr {
	if v.place == netbuild.NoPlace {
		return petri.Bool(true)
	}
	return petri.Tokens(v.place)
}

func (v *variant) name() string {
	if v.tokens == nil {
		return v.state.Name.Text
	}
	return v.state.Name.Text + "." + strings.ReplaceAll(v.tokens.String(), ", ", "+")
}

func (c *component) isComposite() bool { return len(c.model.Composites) > 0 }

func (c *component) declareStates() {
	c.initial = &variant{place: netbuild.NoPlace, shown: netbuild.NoPlace}
	for _, decl := range c.model.States {
		s := &state{State: decl, origin: c.origin(ruleState, decl.Name.Text, decl.Name.Pos)}
		s.wire = newWire(s.origin.Element, written(decl.Types))
		if decl.Types != nil && !decl.Initial {
			s.wire.lacks = newWire(s.wire.name, nil)
		}
		c.states = append(c.states, s)
		if decl.Initial {
			c.initial = c.variant(s, nil)
		} else if decl.Types == nil {
			c.variant(s, nil)
		}
	}
}

// variant returns a state with the given types, and makes its place at the first call.
func (c *component) variant(s *state, tokens emv2.Tokens) *variant {
	if s.Types == nil || s.Initial {
		tokens = nil
	} else if tokens == nil {
		tokens = s.Types.Tokens
	}
	for _, v := range s.variants {
		if sameTokens(v.tokens, tokens) {
			return v
		}
	}
	v := &variant{state: s, tokens: tokens, place: netbuild.NoPlace}
	if c.isComposite() {
		v.composite = netbuild.Open()
		v.shown = c.derived(c.name(v.name()), v.composite, netbuild.Under(ruleComposite, s.origin))
	} else {
		v.place = c.place(c.name(v.name()), s.Initial, s.origin)
		v.shown = v.place
	}
	c.net.Exclusive(v.shown, c)
	s.variants = append(s.variants, v)
	s.wire.add(tokens, petri.Tokens(v.shown))
	return v
}

// reach puts a variant on the list of those whose transitions are to be built.
func (c *component) reach(v *variant) {
	if v.reached {
		return
	}
	v.reached, c.reached = true, append(c.reached, v)
	if v.composite != nil && c.hasOwnAutomaton {
		v.place = c.place(c.name("own."+v.name()), v == c.initial, v.state.origin)
		c.net.Exclusive(v.place, c.unit)
	}
}

func (c *component) stateNames() []string {
	names := make([]string, len(c.states))
	for i, s := range c.states {
		names[i] = s.Name.Text
	}
	return names
}

func (c *component) findState(key string) *state {
	if i := slices.IndexFunc(c.states, func(s *state) bool { return s.Name.Key == key }); i >= 0 {
		return c.states[i]
	}
	return nil
}

// stateNamed returns a state, or reports that there is none.
func (c *component) stateNamed(name syntax.Ident) *state {
	s := c.findState(name.Key)
	switch {
	case s != nil:
	case c.states == nil:
		c.noSuch(syntax.Ident{Text: name.Text + `, nor any other; it needs "use behavior"`, Pos: name.Pos}, "error state", nil)
	default:
		c.noSuch(name, "error state", c.stateNames())
	}
	return s
}
