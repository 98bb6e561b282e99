package emv1

import (
	"faultnet/internal/aadl/syntax"
	"faultnet/internal/diag"
)

// Model is an error model type, or an implementation together with its type.
type Model struct {
	Name        syntax.Ident
	States      []*State
	Features    []*Feature
	Transitions []*Transition
	// Occurrences are those of the implementation, which override the type's.
	Occurrences []*Association
}

// State is an error state.
type State struct {
	Name     syntax.Ident
	Initial  bool
	Inactive bool // the initial state of a component outside the initial mode
}

// Feature is an error event or an error propagation.
type Feature struct {
	Name       syntax.Ident
	Event      bool
	In, Out    bool
	Occurrence *Occurrence
}

// LabelKind says what makes a transition fire.
type LabelKind uint8

// The kinds of label.
const (
	EventLabel LabelKind = iota
	InLabel
	OutLabel
	ActivateLabel
	DeactivateLabel
)

// Transition has one origin and one label. A declaration with several gives one for each pair.
type Transition struct {
	Origin, Target syntax.Ident
	Kind           LabelKind
	Label          syntax.Ident
}

// Distribution is the kind of an occurrence.
type Distribution uint8

// The distributions.
const (
	Fixed Distribution = iota
	Poisson
	Nonstandard
)

// Occurrence is a rate or a probability.
type Occurrence struct {
	Pos          diag.Pos
	Distribution Distribution
	Name         string // of a nonstandard distribution
	Terms        []Term // the first parameter is their sum
}

// Term is a number times symbols.
type Term struct {
	Factor  float64
	Symbols []syntax.Name
}

// Property names an association of a subclause.
type Property string

// The properties.
const (
	ModelProperty      Property = "Model"
	OccurrenceProperty Property = "Occurrence"
	Hierarchy          Property = "Model_Hierarchy"
	StateMapping       Property = "Derived_State_Mapping"
	GuardIn            Property = "Guard_In"
	GuardOut           Property = "Guard_Out"
	GuardEvent         Property = "Guard_Event"
	GuardTransition    Property = "Guard_Transition"
	Report             Property = "Report"
)

// Association gives a property its value. The property says which field holds that.
type Association struct {
	Property  Property
	Pos       diag.Pos
	AppliesTo []syntax.Path

	Model      syntax.Name
	Occurrence *Occurrence
	Derived    bool
	Rules      []Rule // a bare expression is one rule without a name
}

// Rule is "Name when Condition".
type Rule struct {
	Name      syntax.Ident // absent for "mask"
	Pos       diag.Pos
	Condition *Expr
}

// Operator is the kind of a node of an expression.
type Operator uint8

// The operators.
const (
	Source Operator = iota
	Others
	Not
	And
	Or
	OrMore
	OrLess
)

// Expr is a condition over the states and propagations of error sources.
type Expr struct {
	Pos      diag.Pos
	Op       Operator
	Count    int
	Operands []*Expr

	Path  syntax.Path    // a port, a subcomponent, a subcomponent's port, or "self"
	Names []syntax.Ident // those in brackets; none stands for the initial state
}
