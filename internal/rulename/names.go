package rulename

// The rules of EMV2.
const (
	State           = "state"
	Composite       = "composite state"
	Event           = "event"
	FixedEvent      = "fixed event"
	NumberOnState   = "number on a state"
	Reaction        = "transition on incoming errors"
	Delay           = "delay"
	OutPropagation  = "out propagation"
	InPropagation   = "in propagation"
	ErrorSource     = "error source"
	ErrorPath       = "error path"
	ConnectionError = "connection error"
	Detection       = "detection"
	TypeMatching    = "type matching"
)

// The rules of Annex V1. That for a derived state has the name of its property.
const (
	StateV1        = "definition 3: state"
	EventV1        = "definition 3: event"
	PoissonOutV1   = "definitions 4 and 5: Poisson out propagation"
	FixedOutV1     = "definitions 4 and 5: fixed out propagation"
	Emptying       = "emptying"
	DerivedStateV1 = "Derived_State_Mapping"
)

// The rules for either annex.
const (
	Mode         = "mode"
	PeriodicTest = "periodic test"
	CommonCause  = "common cause"
)

// The rules for fault trees.
const (
	BasicEvent = "basic event"
	Gate       = "gate"
	Inspection = "inspection"
	Component  = "component"
)
