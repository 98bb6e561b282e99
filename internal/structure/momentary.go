package structure

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"faultnet/petri"
)

// CountMomentary rewrites the first passages among some measures, so that they count the momentary
// states that were entered. It returns the net and the measures as they are if that changes nothing,
// and for each measure the caveats that the rewriting adds. The places and transitions keep their indices.
//
// Each transition into such a state sets a flag. When the net has settled, the condition is tested as if
// each component were in its settled state or in one that it passed through, so the order in which the
// net settles plays no part. Where a state makes the condition hold alone, its flag simply stays.
// Otherwise a latch takes the result, and the flags are cleared before time goes on.
func (x *Index) CountMomentary(measures []petri.Measure) (*petri.Net, []petri.Measure, [][]petri.Caveat) {
	caveats := make([][]petri.Caveat, len(measures))
	if !slices.ContainsFunc(x.Net.Places, func(p petri.Place) bool { return p.Momentary }) {
		return x.Net, measures, caveats
	}
	net := Copy(x.Net)
	r := &passages{Index: x, net: net, flags: map[flagKey]int{}, done: map[*petri.Expr]passage{}}
	for i := range net.Places {
		net.Places[i].Momentary = false
	}
	r.last, r.first = OuterPriorities(net)
	r.last = max(r.last, math.MinInt+1) // flags are cleared one priority lower
	measures = slices.Clone(measures)
	for i := range measures {
		measures[i] = r.measure(measures[i], &caveats[i])
	}
	return net, measures, caveats
}

type passages struct {
	*Index
	net         *petri.Net
	first, last int // priorities above and below all others
	flags       map[flagKey]int
	done        map[*petri.Expr]passage
}

type flagKey struct {
	state int
	stays bool
}

type passage struct {
	condition *petri.Expr
	caveats   []petri.Caveat
}

func (r *passages) measure(m petri.Measure, caveats *[]petri.Caveat) petri.Measure {
	m.Parts = slices.Clone(m.Parts)
	for i := range m.Parts {
		m.Parts[i] = r.measure(m.Parts[i], caveats)
	}
	if m.Kind == petri.Within || m.Kind == petri.MTTF || m.Kind == petri.PerFlightHour {
		if _, known := r.done[m.Expr]; !known {
			r.done[m.Expr] = r.passage(m.Expr)
		}
		*caveats = append(*caveats, r.done[m.Expr].caveats...)
		m.Expr = r.done[m.Expr].condition
	}
	if m.Kind == petri.Frequency || m.Kind == petri.PerHour {
		*caveats = append(*caveats, r.uncounted(m.Expr)...)
	}
	return m
}

// uncounted says that a frequency, which counts the changes between settled markings, leaves some entries out.
func (r *passages) uncounted(condition *petri.Expr) (caveats []petri.Caveat) {
	signs := r.signsIn(condition)
	for p := range signs { // a condition also begins again after it has ended for no time
		signs[p] = Mixed
	}
	for _, p := range slices.Sorted(maps.Keys(r.momentaryIn(signs))) {
		place := r.Net.Places[p]
		caveats = append(caveats, petri.Caveat{
			Kind: petri.Assumed, Direction: petri.Higher, Origin: place.Origin, Places: []int{p},
			Text: place.Name + " can be entered and left at the same instant, and the frequency does not count an entry that ends at once",
		})
	}
	return caveats
}

// signsIn gives the sign with which a condition reads each place, itself or through derived places.
func (x *Index) signsIn(condition *petri.Expr) map[int]Sign {
	signs := map[int]Sign{}
	w := signedWalk{seen: map[*petri.Expr]Sign{}}
	w.leaf = func(e *petri.Expr, s Sign) {
		if p := e.Index; e.Op == petri.OpTokens && s&^signs[p] != 0 {
			signs[p] |= s
			w.walk(x.Net.Places[p].Derived, s)
		}
	}
	w.walk(condition, Positive)
	return signs
}

// rivals lists the other momentary states of the component that a state belongs to.
func (x *Index) rivals(state int) []int {
	return slices.DeleteFunc(slices.Clone(x.stateMachine(state)), func(p int) bool {
		return p == state || !x.Net.Places[p].Momentary
	})
}

// momentaryIn gives the momentary states that can favour a condition which reads places with some signs.
func (r *passages) momentaryIn(signs map[int]Sign) map[int]bool {
	counted := map[int]bool{}
	for p, s := range signs {
		if s&Positive != 0 && r.Net.Places[p].Momentary {
			counted[p] = true
		}
		if s&Negative != 0 && r.Net.Places[p].Derived == nil {
			for _, rival := range r.rivals(p) {
				counted[rival] = true
			}
		}
	}
	return counted
}

func (r *passages) passage(condition *petri.Expr) passage {
	signs := r.signsIn(condition)
	counted := r.momentaryIn(signs)
	if len(counted) == 0 {
		return passage{condition: condition}
	}
	isTimed := func(t int) bool { return r.Net.Transitions[t].Timing != petri.Immediate }
	timeless := !slices.ContainsFunc(r.Of(Places(condition), nil).Transitions, isTimed)
	l := &lifter{passages: r, flag: map[int]*petri.Expr{}, lifted: map[liftKey]*petri.Expr{}}
	var result passage
	var pulses []*petri.Expr
	overcounted := petri.Lower
	if r.HoldsAtStart(condition) { // then the risk is that it does not hold
		overcounted = petri.Higher
	}
	for _, p := range slices.Sorted(maps.Keys(counted)) {
		suffices := r.given([]int{p}, false).of(condition) == holds
		l.flag[p] = petri.Tokens(r.flagOf(p, timeless || suffices))
		if !timeless && !suffices {
			pulses = append(pulses, l.flag[p])
		}
		if !suffices && (r.isReadBothWays(p, signs) || r.joinsStates(condition, p, signs)) {
			result.caveats = append(result.caveats, petri.Caveat{
				Kind: petri.Assumed, Direction: overcounted, Origin: r.Net.Places[p].Origin, Places: []int{l.flag[p].Index},
				Text: fmt.Sprintf("%s can be entered and left at the same instant, "+
					"and the condition may then count it together with the state that follows", r.Net.Places[p].Name),
			})
		}
	}
	result.condition = l.lift(condition, Positive)
	if pulses != nil {
		latch := r.addPlace(petri.Place{Name: "(first passage)"})
		r.addTransition(petri.Transition{
			Name: "(first passage ends)", Priority: r.last, Guard: result.condition,
			Outputs: []petri.Arc{{Place: latch}}, Inhibitors: []petri.Arc{{Place: latch}},
		})
		result.condition = petri.Tokens(latch)
	}
	return result
}

// isReadBothWays reports whether a condition gains both from a component's being failed and from its
// being sound. It can then need two states of that component at once.
func (r *passages) isReadBothWays(state int, signs map[int]Sign) bool {
	var worse Sign
	for _, p := range r.stateMachine(state) {
		if r.startsMarked(p) {
			worse |= signs[p].Opposite()
		} else {
			worse |= signs[p]
		}
	}
	return worse == Mixed
}

// joinsStates reports whether a condition can gain from two operands at once which read different states
// of one component, as in "not Degraded and not Failed".
func (r *passages) joinsStates(condition *petri.Expr, state int, signs map[int]Sign) bool {
	states := slices.DeleteFunc(slices.Clone(r.stateMachine(state)), func(p int) bool { return signs[p] == 0 })
	if len(states) < 2 {
		return false
	}
	joins, done := len(states) > 64, map[liftKey]uint64{}
	var read func(e *petri.Expr, s Sign) uint64 // a bit for each of the states
	read = func(e *petri.Expr, s Sign) uint64 {
		key := liftKey{node: e, sign: s}
		if e.Op == petri.OpTokens {
			if i := slices.Index(states, e.Index); i >= 0 {
				return 1 << i
			}
			key, e = liftKey{place: e.Index, sign: s}, r.Net.Places[e.Index].Derived
		}
		found, known := done[key]
		if known || e == nil {
			return found
		}
		done[key] = 0
		if key.node == nil {
			done[key] = read(e, s)
			return done[key]
		}
		needed, isVote := VoteThreshold(e)
		oneSuffices := isVote && (s == Positive && needed == 1 || s == Negative && needed == len(e.Args))
		for i, arg := range e.Args {
			more := read(arg, s.Times(operandSign(e, i)))
			joins = joins || !oneSuffices && found != 0 && more != 0 && more != found
			found |= more
		}
		done[key] = found
		return found
	}
	read(condition, Positive)
	return joins
}

// addPlace and addTransition number the name, to keep it apart from all others.
func (r *passages) addPlace(p petri.Place) int {
	p.Name = fmt.Sprint(p.Name, " ", len(r.net.Places))
	r.net.Places = append(r.net.Places, p)
	return len(r.net.Places) - 1
}

func (r *passages) addTransition(t petri.Transition) {
	t.Name = fmt.Sprint(t.Name, " ", len(r.net.Transitions))
	r.net.Transitions = append(r.net.Transitions, t)
}

// flagOf returns a place that is marked when a state is entered: for good, or until time goes on.
func (r *passages) flagOf(state int, stays bool) int {
	key := flagKey{state, stays}
	if flag, known := r.flags[key]; known {
		return flag
	}
	name, origin := r.Net.Places[state].Name+" entered", r.Net.Places[state].Origin
	flag := r.addPlace(petri.Place{Name: name, Origin: origin})
	one := []petri.Arc{{Place: flag}}
	for _, t := range r.writers[state] {
		if _, to := Flow(&r.Net.Transitions[t]); slices.Contains(to, state) {
			r.net.Transitions[t].Outputs = slices.Concat(r.net.Transitions[t].Outputs, one)
		}
	}
	r.addTransition(petri.Transition{
		Name: name + " again", Priority: r.first, Inputs: []petri.Arc{{Place: flag, Weight: petri.Const(2)}}, Outputs: one,
		Origin: origin,
	})
	if !stays {
		r.addTransition(petri.Transition{Name: name + " clear", Priority: r.last - 1, Inputs: one, Origin: origin})
	}
	r.flags[key] = flag
	return flag
}

// lifter rewrites a condition so that each state in it takes the value that most favours the condition.
type lifter struct {
	*passages
	flag   map[int]*petri.Expr
	lifted map[liftKey]*petri.Expr
}

type liftKey struct {
	node  *petri.Expr
	place int
	sign  Sign
}

func (l *lifter) lift(e *petri.Expr, s Sign) *petri.Expr {
	if e.Op == petri.OpTokens {
		return l.liftPlace(e, s)
	}
	key := liftKey{node: e, sign: s}
	if len(e.Args) == 0 || l.lifted[key] != nil {
		return cmp.Or(l.lifted[key], e)
	}
	with := func(mixed Sign) *petri.Expr {
		node := &petri.Expr{Op: e.Op, Index: e.Index, Args: make([]*petri.Expr, len(e.Args))}
		for i, arg := range e.Args {
			sign := s.Times(operandSign(e, i))
			if sign == Mixed {
				sign = mixed
			}
			node.Args[i] = l.lift(arg, sign)
		}
		return node
	}
	switch {
	case e.Op != petri.OpEq && e.Op != petri.OpNe:
		l.lifted[key] = with(s)
	case s == Positive:
		l.lifted[key] = petri.Or(e, with(Positive), with(Negative))
	default:
		l.lifted[key] = petri.And(e, with(Positive), with(Negative))
	}
	return l.lifted[key]
}

func (l *lifter) liftPlace(e *petri.Expr, s Sign) *petri.Expr {
	key, place := liftKey{place: e.Index, sign: s}, l.Net.Places[e.Index]
	switch {
	case l.lifted[key] != nil:
	case place.Derived != nil:
		copied := l.addPlace(petri.Place{Name: place.Name + " entered", Origin: place.Origin})
		l.lifted[key] = petri.Tokens(copied) // before the condition, which may go round a loop
		derived := l.lift(place.Derived, s)
		l.net.Places[copied].Derived = derived
	case s == Positive:
		l.lifted[key] = petri.Or(e, cmp.Or(l.flag[e.Index], petri.Bool(false)))
	default:
		stayed := []*petri.Expr{e}
		for _, rival := range l.rivals(e.Index) {
			stayed = append(stayed, petri.Not(l.flag[rival]))
		}
		l.lifted[key] = petri.And(stayed...)
	}
	return l.lifted[key]
}
