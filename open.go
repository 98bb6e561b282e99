package faultnet

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"slices"
	"strings"

	"faultnet/aadl"
	"faultnet/faulttree"
	"faultnet/internal/diag"
	"faultnet/internal/option"
	"faultnet/internal/rulename"
	"faultnet/internal/selector"
	"faultnet/internal/structure"
	"faultnet/internal/units"
	"faultnet/petri"
	"faultnet/transform"
)

// Options say how to read a model. The zero value is ready to use.
type Options struct {
	// Set gives values to rates such as "psu.Failure", to symbols, and to the parameters of a net.
	// A name may be a pattern such as "pump*.Failure", start with a component type, or be a property constant.
	Set map[string]float64
	// Values is like Set, but with units, as in "10FIT", "2/y", "MTBF 50000h" or "6month". It overrides Set.
	Values map[string]string
	// Tests put parts back as new at fixed times. Each reads "PART=INTERVAL[+FIRST][@COVERAGE]", as in
	// "valve=1y+6month@90%". PART may be a pattern or a component type.
	Tests []string
	// CommonCauses are groups with a beta factor. Each reads as "a.Failure,b.Failure=0.1".
	CommonCauses []string
	// RateUnit is the unit of time that the model's rates are per. Empty means the unit that the
	// file names, or else hours.
	RateUnit string

	// These apply to AADL only, except that Root also picks one of several nets in a file.

	Root          string   // the implementation to instantiate, as "Pkg::Type.impl"
	Include       []string // more folders in which to look for sources
	Probabilities bool     // read every occurrence value as a probability, and let nothing recover
	ExclusiveOr   bool     // read "or" in error conditions as exclusive
	Modes         []string // the modes to start in, instead of the initial ones

	// These apply to fault trees only; [faulttree.Options] explains them.

	Dialect    faulttree.Dialect
	TreeMethod faulttree.Method
	Given      []string
}

// Model is a file that has been read, and its net.
type Model struct {
	Kind  string   // the kind of file, such as "aadl", "aaxl" or "pnml"
	Files []string // all that were read, the opened one first
	// Net is valid, except that parameters may still lack values.
	Net *petri.Net
	// Warnings are about the reading. Gaps that could change a result are in Net.Caveats.
	Warnings []string
	// Tests and CommonCauses are those of the model and of the options.
	Tests        []transform.Test
	CommonCauses []transform.CommonCause

	// Tree is set for a fault tree or a Markov automaton, whose top event is then in Failures.
	Tree *faulttree.Model

	// The rest are set for AADL only, but for the Failures of a tree.

	Instance   *aadl.Instance      // the architecture
	Root       string              // the implementation at the root
	Components int                 // how many there are, the root included
	Numbers    []transform.Number  // every occurrence value, used or not
	Failures   []transform.Failure // the root's first
	// Repairs and Propagations are those of [transform.Model].
	Repairs      []string
	Propagations []transform.Propagation

	resolve       func(name string) (*petri.Expr, error)
	ungrouped     func() []transform.Redundancy
	probabilities bool
	faults        error // of the annexes of an instance file; they keep it from being solved
}

// Open reads a model, whose kind it tells from the content, and makes its net.
// The path may be a project's folder. The model is then its one instance file, or else the one
// outermost implementation in its text; Options.Root chooses among several.
// Errors in the input read "file:line:column: cause", one on a line.
func Open(path string, options Options) (*Model, error) {
	if options.RateUnit != "" {
		var err error
		if options.RateUnit, err = units.Canonical(options.RateUnit); err != nil {
			return nil, err
		}
	}
	var passedOver []string
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		if path, passedOver, err = modelIn(path, &options); err != nil {
			return nil, err
		}
	}
	source, err := readSource(path)
	if err != nil {
		return nil, err
	}
	values, err := selector.ParseValues(options.Set, options.Values)
	if err != nil {
		return nil, err
	}
	m, err := source.open(options, values)
	if err != nil {
		return nil, err
	}
	m.Warnings = append(passedOver, m.Warnings...)
	if err := cmp.Or(m.checkSetOnce(values), m.checkTreeOptions(options)); err != nil {
		return nil, err
	}
	if err := m.Net.Validate(); err != nil && !errors.Is(err, petri.ErrUnset) {
		return nil, m.inFile(err)
	}
	return m, nil
}

// TimeUnit is the unit of the model's times, and the inverse of that of its rates.
func (m *Model) TimeUnit() string { return cmp.Or(m.Net.TimeUnit, units.Default) }

// Ungrouped lists the redundant parts of an architecture that are in no common-cause group. It is a hint:
// results take such parts to fail independently, as the model says.
func (m *Model) Ungrouped() []transform.Redundancy {
	if m.ungrouped == nil {
		return nil
	}
	return m.ungrouped()
}

// Gaps lists what the net lacks: its caveats, and parameters without a value.
func (m *Model) Gaps() []petri.Caveat {
	gaps := slices.Clone(m.Net.Caveats)
	for _, p := range m.Net.Parameters {
		if p.Value == nil {
			text := fmt.Sprintf("%s has no value; give it one with %s", p.Name, option.Set.Typed(p.Name+"=VALUE"))
			gaps = append(gaps, petri.Caveat{Kind: petri.Unquantified, Text: text, Origin: p.Origin})
		}
	}
	return gaps
}

// MissingRates tells, by their index, the parameters of Net that have no value, or that stand at zero only because
// the model gives none.
func (m *Model) MissingRates() map[int]bool {
	values, _ := m.Net.Values() // NaN where there is none
	given := map[string]bool{}
	for _, n := range m.Numbers {
		given[n.Name] = given[n.Name] || n.Used
	}
	unquantified := map[petri.Origin]bool{} // which is all that the other kinds of file can say
	for _, c := range m.Net.Caveats {
		unquantified[c.Origin] = unquantified[c.Origin] || c.Kind == petri.Unquantified && c.Origin.Element != ""
	}
	missing := map[int]bool{}
	for i, p := range m.Net.Parameters {
		isGiven := given[p.Name]
		if p.Origin.Rule == rulename.CommonCause { // its rate follows from beta and the members, which come before it
			isGiven = !slices.ContainsFunc(structure.LeafIndices(petri.OpParam, p.Value), func(from int) bool { return missing[from] })
		}
		if math.IsNaN(values[i]) || values[i] == 0 && !isGiven && (m.Instance != nil || unquantified[p.Origin]) {
			missing[i] = true
		}
	}
	return missing
}

// inFile puts the model's file in front of each error that has no position.
func (m *Model) inFile(err error) error { return inFile(m.Files[0], err) }

func inFile(file string, err error) error {
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		var parts []error
		for _, part := range joined.Unwrap() {
			parts = append(parts, inFile(file, part))
		}
		return errors.Join(parts...)
	}
	if at, ok := errors.AsType[*diag.Error](err); ok && at.Pos.File == "" {
		at.Pos.File = file
	}
	return err
}

// checkSetOnce refuses two spellings of one name, since it would be open which value wins.
func (m *Model) checkSetOnce(values selector.Values) error {
	exact := func(name string) bool {
		return slices.ContainsFunc(m.Net.Parameters, func(p petri.Parameter) bool { return p.Name == name })
	}
	spellings := map[string]string{}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		other, seen := spellings[strings.ToLower(name)]
		if seen && values[name] != values[other] && (!exact(name) || !exact(other)) {
			return fmt.Errorf("%s and %s are the same name, but are given different values; use one spelling", other, name)
		}
		spellings[strings.ToLower(name)] = name
	}
	return nil
}

// openNet applies the options to a net that has been read.
func openNet(s *source, format *netReader, options Options, values selector.Values) (*Model, error) {
	s.net = options.Root
	file, err := format.read(s)
	if err != nil {
		return nil, err
	}
	net := file.net
	m := &Model{Kind: format.name, Files: append([]string{s.path}, file.others...), Net: net, Warnings: file.warnings}
	var log diag.Log
	if own, err := units.Canonical(net.TimeUnit); err == nil && options.RateUnit != "" && options.RateUnit != own {
		log.Errorf(diag.Pos{File: s.path}, "the file's rates are per %s, so they cannot be read as per %s", own, options.RateUnit)
	}
	net.TimeUnit = cmp.Or(net.TimeUnit, options.RateUnit)
	log.Add(inFile(s.path, m.overlayNet(options, values)))
	if options.Root != "" && s.root != "pnml" && s.root != "project" || len(options.Include)+len(options.Modes) > 0 ||
		options.Probabilities || options.ExclusiveOr {
		m.Warnings = append(m.Warnings, s.path+": this is a net, so "+aadlOptions()+" have no effect")
	}
	return m, log.Err()
}

// aadlOptions names the options that only an AADL model has.
func aadlOptions() string {
	return fmt.Sprintf("%s, %s, %s, %s and %s", option.Root, option.Include, option.Occurrence, option.ExclusiveOr, option.Modes)
}
