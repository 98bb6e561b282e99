package overlay

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"faultnet/internal/diag"
	"faultnet/internal/selector"
	"faultnet/internal/structure"
	"faultnet/internal/units"
	"faultnet/petri"
)

// Architecture is what is known of a net that was made from components.
type Architecture struct {
	Parts []string            // the paths of the components, each before those in it
	Types map[string][]string // as in selector.Scope
	// Machines are the sets of places round which one token moves: error states, and modes.
	Machines [][]int
	Modes    map[int]bool // the places of modes
	// Latches are the places that stand for a failure of their own, beside the states.
	Latches map[int]bool
	// Remedies are the recover and repair events, by the element of their origin.
	Remedies map[string]bool
	// Failures are the names of the parameters that are failure rates or probabilities.
	Failures map[string]bool
	// Constants are those of each parameter, by its name.
	Constants map[string]selector.Constants
	// Tests and Groups are those that the model declares.
	Tests  []Test
	Groups []Group
}

// Overlay is the tests and common causes of a net.
type Overlay struct {
	Tests  []Test
	Groups []Group

	net          *petri.Net
	architecture *Architecture // nil for the net of another tool
	log          *diag.Log
	settings     selector.Settings
	values       []float64 // of the net's own parameters; NaN for one that has none

	top            int     // the highest priority of the net's own
	adders, takers [][]int // the net's own transitions, by place
	owned          map[string][]int
	names          [3]map[string]bool // of the parameters, places and transitions
	shared         map[sharing]*petri.Expr
	testsOf        map[int][]*Test
	coverages      map[int]*coverage
}

// The priorities of the immediate transitions, counted from the highest of the net's own.
const (
	drawCoverage = iota + 1
	followCoverage
	endCoverage
	endStrike
	strike
	endCause
	choose
	drawCause
)

// Plan finds the parts and the members that tests and common causes name, as Options has them, and
// changes nothing yet. Warnings go to the log.
func Plan(net *petri.Net, architecture *Architecture, tests, commonCauses []string, log *diag.Log) (*Overlay, error) {
	o := &Overlay{
		net: net, architecture: architecture, log: log,
		shared: map[sharing]*petri.Expr{}, testsOf: map[int][]*Test{}, coverages: map[int]*coverage{},
	}
	if len(tests)+len(commonCauses) == 0 && (architecture == nil || len(architecture.Tests)+len(architecture.Groups) == 0) {
		return o, nil
	}
	o.adders, o.takers = structure.Movers(net)
	for t := range net.Transitions {
		o.top = max(o.top, net.Transitions[t].Priority)
	}
	return o, errors.Join(o.planTests(tests), o.planGroups(commonCauses))
}

// Targets lists the parameters that the overlay has, or would have if they were set.
func (o *Overlay) Targets() []selector.Target {
	var targets []selector.Target
	for _, t := range o.Tests {
		targets = append(targets,
			selector.Target{Name: t.name + suffixInterval, Short: t.Alias, Kind: units.Time, Constants: t.Constants[0]},
			selector.Target{Name: t.name + suffixFirst, Kind: units.Time, Constants: t.Constants[1]},
			selector.Target{Name: t.name + suffixCoverage, Kind: units.Share, Constants: t.Constants[2]})
	}
	for _, g := range o.Groups {
		targets = append(targets, selector.Target{Name: g.Name + suffixBeta, Kind: units.Share, Constants: g.Constants})
	}
	return targets
}

// Apply changes the net. Its own parameters must have the values of the settings already.
func (o *Overlay) Apply(settings selector.Settings) error {
	o.settings = settings
	o.tie()
	if len(o.Tests)+len(o.Groups) == 0 {
		return nil
	}
	var err error
	if o.values, err = o.net.Values(); err != nil && !errors.Is(err, petri.ErrUnset) {
		return err
	}
	if err := o.addTests(); err != nil {
		return err
	}
	return o.addGroups()
}

// tie lets the parameters that one selector sets follow one parameter with its name. If a target is no
// parameter, the selector gets none, since varying it would change too little.
func (o *Overlay) tie() {
	if !o.settings.Shared() {
		return
	}
	index, loose := map[string]int{}, map[string]bool{}
	for _, target := range o.Targets() {
		index[target.Name] = -1
	}
	for i, p := range o.net.Parameters {
		index[p.Name] = i
	}
	for name, setting := range o.settings {
		if _, known := index[name]; !known {
			loose[setting.Selector] = true
		}
	}
	for _, name := range slices.Sorted(maps.Keys(o.settings)) {
		setting, i := o.settings[name], index[name]
		if setting.Selector == "" || loose[setting.Selector] || i < 0 {
			continue
		}
		value := o.sharedParameter(setting.Selector, setting.Number, o.net.Parameters[i].Origin)
		if setting.Inverse {
			value = petri.Apply(petri.OpDiv, petri.Const(1), value)
		}
		o.net.Parameters[i].Value = value
	}
}

// selectorFor gives the terms that reach one name in each of some parts: their type, if no other part has it, and
// else the names one by one.
func (o *Overlay) selectorFor(names, parts []string) []string {
	local := strings.TrimPrefix(names[0], parts[0])
	for i, name := range names {
		if o.architecture == nil || name != parts[i]+local {
			return names
		}
	}
	for _, classifier := range o.architecture.Types[parts[0]] {
		ofType := slices.DeleteFunc(slices.Clone(o.architecture.Parts), func(part string) bool {
			return !slices.Contains(o.architecture.Types[part], classifier)
		})
		if slices.Equal(ofType, parts) {
			return []string{classifier + local}
		}
	}
	return names
}

type sharing struct {
	name  string
	value float64
}

func (o *Overlay) sharedParameter(name string, value float64, origin petri.Origin) *petri.Expr {
	key := sharing{name, value}
	if o.shared[key] == nil {
		o.shared[key] = o.parameter(name, petri.Const(value), origin)
	}
	return o.shared[key]
}

// set puts the user's value for a parameter of the overlay in place of the declared one, and reports whether
// there is any.
func (o *Overlay) set(name string, value *float64) bool {
	setting, ok := o.settings[name]
	if ok {
		*value = setting.Value
	}
	return ok
}

// number gives a parameter of the overlay. Unless it is set, it goes by the name that it shares, if any.
func (o *Overlay) number(name, shared string, value float64, origin petri.Origin) *petri.Expr {
	if setting, ok := o.settings[name]; ok {
		shared = setting.Selector
	}
	if shared != "" {
		name = shared
	}
	return o.sharedParameter(name, value, origin)
}

const (
	ofParameters = iota
	ofPlaces
	ofTransitions
)

// unique gives a name that is taken a number.
func (o *Overlay) unique(kind int, name string) string {
	if o.names[kind] == nil {
		o.names = [...]map[string]bool{{}, {}, {}}
		for _, p := range o.net.Parameters {
			o.names[ofParameters][p.Name] = true
		}
		for _, p := range o.net.Places {
			o.names[ofPlaces][p.Name] = true
		}
		for i := range o.net.Transitions {
			o.names[ofTransitions][o.net.Transitions[i].Name] = true
		}
	}
	return claim(o.names[kind], name)
}

func claim(taken map[string]bool, base string) string {
	name := base
	for n := 2; taken[name]; n++ {
		name = fmt.Sprintf("%s_%d", base, n)
	}
	taken[name] = true
	return name
}

func (o *Overlay) parameter(name string, value *petri.Expr, origin petri.Origin) *petri.Expr {
	o.net.Parameters = append(o.net.Parameters, petri.Parameter{Name: o.unique(ofParameters, name), Value: value, Origin: origin})
	return petri.Param(len(o.net.Parameters) - 1)
}

func (o *Overlay) place(name string, origin petri.Origin) int {
	o.net.Places = append(o.net.Places, petri.Place{Name: o.unique(ofPlaces, name), Origin: origin})
	return len(o.net.Places) - 1
}

func (o *Overlay) add(t petri.Transition) {
	t.Name = o.unique(ofTransitions, t.Name)
	if t.Guard != nil && t.Guard.Op == petri.OpConst && t.Guard.Value != 0 {
		t.Guard = nil
	}
	o.net.Transitions = append(o.net.Transitions, t)
}

// drain empties a place at once, unless a transition of a higher priority can fire.
func (o *Overlay) drain(place, priority int) {
	p := o.net.Places[place]
	o.add(petri.Transition{Name: p.Name + ".clear", Priority: priority, Inputs: structure.Arcs(place), Origin: p.Origin})
}

func (o *Overlay) startsMarked(place int) bool {
	initial := o.net.Places[place].Initial
	return initial != nil && !structure.IsZero(initial)
}

// evaluate computes what depends on the net's own parameters alone.
func (o *Overlay) evaluate(e *petri.Expr) float64 {
	return e.Eval(func(leaf *petri.Expr) float64 { return o.values[leaf.Index] })
}

func placesOf(lists ...[]petri.Arc) []int {
	var places []int
	for _, arc := range slices.Concat(lists...) {
		places = append(places, arc.Place)
	}
	return places
}

func isIn(path, whole string) bool {
	return whole == "" || path == whole || len(path) > len(whole) && path[len(whole)] == '.' && path[:len(whole)] == whole
}
