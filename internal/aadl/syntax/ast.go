package syntax

import (
	"strings"

	"faultnet/internal/diag"
)

// Ident is a name as it is spelt. The zero value stands for an absent name.
type Ident struct {
	Text string
	Key  string // Text in lower case
	Pos  diag.Pos
}

// NewIdent makes an identifier.
func NewIdent(text string, pos diag.Pos) Ident {
	return Ident{Text: text, Key: strings.ToLower(text), Pos: pos}
}

func (i Ident) String() string { return i.Text }

// Name is an identifier, perhaps after the name of a package or property set.
// Its Pos is where the whole name starts.
type Name struct {
	Qualifier Ident // "A::B" in "A::B::x"
	Ident           // for a component implementation, "Type.Impl"
}

func (n Name) String() string {
	if n.Qualifier.Text == "" {
		return n.Text
	}
	return n.Qualifier.Text + "::" + n.Text
}

// File is one source file.
type File struct {
	Packages     []*Package
	PropertySets []*PropertySet
	// Slips are faults that leave the meaning clear, and that OSATE works on in spite of.
	Slips []*diag.Error
}

// Package holds the public and private parts of a package together. What AADL 1 declares
// outside any package is in a package with an empty name.
type Package struct {
	Name        Ident
	Withs       []Ident
	Renames     []Rename
	Classifiers []*Classifier
	Annexes     []*Annex // libraries
	Properties  []*Property
}

// RenameKind says what a renames declaration names.
type RenameKind uint8

// The kinds of renames declaration.
const (
	RenamesClassifier RenameKind = iota
	RenamesPackage               // Target.Qualifier is the package
	RenamesAll                   // Target.Qualifier is the package, and there is no alias
)

// Rename is an alias declaration.
type Rename struct {
	Kind   RenameKind
	Alias  Ident
	Target Name
}

// Annex is an annex library or subclause, unparsed.
type Annex struct {
	Name    Ident
	Text    string   // empty for "none"
	Start   diag.Pos // of the first character of Text
	InModes []Ident
	Private bool
}

// Parser returns a parser at the start of the annex's text.
func (a *Annex) Parser(log *diag.Log) *Parser { return NewParser(a.Text, a.Start, log) }

// Category is a component category, spelt as in AADL.
type Category string

// The component categories, and the category of feature group types.
const (
	Abstract         Category = "abstract"
	Bus              Category = "bus"
	Data             Category = "data"
	Device           Category = "device"
	Memory           Category = "memory"
	Process          Category = "process"
	Processor        Category = "processor"
	Subprogram       Category = "subprogram"
	SubprogramGroup  Category = "subprogram group"
	System           Category = "system"
	Thread           Category = "thread"
	ThreadGroup      Category = "thread group"
	VirtualBus       Category = "virtual bus"
	VirtualProcessor Category = "virtual processor"
	FeatureGroupType Category = "feature group"
)

// Classifier is a component type, a component implementation or a feature group type.
type Classifier struct {
	Name          Ident // "Type" or "Type.Impl"
	Category      Category
	Private       bool
	Extends       Name
	Bindings      []*PrototypeBinding
	InverseOf     Name
	Prototypes    []*Prototype
	Features      []*Feature // with internal and processor features, and AADL 1's "refines type"
	Subcomponents []*Subcomponent
	Calls         []*Call
	Connections   []*Connection
	Flows         []Ident // only the names of core flows are kept
	Modes         []*Mode
	Transitions   []*ModeTransition
	Properties    []*Property
	Annexes       []*Annex
}

// IsImplementation tells an implementation from a type.
func (c *Classifier) IsImplementation() bool { return strings.Contains(c.Name.Text, ".") }

// Member is what the declarations inside a classifier have in common.
type Member struct {
	Name       Ident // has a position even where AADL 1 leaves the name out
	Refined    bool
	Properties []*Property
	InModes    []ModeRef
}

// Common returns the part that all kinds of declaration have.
func (m *Member) Common() *Member { return m }

// ModeRef is an entry of "in modes": a mode or mode transition of the enclosing component.
type ModeRef struct {
	Ident
	Inner Ident // b in "a => b": the subcomponent's required mode
}

// Prototype is a formal parameter of a classifier.
type Prototype struct {
	Member
	Classifier Name // its constraint, if any
}

// PrototypeBinding gives a prototype its actual value.
type PrototypeBinding struct {
	Formal  Ident
	Actuals []Actual // several for an array
}

// Actual is a classifier or a prototype, with bindings for its own prototypes.
type Actual struct {
	Category   Category
	Feature    FeatureCategory // for a feature prototype
	Direction  Direction
	Classifier Name
	Bindings   []*PrototypeBinding
}

// FeatureCategory is the kind of a feature, spelt as in instance files.
type FeatureCategory string

// The feature categories.
const (
	DataPort              FeatureCategory = "dataPort"
	EventPort             FeatureCategory = "eventPort"
	EventDataPort         FeatureCategory = "eventDataPort"
	Parameter             FeatureCategory = "parameter"
	BusAccess             FeatureCategory = "busAccess"
	DataAccess            FeatureCategory = "dataAccess"
	SubprogramAccess      FeatureCategory = "subprogramAccess"
	SubprogramGroupAccess FeatureCategory = "subprogramGroupAccess"
	FeatureGroup          FeatureCategory = "featureGroup"
	AbstractFeature       FeatureCategory = "abstractFeature"
	InternalFeature       FeatureCategory = "internal" // an event source or a processor feature
)

// IsAccess reports whether the category is one of the access features.
func (c FeatureCategory) IsAccess() bool { return strings.HasSuffix(string(c), "Access") }

// Direction is a set of In and Out. "requires" counts as In and "provides" as Out.
type Direction uint8

// The directions.
const (
	In Direction = 1 + iota
	Out
	InOut
)

// Inverse swaps In and Out.
func (d Direction) Inverse() Direction { return d&In<<1 | d&Out>>1 }

// Feature is a feature declaration.
type Feature struct {
	Member
	Category   FeatureCategory
	Direction  Direction // zero if none is written
	Inverse    bool
	Classifier Name // or prototype
	Dimensions []*Value
}

// Subcomponent is a subcomponent declaration.
type Subcomponent struct {
	Member
	Actual
	Dimensions []*Value // nil entries have no size
	Elements   []Actual // the implementation of each array element
}

// Call is one call of a call sequence, with the modes of the sequence.
type Call struct {
	Member
	Sequence Ident
	Called   Name // a classifier, "x" or "x.y"
}

// ConnectionKind is the kind of a connection, spelt as in instance files.
type ConnectionKind string

// The kinds of connection.
const (
	FeatureConnection      ConnectionKind = "featureConnection"
	AccessConnection       ConnectionKind = "accessConnection"
	ParameterConnection    ConnectionKind = "parameterConnection"
	PortConnection         ConnectionKind = "portConnection"
	FeatureGroupConnection ConnectionKind = "featureGroupConnection"
)

// Connection is a connection declaration. A refinement has no ends.
type Connection struct {
	Member
	Kind                ConnectionKind
	Source, Destination Path
	Bidirectional       bool
}

// Mode is a mode declaration.
type Mode struct {
	Member
	Initial  bool
	Required bool // declared under "requires modes"
}

// ModeTransition is a mode transition from one source.
type ModeTransition struct {
	Member
	Source, Target Ident
	Triggers       []Path
}

// PropertySet keeps the constants and property definitions of a property set. Types are skipped.
type PropertySet struct {
	Name         Ident
	Declarations []*PropertyDeclaration
}

// PropertyDeclaration is a constant or a property definition.
type PropertyDeclaration struct {
	Name     Ident
	Constant bool
	Inherit  bool
	Value    *Value // the constant's value, or the default; may be nil
}

// Property is a property association.
type Property struct {
	Name      Name
	Append    bool // +=>
	Values    []ModalValue
	AppliesTo []Path
	InBinding []Name
}

// ModalValue is a value, and the modes in which it holds. No modes means all the others.
type ModalValue struct {
	Value   *Value
	InModes []Ident
}

// Path is a dotted name such as "a.lane[2].b".
type Path []Step

// Step is one name of a path.
type Step struct {
	Ident
	Ranges  []IndexRange // one for each dimension that is written
	InAnnex bool         // the name follows "**" or "@", or stands in annex brackets
}

// IndexRange selects the array elements From to To, counted from 1.
type IndexRange struct{ From, To int }

func (p Path) String() string {
	names := make([]string, len(p))
	for i, step := range p {
		names[i] = step.Text
	}
	return strings.Join(names, ".")
}

// ValueKind says which fields of a Value are in use.
type ValueKind uint8

// The kinds of value.
const (
	NumberValue     ValueKind = iota // Number, Unit
	StringValue                      // Text
	BoolValue                        // Bool
	NamedValue                       // Name, Negated: a constant, a property or an enumeration literal
	ListValue                        // Items
	RecordValue                      // Fields
	RangeValue                       // Items: minimum, maximum and perhaps delta
	ReferenceValue                   // Path
	ClassifierValue                  // Name
	ComputedValue                    // Name of the function
	LogicValue                       // Text is "not", "and" or "or"; Items
)

// Value is a property expression.
type Value struct {
	Kind    ValueKind
	Negated bool
	Bool    bool
	Pos     diag.Pos
	Number  float64
	Unit    string // in lower case
	Text    string
	Name    Name
	Items   []*Value
	Fields  []Field
	Path    Path
	// Constants are those through which a resolved value has come, as "Set::Name".
	Constants []string
}

// Field is one field of a record.
type Field struct {
	Name  Ident
	Value *Value
}

// Field returns the value of a record's field, or nil. The key is in lower case.
func (v *Value) Field(key string) *Value {
	for _, field := range v.Fields {
		if field.Name.Key == key {
			return field.Value
		}
	}
	return nil
}

// List returns the items of a list, or else the value itself as a list of one.
func (v *Value) List() []*Value {
	if v.Kind == ListValue {
		return v.Items
	}
	return []*Value{v}
}
