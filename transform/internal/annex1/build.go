package annex1

import (
	"slices"

	"faultnet/internal/aadl/emv1"
	"faultnet/internal/aadl/instance"
	"faultnet/internal/diag"
	"faultnet/internal/option"
	"faultnet/internal/rulename"
	"faultnet/internal/structure"
	"faultnet/petri"
	"faultnet/transform/internal/netbuild"
)

// The rules, as the origins of net elements name them.
const (
	ruleState      = rulename.StateV1
	ruleEvent      = rulename.EventV1
	ruleStay       = "fixed events: stay"
	rulePoissonOut = rulename.PoissonOutV1
	ruleFixedOut   = rulename.FixedOutV1
	ruleIn         = "definitions 6 and 7: in propagation"
	ruleEmptying   = rulename.Emptying
	ruleActivation = "activation"
	ruleSymbol     = "symbol"
)

// Rules lists the rules of this package. Those for guards have the names of their properties.
var Rules = []string{
	ruleState, ruleEvent, ruleStay, rulePoissonOut, ruleFixedOut, ruleIn, ruleEmptying, string(emv1.GuardIn), string(emv1.GuardOut),
	string(emv1.GuardEvent), string(emv1.GuardTransition), string(emv1.StateMapping), ruleActivation, ruleSymbol,
}

// Builder applies the rules to one system.
type Builder struct {
	net      *netbuild.Net
	log      *diag.Log
	system   *instance.System
	modes    *netbuild.Modes
	resolver *emv1.Resolver

	settings    map[target][]setting // the one that overrides comes first
	automata    []*automaton
	of          map[target]*automaton
	portGuards  map[*instance.Feature]map[emv1.Property]*guard
	guards      []*guard
	links       map[*instance.Feature][]*link // by the port at which they arrive
	symbols     map[string]*symbol
	outProps    map[int]*outProp // by their OutProp place
	reactions   []*netbuild.Step // the transitions that read propagations through a condition
	ownerOf     map[int]*automaton
	read        readings
	laterChecks []func()

	members         map[*instance.Component][]string // the connections and calls that have settings
	segmentModes    map[target][]*instance.Mode
	overlapsChecked map[*emv1.Association]bool
}

// automaton is the error model of a component, a connection or a call.
type automaton struct {
	*Builder
	target
	path   string
	model  *emv1.Model
	pos    diag.Pos
	unit   netbuild.Unit
	active *petri.Expr
	// running holds while its transitions can fire.
	running *petri.Expr
	mapping *guard // not nil if its state is derived

	places     map[string]int // of its states, by their lower-case names
	derivedAs  map[string]*petri.Expr
	initial    int
	outs       []*outProp
	incoming   []*link
	inGuards   []*guard
	parameters map[*emv1.Feature]*occurrence
	silent     map[*emv1.Feature]*netbuild.Caveat // of the propagations that are awaited and never sent
	reaches    bool                               // a link leads from it to another
	repairs    bool
	hides      bool // it has a caveat for the error models inside it
}

// Uses reports whether any component has an Annex V1 subclause.
func Uses(system *instance.System) bool {
	return slices.ContainsFunc(system.Components, func(c *instance.Component) bool { return subclauses(c.Chain()) != nil })
}

// Build adds the error models of a system to the net. Errors go to the net's log.
func Build(net *netbuild.Net, system *instance.System, machines *netbuild.Modes) *Builder {
	b := &Builder{
		net: net, log: net.Log, system: system, modes: machines, resolver: emv1.NewResolver(net.Log),
		settings: map[target][]setting{}, of: map[target]*automaton{}, portGuards: map[*instance.Feature]map[emv1.Property]*guard{},
		links: map[*instance.Feature][]*link{}, symbols: map[string]*symbol{}, outProps: map[int]*outProp{},
		ownerOf: map[int]*automaton{},
		members: map[*instance.Component][]string{}, segmentModes: map[target][]*instance.Mode{},
		overlapsChecked: map[*emv1.Association]bool{},
		read:            readings{map[*automaton][]*petri.Expr{}, map[reading][]*petri.Expr{}},
	}
	if net.Probabilities {
		b.log.Errorf(diag.Pos{File: system.File},
			"%s is for EMV2; in Annex V1 each Occurrence says whether it is a probability (fixed) or a rate (poisson)",
			option.Occurrence.Typed("probability"))
	}
	b.collectSettings()
	b.findAutomata(system.Root, nil)
	if b.log.Err() != nil {
		return b
	}
	machines.Settle()
	for _, a := range b.automata {
		a.addStates()
		a.addOutPropagations()
	}
	b.findLinks()
	b.resolveGuards()
	for _, a := range b.automata {
		a.addEvents()
		a.addInPropagations()
		a.addActivation()
		a.accountForOccurrences()
	}
	b.addEmptyingTransitions()
	b.accountForErrors()
	b.allowSpareSymbols()
	for _, check := range b.laterChecks {
		check()
	}
	return b
}

func (a *automaton) name(local string) string { return structure.JoinPath(a.path, local) }

func (a *automaton) origin(rule, element string, pos diag.Pos) petri.Origin {
	return netbuild.Origin(rule, a.path, element, pos)
}

func (a *automaton) String() string {
	if a.path == "" {
		return a.component.String()
	}
	return a.path
}

func (a *automaton) add(phase netbuild.Phase, t petri.Transition) *netbuild.Step {
	if t.Guard == nil {
		t.Guard = a.running
	}
	return a.net.Add(netbuild.Step{Transition: t, Unit: a.unit, Phase: phase})
}

// Failures returns the states of each automaton that are not initial.
func (b *Builder) Failures() []netbuild.Failure {
	var failures []netbuild.Failure
	for _, a := range b.automata {
		for _, s := range a.model.States {
			if s.Initial || s.Inactive {
				continue
			}
			place := a.places[s.Name.Key]
			repairable := slices.ContainsFunc(b.net.Support(petri.Tokens(place)), func(read int) bool {
				return b.ownerOf[read] != nil && b.ownerOf[read].repairs
			})
			failures = append(failures, netbuild.Failure{Name: b.net.Name(place), Component: a.path, Repairable: repairable})
		}
	}
	return failures
}

// Names knows no names beyond those of the net.
func (b *Builder) Names() func(string) (*petri.Expr, error) {
	return func(string) (*petri.Expr, error) { return nil, nil }
}
