package transform

import (
	"cmp"
	"maps"
	"slices"

	"faultnet/aadl"
	"faultnet/internal/aadl/instance"
	"faultnet/internal/diag"
	"faultnet/internal/overlay"
	"faultnet/internal/rulename"
	"faultnet/internal/selector"
	"faultnet/internal/units"
	"faultnet/petri"
	"faultnet/transform/internal/annex1"
	"faultnet/transform/internal/annex2"
	"faultnet/transform/internal/netbuild"
)

// Options are the user's choices about what a model means. The zero value is ready to use.
type Options struct {
	// Set gives values to causes, such as "psu.Failure", and to the symbols of Annex V1.
	// A name may be a pattern, start with a component type, or be a property constant.
	Set map[string]float64
	// Values is like Set, but with units, as in "10FIT", "2/y", "MTBF 50000h" or "6month". It overrides Set.
	Values map[string]string
	// Tests are periodic tests, as "PART=INTERVAL[+FIRST][@COVERAGE]".
	Tests []string
	// CommonCauses are common-cause groups, as "a.Failure,b.Failure=BETA".
	CommonCauses []string
	// RateUnit is the unit of time that rates are per. Empty means "h".
	RateUnit string
	// Probabilities reads every EMV2 value as a probability, and lets nothing recover.
	Probabilities bool
	// ExclusiveOr reads "or" in an EMV2 condition as "exactly one".
	ExclusiveOr bool
	// Modes names the modes to start in, as "path.Mode" or "Mode", in place of the initial ones.
	Modes []string
}

// Model is the net of an architecture, with the account of how it was made.
type Model struct {
	Net      *petri.Net
	Numbers  []Number
	Failures []Failure
	Warnings []string
	// Tests and CommonCauses are those of the model and of the options.
	Tests        []Test
	CommonCauses []CommonCause
	// Repairs names the parameters of the recover and repair events of EMV2.
	Repairs []string
	// Propagations lists the errors of EMV2 that can come to an in propagation, and all others that nothing takes up.
	Propagations []Propagation

	resolve func(name string) (*petri.Expr, error)
	overlay *overlay.Overlay
}

// Number is one rate, probability or delay of the source, and what became of it.
type Number struct {
	Name    string // as Options.Set takes it
	Value   float64
	Meaning string // "rate", "probability", "delay" or "shape"
	Used    bool
	Reason  string // why it is not used
	Origin  petri.Origin
}

// Failure is a state or an out propagation that a safety engineer would ask about.
type Failure struct {
	Name       string // as a measure names it
	Component  string // the path of its component; empty for the root
	Repairable bool   // it can end
}

// Propagation is an error of one type at one point.
type Propagation struct {
	Type  string
	Holds *petri.Expr // while the error is there
	// End is empty if the error goes on. Otherwise it is "error sink", or says what is missing: "no flow",
	// "undeclared type", "no in propagation", "unconnected" or, for an error event on no transition, "unused event".
	End    string
	Origin petri.Origin // its Element is the point
}

// Rules lists the names that [petri.Origin.Rule] takes in a net made by Build.
func Rules() []string {
	return slices.Concat(annex2.Rules, annex1.Rules, netbuild.ModeRules, []string{rulename.PeriodicTest, rulename.CommonCause})
}

// annex is what the rules of an error annex leave behind.
type annex interface {
	Failures() []netbuild.Failure
	Names() func(name string) (*petri.Expr, error)
}

// AnnexError is the error of Build where the architecture and the values are sound, but an error
// annex does not parse or names something that is not there.
type AnnexError struct{ Err error }

func (e *AnnexError) Error() string { return e.Err.Error() }

// Unwrap gives the faults.
func (e *AnnexError) Unwrap() error { return e.Err }

// Build makes the net of an instance model. The error lists every fault that was found.
func Build(architecture *aadl.Instance, options Options) (*Model, error) {
	unit, err := units.Canonical(cmp.Or(options.RateUnit, units.Default))
	if err != nil {
		return nil, err
	}
	values, err := selector.ParseValues(options.Set, options.Values)
	if err != nil {
		return nil, err
	}
	numbers, err := values.In(unit)
	if err != nil {
		return nil, err
	}
	options.RateUnit = unit
	system := instance.Unwrap(architecture)
	d, err := newDraft(system, options, numbers)
	if err != nil {
		return nil, err
	}
	// Only a net tells what a pattern, a type or a constant reaches, and the rules must see each value.
	var selecting diag.Log
	settings, err := d.scope().Resolve(values, unit, &selecting)
	if err == nil && !maps.Equal(settings.Numbers(), numbers) {
		d, err = newDraft(system, options, settings.Numbers())
	}
	if err != nil {
		return nil, err
	}
	for _, target := range d.overlay.Targets() {
		d.builder.Given(target.Name)
	}
	d.builder.CheckGiven()
	if err := d.builder.Log.Err(); err != nil {
		return nil, err
	}
	if err := d.overlay.Apply(settings); err != nil {
		return nil, err
	}
	m := d.Model
	m.Warnings = slices.Concat(d.builder.Log.Warnings(), selecting.Warnings())
	m.listOverlay()
	m.sortByComponent(system)
	m.Net.Caveats = append(missingSources(m.Net, system), m.Net.Caveats...)
	return m, nil
}

// draft is a model whose tests and common causes are planned, but not yet in its net.
type draft struct {
	*Model
	builder *netbuild.Net
	types   map[string][]string
}

func newDraft(system *instance.System, options Options, numbers map[string]float64) (*draft, error) {
	var log diag.Log
	net := netbuild.New(netbuild.Settings{
		Set: numbers, RateUnit: options.RateUnit, Probabilities: options.Probabilities, ExclusiveOr: options.ExclusiveOr,
	}, &log)
	machines := netbuild.NewModes(net, system, options.Modes)
	if err := log.Err(); err != nil {
		return nil, err
	}
	m, rules := new(Model), applyRules(net, system, machines)
	switch err := log.Err(); {
	case net.HasInvalid:
		return nil, err
	case err != nil:
		return nil, &AnnexError{err}
	}
	machines.Finish()
	doubtStaleInstance(net, system)
	doubtMisspeltAnnexes(net, system)
	for _, failure := range rules.Failures() {
		m.Failures = append(m.Failures, Failure(failure))
	}
	if emv2, ok := rules.(*annex2.Builder); ok {
		m.Repairs = emv2.Repairs()
		emv2.EachPropagation(func(p netbuild.Propagation) { m.Propagations = append(m.Propagations, Propagation(p)) })
	}
	m.Numbers = slices.Grow(m.Numbers, len(net.Numbers))
	for _, number := range net.Numbers {
		m.Numbers = append(m.Numbers, Number(*number))
	}
	m.Net = net.Finish(system.Name)
	m.resolve = rules.Names()
	d := &draft{Model: m, builder: net}
	log.Add(d.plan(system, options))
	return d, log.Err()
}

// sortByComponent lists values and caveats in the order of the hierarchy, not of the rules.
func (m *Model) sortByComponent(system *instance.System) {
	rank := make(map[string]int, len(system.Components))
	for i, c := range system.Components {
		rank[c.Path] = i
	}
	slices.SortStableFunc(m.Numbers, func(a, b Number) int { return rank[a.Origin.Component] - rank[b.Origin.Component] })
	slices.SortStableFunc(m.Net.Caveats, func(a, b petri.Caveat) int { return rank[a.Origin.Component] - rank[b.Origin.Component] })
}

// applyRules chooses the annex. The two have no common meaning, so one net cannot hold both.
func applyRules(net *netbuild.Net, system *instance.System, machines *netbuild.Modes) annex {
	if annex1.Uses(system) {
		if !annex2.Uses(system) {
			return annex1.Build(net, system, machines)
		}
		net.Caveat(petri.Assumed, petri.Origin{File: system.File},
			"the model has both EMV2 and Error_Model annexes; the results are for the EMV2 annexes alone").Everywhere()
	}
	return annex2.Build(net, system, machines)
}

// doubtStaleInstance lets each result say that the instance file and the text disagree.
func doubtStaleInstance(net *netbuild.Net, system *instance.System) {
	for _, c := range system.Components {
		if len(c.Stale) > 0 {
			net.Caveat(petri.Assumed, petri.Origin{File: system.File},
				"the results are for the architecture in the instance file, which differs from the text").Everywhere()
			return
		}
	}
}

// Resolve gives the meaning of a name that the net does not list, such as a propagation with a
// supertype of its errors. It suits [petri.NewParser].
func (m *Model) Resolve(name string) (*petri.Expr, error) { return m.resolve(name) }
