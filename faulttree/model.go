package faulttree

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"faultnet/faulttree/internal/automaton"
	"faultnet/faulttree/internal/dft"
	"faultnet/faulttree/internal/modular"
	"faultnet/internal/diag"
	"faultnet/internal/planner"
	"faultnet/petri"
)

// Kind is a kind of file.
type Kind string

// The kinds of file.
const (
	Galileo    Kind = "galileo"
	StateEvent Kind = "seft"
	IMCA       Kind = "imca"
	OpenPSA    Kind = "openpsa"
	OSATE      Kind = "faulttree" // a tree that OSATE has saved; all its numbers are probabilities
)

// Detect tells the kind of a text from its content. It is empty for any other text.
func Detect(text string) Kind {
	switch {
	case dft.IsOpenPSA(text):
		return OpenPSA
	case automaton.IsIMCA(text):
		return IMCA
	case automaton.IsStateEventTree(text):
		return StateEvent
	case dft.IsGalileo(text):
		return Galileo
	}
	return ""
}

// Dialect says whose reading of a Galileo file applies.
type Dialect string

// The dialects.
const (
	Storm   Dialect = "storm"
	DFTCalc Dialect = "dftcalc"
)

// Method names a way to solve a tree.
type Method string

// The methods.
const (
	Auto   Method = "auto"   // module by module, each in the way that suits it
	Whole  Method = "whole"  // as one module
	Hybrid Method = "hybrid" // with a hybrid Bayesian network in place of each Markov chain
	Net    Method = "net"    // by package solve, from the net
)

// Methods lists the values that Options.Method takes.
func Methods() []Method { return []Method{Auto, Whole, Hybrid, Net} }

// Options say how to read and solve a model. The zero value is ready to use.
type Options struct {
	// Dialect, if empty, is Storm, with a caveat wherever DFTCalc would differ.
	Dialect Dialect
	// Method, if empty, is Auto.
	Method Method
	// Set gives values to parameters. The name of a basic event stands for its rate or probability.
	Set map[string]float64
	// TimeUnit is what the rates are per. Only an Open-PSA parameter can have a unit of its own, and is converted.
	TimeUnit string
	// Given is evidence on which every result is conditioned, such as "top failed by 500h",
	// "X failed at 120h", "X failed between 1h and 2h" or "X working at 100h". Galileo trees take it.
	Given []string
	// Tests renew basic events, or all under a gate, at fixed times. Each reads "PART=INTERVAL[+FIRST][@COVERAGE]".
	Tests []string
	// CommonCauses are beta-factor groups of basic events. Each reads as "A,B=0.1".
	CommonCauses []string

	// These are for Open-PSA files.

	Top     string   // the gate to take as the top event; by default the first that no other gate uses
	Include []string // further files of the model, such as its model data
}

// Model is a tree or an automaton that has been read.
type Model struct {
	Kind Kind
	// Net is valid, except that parameters may still lack values.
	Net *petri.Net
	// Top is the name of the top event, or of the goal. "top" stands for it too.
	Top string
	// OtherTops are the further gates of an Open-PSA file that no gate uses, unless Options.Top has chosen. If a tree of
	// OSATE names no top event, they are all such gates, and Top is that any of them holds.
	OtherTops []string
	// Included are the files that were read after the first.
	Included []string
	// Repairable says that the top event may end.
	Repairable bool
	// Warnings are about the reading. What could change a result is in Net.Caveats.
	Warnings []string

	source source
	method Method
	given  []evidence
}

// source is what a reader has found.
type source interface {
	// net makes the net for these parameters, and checks their values.
	net(parameters []petri.Parameter) (*petri.Net, error)
	// bind checks the values of the parameters, and offers the analyses that suit the model.
	bind(values []float64) (analyses, error)
}

// analyses start an analysis within the limits of a task, under the names that the plans know them by.
type analyses map[planner.TreeEngine]func(planner.Task) analysis

// analysis answers questions about conditions over the places of the net.
type analysis interface {
	// chances gives the probability that a condition holds at each time, or ever has by then.
	chances(e *petri.Expr, ever bool, times []float64) ([]modular.Answer, error)
	meanTime(e *petri.Expr) (modular.Answer, error)
	// caveats lists the caveats of the source that bear on a condition.
	caveats(e *petri.Expr) []petri.Caveat
	// automaton gives all behaviour that a condition depends on, and where it holds.
	automaton(e *petri.Expr) (*automaton.Automaton, automaton.Set, error)
}

// tree gives the gates and events of the model, or nil if it is an automaton or a state/event tree, or is nil itself.
func (m *Model) tree() *dynamicTree {
	if m == nil {
		return nil
	}
	tree, _ := m.source.(*dynamicTree)
	return tree
}

// Read reads the text of a file, which is decoded already.
// Errors in the input read "file:line:column: cause", one on a line.
func Read(kind Kind, path, text string, options Options) (*Model, error) {
	m := &Model{Kind: kind, method: cmp.Or(options.Method, Auto)}
	if !slices.Contains(Methods(), m.method) {
		return nil, fmt.Errorf("unknown method %q: choose from %v", m.method, Methods())
	}
	read, known := map[Kind]func(path, text string, options Options) ([]petri.Parameter, error){
		Galileo: m.readGalileo, StateEvent: m.readStateEvent, IMCA: m.readIMCA, OpenPSA: m.readOpenPSA, OSATE: m.readOSATE,
	}[kind]
	switch {
	case !known:
		return nil, fmt.Errorf("unknown kind of tree %q", kind)
	case (kind == OpenPSA || kind == OSATE) && options.Dialect != "":
		return nil, diag.Errorf(diag.Pos{File: path}, "a dialect is for Galileo trees only")
	case (kind == StateEvent || kind == IMCA) && (len(options.Given) > 0 || m.method == Hybrid || options.Dialect != ""):
		return nil, diag.Errorf(diag.Pos{File: path}, "evidence, a dialect and the hybrid method are for Galileo trees only")
	}
	parameters, err := read(path, text, options)
	if err != nil {
		return nil, err
	}
	if len(options.Tests)+len(options.CommonCauses) > 0 {
		if err := m.addOptions(options); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		parameters = m.tree().Parameters
	}
	if err := set(parameters, options.Set); err != nil {
		return nil, diag.Errorf(diag.Pos{File: path}, "cannot set a value: %v", err)
	}
	if m.Net, err = m.source.net(parameters); err != nil {
		return nil, err
	}
	if tree := m.tree(); tree != nil {
		m.Repairable = tree.repairable
		values, _ := valuesOf(parameters) // the net has been made of them
		if err := tree.CheckGroups(values); err != nil {
			return nil, err
		}
	}
	m.Net.TimeUnit = options.TimeUnit
	for _, text := range options.Given {
		e, err := parseEvidence(m.Net, text)
		if err != nil {
			return nil, fmt.Errorf("the evidence %q: %w", text, err)
		}
		m.given = append(m.given, e)
	}
	return m, nil
}

func set(parameters []petri.Parameter, values map[string]float64) error {
	net, given := petri.Net{Parameters: parameters}, map[string]string{}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		full := fullName(parameters, name)
		if other, twice := given[full]; twice && values[other] != values[name] {
			return fmt.Errorf("%s and %s are the same number, but are given different values", other, name)
		}
		given[full] = name
		if err := net.Set(full, values[name]); err != nil {
			return err
		}
	}
	return nil
}

func fullName(parameters []petri.Parameter, name string) string {
	for _, equal := range []func(a, b string) bool{func(a, b string) bool { return a == b }, strings.EqualFold} {
		for _, full := range []string{name, name + ".lambda", name + ".prob"} {
			if slices.ContainsFunc(parameters, func(p petri.Parameter) bool { return equal(p.Name, full) }) {
				return full
			}
		}
	}
	return name
}

// valuesOf evaluates parameters, with NaN for those that are still unknown.
func valuesOf(parameters []petri.Parameter) ([]float64, error) {
	values, err := (&petri.Net{Parameters: parameters}).Values()
	if errors.Is(err, petri.ErrUnset) {
		err = nil
	}
	return values, err
}
