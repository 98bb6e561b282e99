package statespace

import (
	"math"

	"faultnet/petri"
)

// labels names each pair of a transition and a rate. Label t is transition t at its own rate.
type labels struct {
	rates       []float64
	transitions []int32
	others      map[Move]uint32
}

func newLabels(net *petri.Net) labels {
	l := labels{others: map[Move]uint32{}}
	for i := range net.Transitions {
		rate := 1.0
		if e := net.Transitions[i].Rate; e != nil && e.Op == petri.OpConst {
			rate = e.Value
		}
		l.rates, l.transitions = append(l.rates, rate), append(l.transitions, int32(i))
	}
	return l
}

func (l *labels) add(move Move) uint32 {
	const worthSharing = 1 << 18
	label, known := l.others[move]
	if !known {
		label = uint32(len(l.rates))
		l.rates, l.transitions = append(l.rates, move.Rate), append(l.transitions, move.Transition)
		if len(l.others) < worthSharing {
			l.others[move] = label
		}
	}
	return label
}

type named struct {
	Move
	label uint32
}

func (w *worker) label(l *labels, move Move) (uint32, bool) {
	const bits = 12
	if w.recent == nil {
		if w.lookups++; w.lookups < 1<<bits { // a small net is not worth the memory
			label, known := l.others[move]
			return label, known
		}
		w.recent = make([]named, 1<<bits)
	}
	slot := &w.recent[(math.Float64bits(move.Rate)^uint64(move.Transition)<<24)*0x9e3779b97f4a7c15>>(64-bits)]
	if slot.Move != move {
		label, known := l.others[move]
		if !known {
			return 0, false
		}
		*slot = named{move, label}
	}
	return slot.label, true
}
