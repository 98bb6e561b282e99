package dft

import (
	"strconv"

	"faultnet/internal/diag"
	"faultnet/internal/structure"
	"faultnet/petri"
)

// Dialect says whose reading of a file applies.
type Dialect uint8

// The dialects.
const (
	Storm Dialect = iota
	DFTCalc
)

// Tree is an acyclic graph of gates over basic events. It may have roots other than its top.
type Tree struct {
	Name       string
	Nodes      []Node
	Top        int
	Dialect    Dialect
	Parameters []petri.Parameter
	// Symbols counts the first Parameters, which the file declares and no node owns.
	Symbols int

	remarks []Note // the reader's
}

// Kind is the kind of a node.
type Kind uint8

// The kinds of node.
const (
	Event Kind = iota
	And
	Or
	Vote // K or more children
	Xor  // exactly one child
	Not
	Pand
	Por
	Spare
	Sand       // an and whose children become active one after another
	Dependency // the first child fails the others, with probability Prob if that is given
	Seq
	Mutex
	// Inspection renews its children after Phases stages of the rate Lambda, or without stages after each Interval.
	Inspection
	// CommonCause is a dependency whose first child is an event that strikes and is over. The others share its Beta.
	CommonCause
)

// Static tells whether a node of this kind depends on nothing but the present state of its children.
func (k Kind) Static() bool { return k <= Not }

// Negates tells whether the failure of a child can end that of a gate of this kind.
func (k Kind) Negates() bool { return k == Not || k == Xor }

// Tie says how a priority gate judges children that fail in the same step.
type Tie uint8

// The ways to judge a tie.
const (
	ByDialect Tie = iota
	Inclusive
	Exclusive
)

// Attribute names a number of a node.
type Attribute uint8

// The attributes.
const (
	Lambda Attribute = iota
	Prob
	Shape
	Scale
	Mean
	Stddev
	Dorm
	Repair
	Res
	Interval   // between periodic tests
	First      // the time of the first test, if that is not Interval
	Coverage   // the share of the failures that tests find
	Beta       // the share of Lambda or Prob that a common cause takes over
	Attributes // how many there are
)

// galileoAttributes counts the first attributes, which a Galileo file can give.
const galileoAttributes = Res + 1

// String gives the attribute's word in a Galileo file, and in the name of its parameter.
func (a Attribute) String() string {
	return [...]string{
		"lambda", "prob", "shape", "rate", "mean", "stddev", "dorm", "repair", "res",
		"test.interval", "test.first", "test.coverage", "beta",
	}[a]
}

// Step is a row of a tabulated lifetime: the probability of having failed by a time.
type Step struct{ Time, Failed float64 }

// Row is a step as a tree holds it. Its parameter is the chance of failing just then, if still up.
type Row struct {
	Time      float64
	Parameter int
}

// Tabulate gives a node a tabulated lifetime, with a parameter such as "Valve.step1" for each rise.
func (t *Tree) Tabulate(n *Node, steps []Step) {
	before := 0.0
	for i, step := range steps {
		if step.Failed > before || i == 0 {
			n.Table = append(n.Table, Row{step.Time, len(t.Parameters)})
			chance := petri.Const((step.Failed - before) / (1 - before))
			t.Parameters = append(t.Parameters,
				petri.Parameter{Name: n.Name + ".step" + strconv.Itoa(i+1), Value: chance, Origin: n.Origin("")})
		}
		before = step.Failed
	}
}

// steps adds up some rows of a table. It leaves out those that change nothing.
func steps(rows []Row, values []float64) (steps []Step) {
	failed := 0.0
	for _, row := range rows {
		if chance := values[row.Parameter]; chance > 0 && failed < 1 {
			failed += chance * (1 - failed)
			if chance == 1 {
				failed = 1
			}
			steps = append(steps, Step{row.Time, failed})
		}
	}
	return steps
}

// Node is a gate or a basic event.
type Node struct {
	Name     string
	Pos      diag.Pos
	Kind     Kind
	K        int
	Tie      Tie
	Children []int
	Phases   int   // of an Erlang lifetime; zero means one
	Table    []Row // by rising time
	// Threshold is the stage whose end an inspection can see. If it is zero, an inspection does not renew the event
	// unless that has a repair rate.
	Threshold int
	Hidden    bool // repair starts only once a periodic test has found the failure
	// Tests stand in for the event's own Interval and First. Each has those and a Coverage, the least first.
	Tests []*Node
	House bool // the event is a constant, whose Prob is 0 or 1

	numbers [Attributes]int32 // one more than the index of the parameter
}

// Has tells whether the node gives an attribute.
func (n *Node) Has(a Attribute) bool { return n.numbers[a] != 0 }

// Parameter is the index of the parameter that holds an attribute which the node has.
func (n *Node) Parameter(a Attribute) int { return int(n.numbers[a]) - 1 }

// Value is the value of an attribute, given those of the parameters.
func (n *Node) Value(a Attribute, values []float64, absent float64) float64 {
	if !n.Has(a) {
		return absent
	}
	return values[n.Parameter(a)]
}

// Origin tells a net where the node stands.
func (n *Node) Origin(rule string) petri.Origin {
	return petri.Origin{Rule: rule, Component: n.Name, Element: n.Name, File: n.Pos.File, Line: n.Pos.Line, Column: n.Pos.Column}
}

// Give sets an attribute of a node, as a new parameter.
func (t *Tree) Give(n *Node, a Attribute, value *petri.Expr) {
	t.Parameters = append(t.Parameters, petri.Parameter{Name: n.Name + "." + a.String(), Value: value, Origin: n.Origin("")})
	n.numbers[a] = int32(len(t.Parameters))
}

// NewParameter adds a parameter that several nodes can share, and gives its index.
func (t *Tree) NewParameter(name string, value *petri.Expr, at diag.Pos) int {
	t.Parameters = append(t.Parameters, petri.Parameter{Name: name, Value: value, Origin: structure.OriginAt(at)})
	return len(t.Parameters) - 1
}

// Share lets a node take an attribute from a parameter that exists.
func (n *Node) Share(a Attribute, parameter int) { n.numbers[a] = int32(parameter + 1) }

// Drop takes an attribute from a node.
func (n *Node) Drop(a Attribute) { n.numbers[a] = 0 }

// ownShare is the factor on the rate or probability of an event for failures that last and have no common cause.
func (n *Node) ownShare(values []float64) float64 {
	return (1 - n.Value(Res, values, 0)) * (1 - n.Value(Beta, values, 0))
}

// HasOutput tells whether a node can fail. The others only tie their children together.
func (t *Tree) HasOutput(node int) bool {
	kind := t.Nodes[node].Kind
	return kind < Dependency || kind == Seq && t.Dialect == DFTCalc
}

// Inputs lists the children of a node that have an output.
func (t *Tree) Inputs(node int) []int {
	inputs := make([]int, 0, len(t.Nodes[node].Children))
	for _, child := range t.Nodes[node].Children {
		if t.HasOutput(child) {
			inputs = append(inputs, child)
		}
	}
	return inputs
}

// DefaultDorm is the factor on the rate of a dormant event that gives none.
func (t *Tree) DefaultDorm() float64 {
	if t.Dialect == DFTCalc {
		return 0
	}
	return 1
}
