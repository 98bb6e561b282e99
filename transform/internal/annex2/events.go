package annex2

import (
	"cmp"
	"slices"
	"strings"

	"faultnet/internal/aadl/emv2"
	"faultnet/petri"
)

// event is an event of the model, or what stands in for one.
type event struct {
	element
	kind   emv2.EventKind
	causes []*cause
	delay  *cause // passes between its occurrence and its effect
	// once says that a probability is drawn once for all states, if none is entered twice.
	once bool
	// raised holds while a port starts the event. It is nil if none does.
	raised *petri.Expr
	// standsFor is the event without a value for which that of a transition stands in, or nil.
	standsFor *event
}

func (c *component) declareEvents() {
	for _, decl := range c.model.Events {
		e := &event{kind: decl.Kind, element: element{
			remedy: decl.Kind != emv2.ErrorEvent, name: decl.Name.Text, tokens: written(decl.Types),
			origin: c.origin(ruleEvent, decl.Name.Text, decl.Name.Pos),
		}}
		c.quantify(e)
		c.initiate(e, decl)
		for _, k := range e.causes {
			cmp.Or(k.whole, k).of = c
		}
		if c.net.Probabilities && e.kind != emv2.ErrorEvent {
			for _, k := range e.causes {
				k.markUnused("nothing recovers when all occurrence values are read as probabilities")
			}
			e.causes = nil
		}
		c.events = append(c.events, e)
	}
}

// quantify gives an event its causes: its occurrence, else its duration, else a missing rate.
func (c *component) quantify(e *event) {
	has := func(property string) bool { return c.properties[propertyKey{property, strings.ToLower(e.name)}] != nil }
	var numbers claims
	if has(duration) && !has(occurrence) && !c.net.Probabilities {
		numbers = c.claimsOf(duration, e.element)
	} else {
		numbers, e.delay = c.claimsOf(occurrence, e.element), c.delay(duration, e.name, e.origin)
	}
	e.causes = numbers.causes
	if rest, open := numbers.open(); open {
		wanted := "failure rate or probability"
		if e.remedy {
			wanted = "repair rate or probability"
		}
		e.causes = append(e.causes, c.unquantifiedCause(e.element, rest, "the event has no "+wanted))
	}
	for _, k := range e.causes {
		k.remedy = e.remedy
	}
}

// initiate lets the ports after "when" start a recover or repair event, if errors raise them.
func (c *component) initiate(e *event, decl *emv2.Event) {
	var raised []*petri.Expr
	for _, path := range decl.Initiators {
		for _, port := range c.FeaturesAt(path) {
			raised = append(raised, c.modes.Raised(port))
		}
	}
	if started := petri.Or(raised...); !c.net.Impossible(started) {
		e.raised = started
		if !quantified(e.causes) {
			e.causes = nil
		}
	}
	for _, k := range e.causes {
		if decl.If != "" {
			cmp.Or(k.whole, k).assumeProse(decl.If)
		}
		if e.raised != nil {
			k.mode = petri.And(k.mode, e.raised)
		} else if decl.Initiators != nil {
			k.assume(petri.Lower, "the error model does not raise %s, "+
				"so the rate or probability applies as if it were always raised", decl.Initiators[0])
		}
	}
}

func (c *component) findEvent(key string) *event {
	if i := slices.IndexFunc(c.events, func(e *event) bool { return strings.EqualFold(e.name, key) }); i >= 0 {
		return c.events[i]
	}
	return nil
}
