package reduce

import (
	"faultnet/internal/structure"
	"faultnet/petri"
)

// CanExpress tells whether a model can stand for a net in a measure. It cannot where the measure asks
// about transitions, which a rewrite may remove.
func CanExpress(m petri.Measure) bool {
	return m.Kind != petri.Throughput && !structure.UsesDeadlock(m.Expr)
}
