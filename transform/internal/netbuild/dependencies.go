package netbuild

import (
	"strings"

	"faultnet/internal/structure"
	"faultnet/petri"
)

// visitPlaces calls visit for each place that an expression reads. It enters a shared node once,
// unless that is so small that remembering it would cost more.
func visitPlaces(e *petri.Expr, seen map[*petri.Expr]bool, visit func(place int)) {
	if e == nil {
		return
	}
	if e.Op == petri.OpTokens {
		visit(e.Index)
		return
	}
	if !isShallow(e) {
		if seen[e] {
			return
		}
		seen[e] = true
	}
	for _, arg := range e.Args {
		visitPlaces(arg, seen, visit)
	}
}

// isShallow tells whether a node has a few operands, and each is a place or the negation of one.
func isShallow(e *petri.Expr) bool {
	const few = 4
	if len(e.Args) > few {
		return false
	}
	for _, arg := range e.Args {
		if arg.Op != petri.OpTokens && (arg.Op != petri.OpNot || arg.Args[0].Op != petri.OpTokens) {
			return false
		}
	}
	return true
}

// visitReads calls visit for each place that decides whether a step can fire.
func visitReads(step *Step, seen map[*petri.Expr]bool, visit func(place int)) {
	for _, arcs := range [...][]petri.Arc{step.Inputs, step.Tests, step.Inhibitors} {
		for _, arc := range arcs {
			visit(arc.Place)
		}
	}
	visitPlaces(step.Guard, seen, visit)
}

// search visits each place once, starting from those of an expression. Its visit function may
// push more, and stops it by returning true.
type search struct {
	nodes  map[*petri.Expr]bool
	round  int   // counts the searches that have used this memory
	pushed []int // for each place, the last round that pushed it
	stack  []int
}

func (s *search) push(place int) {
	if s.pushed[place] != s.round {
		s.pushed[place] = s.round
		s.stack = append(s.stack, place)
	}
}

// newSearch uses the memory of the last search again, since a large model needs many small ones.
func (d *Net) newSearch() *search {
	const small = 64 // clearing a map costs as much as it has ever held
	s := d.spareSearch
	d.spareSearch = nil // a visit may start a search of its own
	if s == nil {
		s = &search{}
	}
	if s.nodes == nil || len(s.nodes) > small {
		s.nodes = map[*petri.Expr]bool{}
	}
	clear(s.nodes)
	s.round++
	s.stack = s.stack[:0]
	s.pushed = append(s.pushed, make([]int, len(d.places)-len(s.pushed))...)
	return s
}

func (d *Net) runSearch(from *petri.Expr, visit func(s *search, place int) bool) bool {
	s := d.newSearch()
	defer func() { d.spareSearch = s }()
	visitPlaces(from, s.nodes, s.push)
	for len(s.stack) > 0 {
		place := s.stack[len(s.stack)-1]
		s.stack = s.stack[:len(s.stack)-1]
		if visit(s, place) {
			return true
		}
	}
	return false
}

// Support returns the ordinary places that a condition reads, itself or through derived places.
func (d *Net) Support(condition *petri.Expr) []int {
	var support []int
	d.runSearch(condition, func(s *search, place int) bool {
		if derived := d.places[place].Derived; derived != nil {
			visitPlaces(derived, s.nodes, s.push)
		} else {
			support = append(support, place)
		}
		return false
	})
	return support
}

// QuantifiedInside reports whether a condition depends on a quantified cause that lies in a
// part of the component with the given path.
func (d *Net) QuantifiedInside(condition *petri.Expr, path string) bool {
	return d.runSearch(condition, func(s *search, place int) bool {
		owner := d.places[place].Origin.Component
		if owner == path || !strings.HasPrefix(owner, structure.JoinPath(path, "")) {
			return false
		}
		visitPlaces(d.places[place].Derived, s.nodes, s.push)
		for _, step := range d.writers[place] {
			if step.Quantified {
				return true
			}
			visitReads(step, s.nodes, s.push)
		}
		return false
	})
}
