package safety

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"faultnet"
	"faultnet/internal/rulename"
	"faultnet/internal/structure"
	"faultnet/petri"
	"faultnet/safety/internal/cause"
	"faultnet/transform"
)

// point is something that an error passes or ends in: a state, a mode, a propagation of one type, or a gate.
type point struct {
	name   string
	holds  *petri.Expr
	origin petri.Origin
	isOwn  bool   // it is a place, and no error that only arrives
	isLast bool   // errors go no further from here, whatever else fails
	gap    string // why nothing handles it; empty if something does
	causes []string
}

// points puts the places of a net into the words of the model.
type points struct {
	all     []*point
	net     *petri.Net
	byPlace map[string]*point                  // by the name of the place
	inputs  map[string][]transform.Propagation // the in propagations that read each place
}

// gaps has the reason for each way in which nothing handles an error.
var gaps = map[string]string{
	"no flow":           "no error path, error sink, transition or condition takes it at this in propagation",
	"undeclared type":   "the in propagation does not declare this type",
	"no in propagation": "it arrives where the component declares no in propagation",
	"unconnected":       "no connection, binding or condition takes it from this out propagation",
	unusedEvent:         "no transition or condition names this event",
}

const (
	endMasked    = "masked"
	endUnhandled = "unhandled"
	unusedEvent  = "unused event"
	unreadState  = "no composite rule or outgoing condition depends on this state"
)

func typed(p transform.Propagation) string {
	if p.Type == "" {
		return p.Origin.Element
	}
	return p.Origin.Element + "{" + p.Type + "}"
}

func newPoints(model *faultnet.Model, net *petri.Net) *points {
	x := &points{net: net, byPlace: map[string]*point{}, inputs: map[string][]transform.Propagation{}}
	read, byOthers := readElsewhere(net)
	for _, p := range model.Propagations {
		if p.End == "" || p.End == "error sink" || p.End == "no flow" {
			for _, place := range structure.Places(p.Holds) {
				read[place], x.inputs[net.Places[place].Name] = true, append(x.inputs[net.Places[place].Name], p)
			}
		}
	}
	x.addPlaces(model, read, byOthers)
	byName := map[string]*point{}
	for _, p := range model.Propagations {
		if p.End == "" {
			continue
		}
		end, holds := byName[typed(p)+p.End], folded(p.Holds)
		if end == nil {
			end = &point{name: typed(p), holds: petri.Bool(false), origin: p.Origin, gap: gaps[p.End]}
			byName[end.name+p.End], x.all = end, append(x.all, end)
		}
		// An error that misses one receiver is not at its end if another takes it.
		isMissed := p.End == "undeclared type" || p.End == "no in propagation"
		goesOn := isMissed && slices.ContainsFunc(structure.Places(holds), func(place int) bool { return read[place] })
		// Nor is an error from outside an effect of itself.
		isOutside := !slices.ContainsFunc(structure.Places(holds), func(place int) bool {
			rule := net.Places[place].Origin.Rule
			return rule != rulename.InPropagation && rule != rulename.TypeMatching
		})
		end.holds, end.isLast = petri.Or(end.holds, holds), end.isLast || !goesOn && !isOutside
	}
	return x
}

// folded gives a condition without its constant parts.
func folded(e *petri.Expr) *petri.Expr {
	args := make([]*petri.Expr, len(e.Args))
	for i, arg := range e.Args {
		args[i] = folded(arg)
	}
	if needed, isVote := structure.VoteThreshold(e); isVote {
		return petri.AtLeast(needed, args...)
	}
	if e.Op == petri.OpNot {
		return petri.Not(args[0])
	}
	return e
}

// readElsewhere tells which places are read by a derived place or by another component, and which by the latter.
func readElsewhere(net *petri.Net) (read, byOthers []bool) {
	read, byOthers = make([]bool, len(net.Places)), make([]bool, len(net.Places))
	note := func(reader petri.Origin, isDerived bool, places []int) {
		for _, p := range places {
			byOthers[p] = byOthers[p] || reader.Component != net.Places[p].Origin.Component
			read[p] = read[p] || byOthers[p] || isDerived
		}
	}
	for i := range net.Places {
		note(net.Places[i].Origin, true, structure.Places(net.Places[i].Derived))
	}
	for i := range net.Transitions {
		if t := &net.Transitions[i]; t.Origin.Rule != rulename.Emptying { // that of Annex V1 only waits for the receivers
			note(t.Origin, false, structure.Reads(net, t))
		}
	}
	return read, byOthers
}

func (x *points) addPlaces(model *faultnet.Model, read, byOthers []bool) {
	initial := structure.InitialMarking(x.net)
	isFailure, sends, isWatched := map[string]bool{}, map[string]bool{}, map[string]bool{}
	for _, failure := range model.Failures {
		isFailure[failure.Name] = true
	}
	for i, p := range x.net.Places {
		sends[p.Origin.Component] = sends[p.Origin.Component] || isOutput(&p)
		isWatched[p.Origin.Component] = isWatched[p.Origin.Component] || initial[i] > 0 && byOthers[i] && isState(p.Origin)
	}
	for i := range x.net.Places {
		place, component := &x.net.Places[i], x.net.Places[i].Origin.Component
		name := pointName(place)
		if name == "" || initial[i] > 0 {
			continue
		}
		p := &point{name: name, holds: petri.Tokens(i), origin: place.Origin, isOwn: true}
		switch {
		case read[i] || component == "":
		case isFailure[place.Origin.Element] && isState(place.Origin) && !isWatched[component]:
			p.isLast, p.gap = !sends[component] || place.Derived != nil, unreadState
		case strings.HasSuffix(place.Name, outPropagationV1):
			p.isLast, p.gap = true, gaps["unconnected"]
		}
		x.all, x.byPlace[place.Name] = append(x.all, p), p
	}
}

// outPropagationV1 ends the name of the place of an out propagation in Annex V1.
const outPropagationV1 = ".OutProp"

func isOutput(p *petri.Place) bool {
	return p.Origin.Rule == rulename.OutPropagation && p.Derived != nil && p.Derived.Op != petri.OpConst ||
		strings.HasSuffix(p.Name, outPropagationV1)
}

// pointName gives the name that the model has for a place, or "" for one that only keeps the books.
func pointName(p *petri.Place) string {
	element := p.Origin.Element
	switch types, isTyped := strings.CutPrefix(p.Name, element+"."); {
	case element == "" && !strings.HasPrefix(p.Name, "\x00"): // a net has no other names
		return p.Name
	case p.Name == element || p.Name == element+outPropagationV1:
		return element
	case p.Origin.Rule == rulename.Detection && strings.HasPrefix(types, "raised"):
		return element + " raised"
	case p.Origin.Rule == rulename.Mode:
		return p.Name
	case isTyped && (isState(p.Origin) || isOutput(p)):
		return element + "{" + strings.ReplaceAll(types, "+", ", ") + "}"
	default:
		return ""
	}
}

// entered names the points that some transitions lead to.
func (x *points) entered(transitions []int) (names []string) {
	for _, t := range transitions {
		for _, arc := range x.net.Transitions[t].Outputs {
			if p := x.byPlace[x.net.Places[arc.Place].Name]; p != nil && !slices.Contains(names, p.name) {
				names = append(names, p.name)
			}
		}
	}
	return names
}

// arriving names the errors that some transitions bring to an in propagation from outside.
func (x *points) arriving(transitions []int, element string) (names []string) {
	for _, arc := range x.net.Transitions[transitions[0]].Outputs {
		for _, in := range x.inputs[x.net.Places[arc.Place].Name] {
			if in.Origin.Element == element {
				names = append(names, typed(in))
			}
		}
	}
	return names
}

// trace is the outcome of one failure mode in the words of the model.
type trace struct {
	*points
	mode    FailureMode
	outcome *cause.Outcome
	first   int   // the condition of the first point
	reached []int // the conditions of the points that the failure mode brings about
}

// trace also notes the failure mode at each point that nothing handles.
func (x *points) trace(mode FailureMode, outcome *cause.Outcome, first int) *trace {
	t := &trace{points: x, mode: mode, outcome: outcome, first: first}
	for _, i := range outcome.Conditions() {
		if i >= first && outcome.Answers[i] == cause.Yes {
			t.reached = append(t.reached, i)
			if p := t.at(i); p.gap != "" {
				p.causes = append(p.causes, mode.Cause)
				if strings.HasPrefix(p.origin.File, "(built in)") && p.origin.Component == mode.Origin.Component {
					p.origin = mode.Origin // where a user can mend it
				}
			}
		}
	}
	return t
}

func (t *trace) at(condition int) *point { return t.all[condition-t.first] }

// way gives the points on the path to a condition, with the in propagation by which it enters each component.
func (t *trace) way(condition int) (way []*point) {
	var since []string // the places from the last point on
	for _, place := range t.outcome.Path(condition) {
		p := t.byPlace[strings.TrimSuffix(place, " entered")]
		if p == nil {
			since = append(since, place)
			continue
		}
		if in := t.input(since, p.origin.Component); in != nil {
			way = append(way, in)
		}
		if (p.name != t.mode.Cause || t.mode.Kind != rulename.BasicEvent) && !slices.Contains(way, p) {
			way = append(way, p)
		}
		since = []string{place}
	}
	return way
}

// input finds an in propagation of a component that takes the errors of one of some places on.
func (t *trace) input(places []string, component string) *point {
	for _, place := range places {
		for _, in := range t.inputs[place] {
			if in.Origin.Component == component && in.End == "" {
				return &point{name: typed(in), origin: in.Origin}
			}
		}
	}
	return nil
}

// pathTo names the points on the way to a condition. The last may be the condition itself.
func (t *trace) pathTo(condition int) (names []string) {
	for _, p := range t.way(condition) {
		names = append(names, p.name)
	}
	return names
}

// pathToEffect ends in the name of an end effect, unless its last point says as much.
func (t *trace) pathToEffect(condition int, e *EndEffect) []string {
	path := t.pathTo(condition)
	point, _, _ := strings.Cut(e.Name, "{")
	if path != nil && (strings.HasPrefix(path[len(path)-1]+"{", point+"{") || strings.HasPrefix(t.mode.Cause+".", point+".")) {
		return path
	}
	return append(path, e.Name)
}

// local names what the failure mode brings about within its own component, or if that is nothing, first in others.
func (t *trace) local() (names []string) {
	isOther := func(p *point) bool { return p.origin.Component != t.mode.Origin.Component }
	for _, i := range t.reached {
		if p := t.at(i); p.isOwn && !isOther(p) && t.mode.Kind != rulename.BasicEvent &&
			!slices.Contains(names, p.name) && !slices.ContainsFunc(t.way(i), isOther) {
			names = append(names, p.name)
		}
	}
	if names != nil {
		return names
	}
	for _, i := range t.reached {
		if p := t.at(i); p.isOwn && len(slices.DeleteFunc(t.way(i), func(on *point) bool { return !on.isOwn })) == 1 {
			names = append(names, p.name)
		}
	}
	return names
}

// furthest names the points that lie on the way to no other, the furthest first. It says why the error ends at
// each, and gives the path to the first.
func (t *trace) furthest() (names, ends, path []string) {
	paths, passed, endOf := map[string][]string{}, map[string]bool{}, map[string]string{}
	for _, i := range t.reached {
		name := t.at(i).name
		way := slices.DeleteFunc(t.pathTo(i), func(on string) bool { return on == name })
		for _, on := range way {
			passed[on] = true
		}
		if p := t.at(i); p.gap != "" {
			endOf[name] = endUnhandled
		} else if !p.isOwn {
			endOf[name] = "error sink"
		}
		if paths[name] == nil && (name != t.mode.Cause || t.mode.Kind != rulename.BasicEvent) {
			names, paths[name] = append(names, name), append(way, name)
		}
	}
	names = slices.DeleteFunc(names, func(name string) bool { return passed[name] })
	slices.SortStableFunc(names, func(a, b string) int { return len(paths[b]) - len(paths[a]) })
	if len(names) == 0 {
		return nil, nil, nil
	}
	for _, name := range names {
		ends = append(ends, cmp.Or(endOf[name], endMasked))
	}
	return names, ends, paths[names[0]]
}

// listUnhandled lists the gaps at the points that some combination of failures can reach. An event that nothing names
// is a failure mode too.
func (a *fmeaRun) listUnhandled(possible []bool) {
	ends := map[string]bool{} // the states in which a failure mode ends without any further effect
	for _, m := range a.Modes {
		for _, name := range m.Furthest {
			ends[name] = ends[name] || m.Contributions == nil && m.Effects == nil
		}
	}
	listed := map[string]bool{}
	for i, p := range a.points.all {
		switch {
		case p.gap == gaps[unusedEvent]:
			a.Modes = append(a.Modes, a.unusedMode(p))
		case p.gap == "" || !possible[i] || p.gap == unreadState && !ends[p.name]:
			continue
		}
		a.Unhandled = append(a.Unhandled, Unhandled{Error: p.name, Reason: p.gap, Causes: p.causes, Origin: p.origin})
		listed[p.name] = true
	}
	for _, m := range a.Modes {
		for i, name := range m.Furthest {
			if m.Ends[i] == endUnhandled && !listed[name] { // a state that leads to others
				m.Ends[i] = endMasked
			}
		}
	}
}

func (a *fmeaRun) unusedMode(p *point) FailureMode {
	m := FailureMode{Cause: p.name, Kind: modeKinds[rulename.Event], Rate: math.NaN(), Origin: p.origin, Notes: []string{p.gap}}
	if i := slices.IndexFunc(a.model.Numbers, func(n transform.Number) bool { return n.Name == p.name }); i >= 0 {
		if n := a.model.Numbers[i]; n.Meaning == "rate" || n.Meaning == "probability" {
			m.Rate, m.Drawn = n.Value, n.Meaning == "probability"
		}
	}
	return m
}
