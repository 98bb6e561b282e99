package netio

import (
	"faultnet/internal/diag"
	"faultnet/internal/structure"
	"faultnet/netfile"
	"faultnet/petri"
)

// Role is where an expression stands.
type Role uint8

// The roles.
const (
	ImmediateGuard Role = iota
	TimedGuard
	Rate
	Weight // of an immediate transition
	Delay
	Multiplicity
	Condition // of a measure
	Reward    // of a measure of kind Mean
)

// Target says what a format can hold. Its zero value is a net of arcs, inhibitors, numbers,
// immediate transitions and single exponential servers.
type Target struct {
	Name string // as messages call it
	// Says tells whether an expression over the marking can be written in a role. Nil means never.
	Says func(Role, *petri.Expr) bool
	// Stores tells whether a measure can be written. Nil means that none can, and then each measure's
	// condition gets a place, for the user to read the result from.
	Stores func(petri.Measure) bool
	// Timings lists those that the format has besides Immediate and Exponential.
	Timings []petri.Timing
	// Phases, if not zero, allows an Erlang delay in place of a fixed one that the format lacks.
	Phases int
	// Instructions are lines for the user, which go into the note.
	Instructions []string
	// Servers tells whether the format has this number of servers. Nil means one only.
	Servers func(int) bool

	Parameters     bool // rates and delays may use parameters
	Open           bool // parameters may lack a value, rates may be zero, measures may use deadlock
	Derived        bool // derived places stay, unless some form a loop
	Capacities     bool
	Tests          bool
	UnitInhibitors bool // an inhibitor arc has no multiplicity
	Passages       bool // the target computes Within and MTTF itself
	Transient      bool // the target solves a stored condition at a time that its user gives, which serves At and Within
	SeesVanishing  bool // measures would see vanishing markings too
	DistinctMoves  bool // two transitions must not lead from one marking to the same other one

	Names Naming
}

func (t *Target) says(role Role, e *petri.Expr) bool { return t.Says != nil && t.Says(role, e) }

// refusal is the error for what a format cannot hold.
type refusal struct{ error }

func (refusal) Unwrap() error { return netfile.ErrInexpressible }

// Refuse makes the error for an element that a format cannot hold.
func Refuse(at petri.Origin, format string, args ...any) error {
	return refusal{diag.Errorf(structure.Pos(at), format, args...)}
}
