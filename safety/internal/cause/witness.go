package cause

import (
	"slices"

	"faultnet/internal/structure"
	"faultnet/petri"
	"faultnet/safety/internal/whatif"
)

// Answer says whether a condition can come to hold.
type Answer uint8

// The answers.
const (
	No Answer = iota
	Yes
	Undecided // the markings are too many
)

// witness is a way through a piece of the net to a marking in which a condition holds.
type witness struct {
	piece     *whatif.Piece // its net may have further places and transitions
	values    []float64
	condition *petri.Expr
	last      *structure.Step
}

func (w *witness) eval(e *petri.Expr, step *structure.Step) float64 {
	return e.Eval(func(leaf *petri.Expr) float64 {
		switch {
		case leaf.Op == petri.OpTokens:
			return float64(step.Marking[leaf.Index])
		case leaf.Op == petri.OpParam:
			return w.values[leaf.Index]
		case step.Dead: // the leaf asks for a deadlock
			return 1
		default:
			return 0
		}
	})
}

// possible gives the piece for a condition in which all that holds can occur, with or without a rate.
func (f *Finder) possible(holds []bool, condition *petri.Expr) *whatif.Piece {
	p := f.pieceFor(petri.Measure{Kind: f.measure.Kind, Expr: condition, Time: f.measure.Time}, holds)
	for i, whole := range p.Transitions {
		if c, isCause := f.causeOf[whole]; isCause && f.Causes[c].Unquantified {
			p.Net.Transitions[i].Rate = nil
		}
	}
	return p
}

// witnesses searches a piece for each of its conditions, and gives nil for those that it does not find.
func witnesses(p *whatif.Piece, conditions []*petri.Expr) (found []*witness, complete bool) {
	values, _ := p.Net.Values() // they are those of the whole net
	found, left := make([]*witness, len(conditions)), len(conditions)
	trial := witness{piece: p, values: values}
	complete = structure.Search(p.Net, markingsWork, func(step *structure.Step) bool {
		for i, condition := range conditions {
			if found[i] == nil && (!step.Vanishing || p.Net.CountVanishing) && trial.eval(condition, step) != 0 {
				found[i], left = &witness{p, values, condition, step}, left-1
			}
		}
		return left > 0
	})
	return found, complete
}

// try searches for one condition, which also counts where it holds for no time.
func (f *Finder) try(holds []bool, condition *petri.Expr) (Answer, *witness) {
	p := f.possible(holds, condition)
	countMomentary(p)
	found, complete := witnesses(p, []*petri.Expr{p.Measure.Expr})
	switch {
	case found[0] != nil:
		return Yes, found[0]
	case complete:
		return No, nil
	default:
		return Undecided, nil
	}
}

func hasMomentary(net *petri.Net) bool {
	return slices.ContainsFunc(net.Places, func(p petri.Place) bool { return p.Momentary })
}

func countMomentary(p *whatif.Piece) {
	if hasMomentary(p.Net) {
		net, counted, _ := structure.NewIndex(p.Net).CountMomentary([]petri.Measure{p.Measure})
		p.Net, p.Measure = net, counted[0]
	}
}

// reason is a condition, or else a place, as it was after some step.
type reason struct {
	expr  *petri.Expr
	place int
	step  *structure.Step
}

// link is a reason on the way back from a condition.
type link struct {
	reason
	effect int   // the link that this one explains
	marked []int // the places that it shows to be marked
}

// path lists the places that pass a failure on to the condition, by their names and in order. It asks backward why the
// condition holds, and takes the shortest answer that ends in a transition of the failure.
func (w *witness) path(isFailure func(transition int) bool) []string {
	net := w.piece.Net
	var links []link
	seen := map[reason]bool{}
	ask := func(effect int, r reason) {
		if r.expr != nil && r.expr.Op == petri.OpTokens {
			r = reason{place: r.expr.Index, step: r.step}
		}
		if !seen[r] {
			seen[r], links = true, append(links, link{reason: r, effect: effect})
		}
	}
	ask(-1, reason{expr: w.condition, step: w.last})
	for i := 0; i < len(links); i++ {
		switch r := links[i].reason; {
		case r.expr != nil:
			for _, operand := range w.deciding(r.expr, r.step) {
				ask(i, reason{expr: operand, step: r.step})
			}
		case net.Places[r.place].Derived != nil:
			if r.step.Marking[r.place] > 0 {
				links[i].marked = []int{r.place}
			}
			ask(i, reason{expr: net.Places[r.place].Derived, step: r.step})
		default:
			step := lastChange(r.step, r.place)
			if step == nil {
				continue
			}
			t := &net.Transitions[step.Transition]
			links[i].marked = entered(step, t, r.place)
			if step.Transition < len(w.piece.Transitions) && isFailure(w.piece.Transitions[step.Transition]) {
				return w.names(links, i)
			}
			if t.Guard != nil {
				ask(i, reason{expr: t.Guard, step: step.Before})
			}
			for _, arc := range slices.Concat(t.Tests, t.Inputs, t.Inhibitors) {
				ask(i, reason{place: arc.Place, step: step.Before})
			}
		}
	}
	return nil
}

// names follows the links from one to the condition.
func (w *witness) names(links []link, from int) (names []string) {
	for i := from; i >= 0; i = links[i].effect {
		for _, p := range links[i].marked {
			names = append(names, w.piece.Net.Places[p].Name)
		}
	}
	return names
}

// deciding gives the operands to which an expression owes its value.
func (w *witness) deciding(e *petri.Expr, step *structure.Step) []*petri.Expr {
	if _, isVote := structure.VoteThreshold(e); !isVote {
		return e.Args
	}
	holds := w.eval(e, step) != 0
	return slices.DeleteFunc(slices.Clone(e.Args), func(arg *petri.Expr) bool { return (w.eval(arg, step) != 0) != holds })
}

// lastChange gives the latest step that changed the tokens of a place, or nil.
func lastChange(step *structure.Step, place int) *structure.Step {
	for ; step.Before != nil; step = step.Before {
		if step.Marking[place] != step.Before.Marking[place] {
			return step
		}
	}
	return nil
}

// entered gives the place if a step has marked it, and else the places to which its token went.
func entered(step *structure.Step, t *petri.Transition, place int) (places []int) {
	if step.Marking[place] > step.Before.Marking[place] {
		return []int{place}
	}
	for _, arc := range t.Outputs {
		places = append(places, arc.Place)
	}
	return places
}
