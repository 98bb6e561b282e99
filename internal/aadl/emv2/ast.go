package emv2

import (
	"faultnet/internal/aadl/syntax"
	"faultnet/internal/diag"
)

// library is the annex of a package.
type library struct {
	name     string
	uses     []syntax.Ident
	extends  []syntax.Ident
	types    []*typeDecl
	machines []*Machine
	mappings []*Mappings
	// properties apply to the library's types.
	properties []*Property
}

// typeDecl declares an error type, a type set, or another name for one.
type typeDecl struct {
	name    syntax.Ident
	home    *library
	super   syntax.Name
	renames syntax.Name
	members *TypeSet

	tokens          Tokens
	started, solved bool
}

// TypeSet is a list of types, sets and products in braces. A nil TypeSet was left out.
type TypeSet struct {
	Pos     diag.Pos
	NoError bool
	Tokens  Tokens // set by the Resolver

	products [][]syntax.Name
}

// scoped is embedded by whatever has a "use types" clause.
type scoped struct {
	uses     []syntax.Ident
	sets     []*TypeSet // every type set written under it
	resolved bool
}

// Machine is an error behaviour state machine of a library.
type Machine struct {
	scoped
	Name            syntax.Ident
	Events          []*Event
	States          []*State
	Transitions     []*Transition
	Properties      []*Property
	transformations *MappingsRef
}

// Mappings is a set of type mappings or of type transformations.
type Mappings struct {
	scoped
	Name  syntax.Ident
	Rules []MappingRule
}

// MappingRule turns one error type into another. A nil Source or Contributor matches anything.
type MappingRule struct {
	Source, Contributor, Target *TypeSet
}

// MappingsRef names a Mappings.
type MappingsRef struct {
	name syntax.Name
	set  *Mappings
}

// Rules returns the rules of the set. A nil reference has none.
func (r *MappingsRef) Rules() []MappingRule {
	if r == nil || r.set == nil {
		return nil
	}
	return r.set.Rules
}

// Clauses is what a subclause can declare.
type Clauses struct {
	Propagations      []*Propagation
	Flows             []*Flow
	Events            []*Event
	Transitions       []*Transition
	Outgoing          []*Outgoing
	Detections        []*Detection
	ModeMappings      []*ModeMapping
	Composites        []*Composite
	ConnectionSources []*Flow
	Points            []syntax.Ident
	Paths             []*PropagationPath

	Equivalence               *MappingsRef
	Mappings                  *MappingsRef
	Transformations           *MappingsRef
	ConnectionTransformations *MappingsRef
}

// subclause is the annex of a classifier.
type subclause struct {
	scoped
	Clauses
	behavior   syntax.Name
	properties []*Property
	references []*MappingsRef
}

// EventKind tells errors from their remedies.
type EventKind uint8

// The kinds of event.
const (
	ErrorEvent EventKind = iota
	RecoverEvent
	RepairEvent
)

// Event is an error, recover or repair event.
type Event struct {
	Name       syntax.Ident
	Kind       EventKind
	Types      *TypeSet
	Initiators []syntax.Path // ports or mode transitions
	If         string        // a condition in prose
}

// State is an error state.
type State struct {
	Name    syntax.Ident
	Initial bool
	Types   *TypeSet
}

// Trigger is the part up to the arrow that transitions, outgoing conditions and detections share.
type Trigger struct {
	Name      syntax.Ident // may be absent
	Pos       diag.Pos
	State     syntax.Ident // absent for "all"
	Types     *TypeSet
	Condition *Condition // nil if empty
}

// Transition changes the error state.
type Transition struct {
	Trigger
	Branches []Branch // a plain target is one branch of weight 1
}

// Branch is one outcome of a transition.
type Branch struct {
	Pos    diag.Pos
	State  syntax.Ident // absent for "same state"
	Types  *TypeSet
	Weight float64
	Symbol syntax.Name // a property or constant that gives the weight instead
	Others bool
}

// Outgoing is an outgoing propagation condition.
type Outgoing struct {
	Trigger
	Point  syntax.Path // nil for "all"
	Output *TypeSet
}

// Detection raises an event on a port.
type Detection struct {
	Trigger
	Port syntax.Path
}

// ModeMapping limits the modes that a component can be in while it is in an error state.
type ModeMapping struct {
	State syntax.Ident
	Types *TypeSet
	Modes []syntax.Ident
}

// Composite derives an error state from those of subcomponents.
type Composite struct {
	Name      syntax.Ident // may be absent
	Pos       diag.Pos
	Condition *Condition // nil for "others"
	State     syntax.Ident
	Types     *TypeSet
}

// Propagation declares the error types that pass, or must not pass, a point.
type Propagation struct {
	Point syntax.Path
	Not   bool
	Out   bool
	Types *TypeSet
}

// FlowKind is the kind of an error flow.
type FlowKind uint8

// The kinds of flow.
const (
	SourceFlow FlowKind = iota
	PathFlow
	SinkFlow
)

// Flow is an error source, path or sink. A nil In or Out, where the kind has one, is "all".
type Flow struct {
	Name              syntax.Ident
	Kind              FlowKind
	In, Out           syntax.Path
	InTypes, OutTypes *TypeSet
	Mappings          *MappingsRef
	When              syntax.Ident // the state in which a source is active
	WhenTypes         *TypeSet
	If                string // a condition in prose
}

// PropagationPath joins two propagation points that no connection joins.
type PropagationPath struct {
	Name           syntax.Ident // may be absent
	Source, Target syntax.Path
}

// Operator is the kind of a node of a condition.
type Operator uint8

// The operators.
const (
	Leaf Operator = iota
	And
	Or
	OrMore
	OrLess
	AllBut // all operands but exactly Count
)

// Condition is an expression over events, propagations or the states of subcomponents.
type Condition struct {
	Pos      diag.Pos
	Op       Operator
	Count    int
	Operands []*Condition

	Path     syntax.Path // of a leaf
	Types    *TypeSet
	Incoming bool // in a composite, the leaf is a propagation and not a state
}

// Leaves calls visit for each leaf. A nil condition has none.
func (c *Condition) Leaves(visit func(*Condition)) {
	if c == nil {
		return
	}
	if c.Op == Leaf {
		visit(c)
	}
	for _, operand := range c.Operands {
		operand.Leaves(visit)
	}
}

// Property is a property association of the annex.
type Property struct {
	*syntax.Property
	Targets []Target
}

// Target is one entry of "applies to".
type Target struct {
	Inside  syntax.Path // the subcomponent of "^a.b@"
	Element syntax.Path // may end in an error type
}
