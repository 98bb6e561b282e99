package circuit

import (
	"faultnet/internal/cone"
	"faultnet/petri"
)

// Holds tells whether a model can stand for a net in a measure. It cannot where the measure asks
// about transitions, which a rewrite may remove.
func Holds(m petri.Measure) bool {
	holds := m.Kind != petri.Throughput
	cone.Leaves(func(e *petri.Expr) { holds = holds && e.Op != petri.OpDeadlock }, m.Expr)
	return holds
}
