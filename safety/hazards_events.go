package safety

import (
	"slices"
	"strings"

	"faultnet/internal/rulename"
	"faultnet/internal/structure"
	"faultnet/petri"
)

// An event is no condition, so a hazard on one stands for being in a state that the event has led to.

// eventIndex finds what the events of a model are in its net, by their full names.
type eventIndex struct {
	net         *petri.Net
	transitions map[string][]int // of those with a rate or a delay
	draws       map[string][]int // the places that hold if one with a probability occurs
	strikes     []int            // the transitions by which a common cause brings an event, whose name theirs starts with
	entries     [][]int          // for each place, the transitions that mark it
}

func indexEvents(net *petri.Net) *eventIndex {
	x := &eventIndex{net, map[string][]int{}, map[string][]int{}, nil, make([][]int, len(net.Places))}
	for i := range net.Transitions {
		t := &net.Transitions[i]
		if t.Origin.Rule == rulename.Event && t.Timing != petri.Immediate {
			x.transitions[t.Origin.Element] = append(x.transitions[t.Origin.Element], i)
		}
		if t.Origin.Rule == rulename.CommonCause && t.Timing == petri.Immediate && len(t.Outputs) > 0 {
			x.strikes = append(x.strikes, i)
		}
		for _, arc := range t.Outputs {
			x.entries[arc.Place] = append(x.entries[arc.Place], i)
		}
	}
	for i, p := range net.Places {
		if p.Origin.Rule == rulename.FixedEvent && strings.Contains(p.Name+".", ".yes.") {
			x.draws[p.Origin.Element] = append(x.draws[p.Origin.Element], i)
		}
	}
	return x
}

// named gives an event's name in the letter case of the model.
func (x *eventIndex) named(name string) string {
	for _, events := range []map[string][]int{x.transitions, x.draws} {
		for event := range events {
			if strings.EqualFold(event, name) {
				return event
			}
		}
	}
	return name
}

// tie gives a hazard on an event its condition, which leaves out the causes of the event's other types.
func (x *eventIndex) tie(h *Hazard) {
	event := h.Origin.Element
	isOther := func(name string) bool {
		return slices.ContainsFunc(h.otherTypes, func(other string) bool {
			return strings.HasPrefix(strings.ToLower(name+"."), strings.ToLower(event+"."+other+"."))
		})
	}
	places := slices.DeleteFunc(slices.Clone(x.draws[event]), func(p int) bool { return isOther(x.net.Places[p].Name) })
	transitions := slices.Clone(x.transitions[event])
	for _, t := range x.strikes {
		if len(transitions) > 0 && strings.HasPrefix(x.net.Transitions[t].Name, event+".") {
			transitions = append(transitions, t)
		}
	}
	transitions = slices.DeleteFunc(transitions, func(t int) bool { return isOther(x.net.Transitions[t].Name) })
	states := statesEntered(x.net, transitions)
	isOnlyWay := states != nil && !slices.ContainsFunc(states, func(p int) bool {
		return slices.ContainsFunc(x.entries[p], func(t int) bool { return !slices.Contains(transitions, t) })
	})
	if isOnlyWay {
		places, transitions = append(places, states...), nil
	}
	if len(places)+len(transitions) == 0 {
		h.Reason = "the event is on no transition that can fire, so the net does not have it"
		return
	}
	h.Condition, h.expr = "event "+event, structure.AnyMarked(places)
	if len(transitions) > 0 {
		h.observed = transitions
	}
	if h.otherTypes != nil {
		h.Condition += "{" + strings.Join(h.Types, ", ") + "}"
	}
}

// statesEntered gives the states that some transitions lead to. It is nil unless each leads straight to a state
// other than the initial one.
func statesEntered(net *petri.Net, transitions []int) (states []int) {
	for _, t := range transitions {
		outputs := net.Transitions[t].Outputs
		i := slices.IndexFunc(outputs, func(arc petri.Arc) bool {
			return net.Places[arc.Place].Origin.Rule == rulename.State && net.Places[arc.Place].Initial == nil
		})
		if i < 0 {
			return nil
		}
		if !slices.Contains(states, outputs[i].Place) {
			states = append(states, outputs[i].Place)
		}
	}
	return states
}

// observers adds places to a copy of a net that tell which event has led to a state. Nothing in the net reads
// them, so it behaves as before, and each measure depends on its own observer alone.
type observers struct {
	net      petri.Net
	priority int // above all of the net
}

func newObservers(net *petri.Net) *observers {
	o := &observers{net: *net}
	o.net.Places, o.net.Transitions = slices.Clip(net.Places), slices.Clone(net.Transitions)
	_, o.priority = structure.OuterPriorities(net)
	return o
}

// add gives a place that some transitions mark. It is emptied when the states that they led to are left.
func (o *observers) add(name string, transitions []int) (seen int) {
	net, states := &o.net, statesEntered(&o.net, transitions)
	origin := petri.Origin{Component: net.Transitions[transitions[0]].Origin.Component, Element: name}
	isMomentary := slices.ContainsFunc(states, func(p int) bool { return net.Places[p].Momentary })
	seen = len(net.Places)
	held, fired := []petri.Arc{{Place: seen}}, []petri.Arc{{Place: seen + 1}}
	net.Places = append(net.Places, petri.Place{Name: name, Origin: origin, Momentary: isMomentary},
		petri.Place{Name: name + " fired", Origin: origin})
	for _, t := range transitions {
		net.Transitions[t].Outputs = slices.Concat(net.Transitions[t].Outputs, fired)
	}
	steps := []petri.Transition{
		{Name: name + " starts", Inputs: fired, Outputs: held, Inhibitors: held},
		{Name: name + " goes on", Inputs: fired, Tests: held},
	}
	if states != nil {
		steps = append(steps, petri.Transition{
			Name: name + " ends", Inputs: held, Inhibitors: fired, Guard: petri.Not(structure.AnyMarked(states)),
		})
	}
	for _, step := range steps {
		step.Priority, step.Origin = o.priority, origin
		net.Transitions = append(net.Transitions, step)
	}
	return seen
}
