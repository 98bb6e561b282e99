package annex2

import (
	"slices"
	"strings"

	"faultnet/internal/aadl/emv2"
	"faultnet/internal/aadl/instance"
	"faultnet/internal/aadl/syntax"
	"faultnet/internal/diag"
	"faultnet/internal/rulename"
	"faultnet/internal/structure"
	"faultnet/petri"
	"faultnet/transform/internal/netbuild"
)

// The rules, as the origins of net elements name them.
const (
	ruleState       = rulename.State
	ruleEvent       = rulename.Event
	ruleFixed       = rulename.FixedEvent
	ruleWait        = "waiting events"
	ruleReaction    = rulename.Reaction
	ruleStateCause  = rulename.NumberOnState
	ruleOut         = rulename.OutPropagation
	ruleIn          = rulename.InPropagation
	ruleOutgoing    = "outgoing condition"
	ruleSource      = rulename.ErrorSource
	rulePath        = rulename.ErrorPath
	ruleDefaultFlow = "default flow"
	ruleConnection  = rulename.ConnectionError
	ruleComposite   = rulename.Composite
	ruleDetection   = rulename.Detection
	ruleRecovery    = "recovery"
	ruleDelay       = rulename.Delay
	ruleTypes       = rulename.TypeMatching
)

// Rules lists the rules of this package.
var Rules = []string{
	ruleState, ruleEvent, ruleFixed, ruleWait, ruleReaction, ruleStateCause, ruleOut, ruleIn, ruleOutgoing, ruleSource, rulePath,
	ruleDefaultFlow, ruleConnection, ruleComposite, ruleDetection, ruleRecovery, ruleDelay, ruleTypes,
}

// Builder applies the rules to one system.
type Builder struct {
	net      *netbuild.Net
	log      *diag.Log
	system   *instance.System
	modes    *netbuild.Modes
	resolver *emv2.Resolver

	components []*component // those with an error model, each before its parts
	of         map[*instance.Component]*component
	assigned   map[*instance.Component][]emv2.Assignment
	links      map[linkKey]*petri.Expr
	causes     []*cause
	named      map[string]*wire // by the lower-case name that a measure uses
	ownerOf    map[int]*component
	overlaps   map[*emv2.Model]bool    // the models whose composite rules have been checked
	onTypes    map[*emv2.Property]bool // the values on error types that have been listed

	segmentDelays map[segmentKey][]emv2.Assignment
	delayOf       map[segmentKey]*cause
	onConnection  map[*syntax.Property]bool // the delays that a connection has taken

	deadEnds

	// checks need conditions that are complete.
	checks []func()
}

// component is a component with an error model.
type component struct {
	*Builder
	*instance.Component
	model *emv2.Model
	annex diag.Pos
	// modal has the subclauses that belong to some modes only.
	modal []emv2.Subclause
	// onlyIn has the modes in which the error model applies, if all of it belongs to the same ones.
	onlyIn []*instance.Mode
	unit   netbuild.Unit
	active *petri.Expr
	places []int

	properties    map[propertyKey][]*assignment
	assignments   []*assignment
	ins, outs     []*point
	onConnections map[*emv2.Flow]*point
	states        []*state
	initial       *variant
	events        []*event
	rules         []*rule
	signals       []signal
	sendings      []sending
	reached       []*variant
	composites    []compositeRule
	noRule        *petri.Expr   // no composite rule holds
	heeded        []*petri.Expr // its states and errors, as far as the conditions of other components name them

	hasOwnAutomaton bool // a composite has transitions that can change its own state
	repairs         bool // it has a way back to its initial state
	marks
}

// Uses reports whether any component has an EMV2 subclause.
func Uses(system *instance.System) bool {
	return slices.ContainsFunc(system.Components, func(c *instance.Component) bool { return emv2.Subclauses(c.Chain()) != nil })
}

// Build adds the error models of a system to the net. Errors go to the net's log.
func Build(net *netbuild.Net, system *instance.System, machines *netbuild.Modes) *Builder {
	b := &Builder{
		net: net, log: net.Log, system: system, modes: machines, resolver: emv2.NewResolver(net.Log),
		of: map[*instance.Component]*component{}, links: map[linkKey]*petri.Expr{}, named: map[string]*wire{},
		deadEnds: deadEnds{onward: map[*instance.Component]*onward{}},
		ownerOf:  map[int]*component{}, overlaps: map[*emv2.Model]bool{}, onTypes: map[*emv2.Property]bool{},
		segmentDelays: map[segmentKey][]emv2.Assignment{}, delayOf: map[segmentKey]*cause{},
		onConnection: map[*syntax.Property]bool{},
	}
	b.findModels()
	if b.log.Err() != nil {
		return b // names that did not resolve would only bring more errors
	}
	for _, c := range b.components {
		c.declareSignals()
	}
	machines.Settle()
	b.each((*component).declare)
	b.connect()
	for _, inst := range system.Components {
		b.addBindings(inst)
	}
	b.each((*component).addPropagationPaths)
	b.each((*component).addExternalCauses)
	for _, c := range slices.Backward(b.components) {
		c.build()
	}
	b.each((*component).addExposures)
	b.accountForErrors()
	b.accountForValues()
	b.spreadDoubts()
	b.each((*component).finish)
	for _, check := range b.checks {
		check()
	}
	return b
}

func (b *Builder) each(do func(*component)) {
	for _, c := range b.components {
		do(c)
	}
}

func (b *Builder) findModels() {
	models := map[*instance.Component]*emv2.Model{}
	for _, inst := range b.system.Components {
		all := emv2.Subclauses(inst.Chain())
		if all == nil {
			continue
		}
		c := &component{Builder: b, Component: inst, annex: all[0].Name.Pos}
		c.model = b.resolver.Model(c.chooseSubclauses(all))
		if declarations, elements := size(c.model); !b.net.Afford(c.annex, declarations, elements) {
			return
		}
		models[inst], b.of[inst] = c.model, c
		b.components = append(b.components, c)
	}
	b.assigned = emv2.Assign(b.system, models, b.log)
	b.indexSegmentDelays()
}

// chooseSubclauses returns those that make the error model: the ones for the modes at the start, or
// else those for the first modes that have any.
func (c *component) chooseSubclauses(all []emv2.Subclause) []emv2.Subclause {
	modesOf := func(s emv2.Subclause) []*instance.Mode { return c.modes.Named(c.Component, s.InModes) }
	chosen := slices.DeleteFunc(slices.Clone(all), func(s emv2.Subclause) bool { return !c.modes.AtStart(modesOf(s)) })
	alike := slices.DeleteFunc(slices.Clone(all), func(s emv2.Subclause) bool { return !slices.Equal(modesOf(s), modesOf(all[0])) })
	if len(chosen) == 0 || len(alike) == len(all) {
		chosen, c.onlyIn = alike, modesOf(all[0])
	}
	if len(alike) < len(all) {
		c.modal = slices.DeleteFunc(slices.Clone(all), func(s emv2.Subclause) bool { return s.InModes == nil })
	}
	return chosen
}

// activity holds while the component and its error model belong to the current modes.
func (c *component) activity() *petri.Expr {
	active := petri.And(c.modes.Active(c.Component), c.modes.In(c.onlyIn))
	for _, subclause := range c.modal {
		named := c.modes.Named(c.Component, subclause.InModes)
		c.modes.RefuseIfChanging(named, c.Component, subclause.Start)
		asAtStart := c.modes.In(named)
		if !c.modes.AtStart(named) {
			asAtStart = petri.Not(asAtStart)
		}
		active = petri.And(active, asAtStart)
	}
	return active
}

// declare makes what other components can refer to.
func (c *component) declare() {
	c.unit, c.active = c.net.NewUnit(), c.activity()
	c.marks = marks{recovered: netbuild.NoPlace, latched: netbuild.Open()}
	c.onConnections = map[*emv2.Flow]*point{}
	c.indexProperties()
	c.declarePoints()
	c.declareOverrides()
	c.declareStates()
	c.declareEvents()
}

func (c *component) build() {
	c.addComposites()
	c.resolveRules()
	c.addStateCauses()
	c.addFlows()
	c.addAutomaton()
	c.closeComposites()
}

func (c *component) finish() {
	c.nameConditions()
	if c.Unresolved != nil {
		c.net.Caveat(petri.Assumed, c.origin(ruleState, "EMV2", c.Pos),
			"the error model of %s may be incomplete, because a classifier that it extends is missing", c.Component).On(c.places...)
	}
}

func (c *component) origin(rule, element string, pos diag.Pos) petri.Origin {
	return netbuild.Origin(rule, c.Path, element, pos)
}

// editable moves an origin in a predeclared library to the component's annex, where a user can
// add what is missing.
func (c *component) editable(origin petri.Origin) petri.Origin {
	if strings.HasPrefix(origin.File, "(built in)") {
		return movedTo(origin, c.annex)
	}
	return origin
}

// movedTo returns the origin with another position.
func movedTo(origin petri.Origin, pos diag.Pos) petri.Origin {
	origin.File, origin.Line, origin.Column = pos.File, pos.Line, pos.Column
	return origin
}

func (c *component) name(local string) string { return structure.JoinPath(c.Path, local) }

// place adds a place that belongs to the component.
func (c *component) place(name string, marked bool, origin petri.Origin) int {
	return c.own(c.net.Place(name, marked, origin))
}

func (c *component) derived(name string, condition *petri.Expr, origin petri.Origin) int {
	return c.own(c.net.Derived(name, condition, origin))
}

func (c *component) own(place int) int {
	c.places, c.ownerOf[place] = append(c.places, place), c
	return place
}

// add adds a transition, which is frozen while the component is outside the current mode.
func (c *component) add(phase netbuild.Phase, t petri.Transition) *netbuild.Step {
	if t.Guard == nil {
		t.Guard = c.active
	} else {
		t.Guard = petri.And(t.Guard, c.active)
	}
	return c.net.Add(netbuild.Step{Transition: t, Unit: c.unit, Phase: phase})
}

// doubt is a condition that never holds, and warns of an assumption where a result depends on it.
// The direction says whether the true model has more errors there, or fewer.
func (b *Builder) doubt(direction petri.Direction, origin petri.Origin, format string, args ...any) *petri.Expr {
	return b.net.Doubt(origin.Element+".assumed", b.assume(direction, origin, format, args...))
}

// assume records an assumption that has yet to be put on places.
func (b *Builder) assume(direction petri.Direction, origin petri.Origin, format string, args ...any) *netbuild.Caveat {
	return b.net.Caveat(petri.Assumed, origin, format, args...).Toward(direction)
}
