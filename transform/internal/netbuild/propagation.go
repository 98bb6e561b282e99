package netbuild

import "faultnet/petri"

// Propagation is an error of one type at one point.
type Propagation struct {
	Type   string
	Holds  *petri.Expr
	End    string
	Origin petri.Origin
}

// End says why an error goes no further.
type End string

// The ends.
const (
	Sink           End = "error sink"
	NoFlow         End = "no flow"
	UndeclaredType End = "undeclared type"
	NoPropagation  End = "no in propagation"
	Unconnected    End = "unconnected"
	UnusedEvent    End = "unused event"
)

// ParameterName gives the name of a parameter that Parameter or Formula has added.
func (l *Ledger) ParameterName(parameter *petri.Expr) string {
	return l.parameters[parameter.Index].Name
}
