package phased

import (
	"slices"

	"faultnet/internal/ctmc"
	"faultnet/internal/graph"
	"faultnet/internal/planner"
	"faultnet/internal/structure"
	"faultnet/internal/work"
	"faultnet/petri"
	"faultnet/solve/internal/nonmarkov"
	"faultnet/solve/internal/statespace"
)

// ErrGeneral is the reason to decline a net in which a delay runs on through a test.
var ErrGeneral = planner.Decline("the net has delays that are neither exponential nor periodic")

var errSchedules = planner.Decline("the tests have too many different times")

// NoTransition is what Explore counts if nothing is to be counted.
const NoTransition = -1

// Space is the tangible markings of a net, with the chain that holds between tests and the jumps that tests make.
type Space struct {
	Generator *statespace.Generator
	Table     *statespace.Table
	Chain     *ctmc.Chain
	Calendar  structure.Calendar

	jumps   map[schedules]*jump
	firings []float64 // the rate of the counted transition in each state
	stopped ctmc.Set
}

// schedules has a bit for each schedule of a calendar.
type schedules uint64

func dueAt(c structure.Calendar, time float64) (due schedules) {
	for i, s := range c {
		if s.IsDue(time) {
			due |= 1 << i
		}
	}
	return due
}

// jump is what the tests of one instant do.
type jump struct {
	transitions []int
	starts      []int // of each state's outcomes, and the end of the last
	outcomes    []ctmc.Mass
	firings     []float64 // the mean number of the counted transition, from each state
}

func (j *jump) from(state int) []ctmc.Mass { return j.outcomes[j.starts[state]:j.starts[state+1]] }

// Explore enumerates the states of a folded net. Those in which stop holds are never left; it may be nil.
// It notes how often one transition fires.
func Explore(t planner.Task, stop *petri.Expr, counted int) (*Space, error) {
	t.Net = nonmarkov.ReduceDelays(t.Net)
	if HasDelays(t.Net) {
		return nil, ErrGeneral
	}
	calendar := structure.NewCalendar(t.Net, nil)
	instants := coincidences(calendar)
	if instants == nil && len(calendar) > 0 {
		return nil, errSchedules
	}
	gen, err := statespace.Compile(t)
	if err != nil {
		return nil, err
	}
	var x *explorer
	err = gen.Retry(func(gen *statespace.Generator) error {
		x = newExplorer(gen, calendar, instants, t.Budget)
		x.counted = counted
		return x.explore(stop)
	})
	if err != nil {
		return nil, err
	}
	return x.Space, nil
}

// Untested gives the space of a chain, without markings.
func Untested(chain *ctmc.Chain) *Space { return &Space{Chain: chain} }

// HasDelays tells whether a net has a delay that is not exponential. A periodic test is none.
func HasDelays(net *petri.Net) bool {
	return slices.ContainsFunc(net.Transitions, func(t petri.Transition) bool {
		return t.Timing > petri.Exponential && t.Timing != petri.Periodic
	})
}

// coincidences lists the sets of schedules that may be due together, or nothing if they are too many.
func coincidences(c structure.Calendar) (list []schedules) {
	if len(c) == 0 || len(c) > mostSchedules {
		return nil
	}
	if end := c.Start() + c.Period(); c.Phases(end) <= mostListedPhases {
		seen := map[schedules]bool{}
		for time := c.After(0); !structure.Earlier(end, time); time = c.After(time) {
			if due := dueAt(c, time); !seen[due] {
				seen[due], list = true, append(list, due)
			}
		}
		return list
	}
	for due := schedules(1); len(c) <= mostUnrelatedSchedules && due < 1<<len(c); due++ {
		list = append(list, due)
	}
	return list
}

type explorer struct {
	*Space
	budget      work.Budget
	stepper     *statespace.Stepper
	instants    []*jump
	exponential []int
	counted     int
	builder     ctmc.Builder
	found       statespace.Successors
	marking     statespace.Marking
	fired       []int
}

func newExplorer(gen *statespace.Generator, c structure.Calendar, instants []schedules, budget work.Budget) *explorer {
	x := &explorer{
		Space:  &Space{Generator: gen, Table: statespace.NewTable(gen.Words), Calendar: c, jumps: map[schedules]*jump{}},
		budget: budget, stepper: gen.NewStepper(budget), marking: make(statespace.Marking, gen.Words),
	}
	for _, due := range instants {
		x.jumps[due] = &jump{starts: []int{0}}
		x.instants = append(x.instants, x.jumps[due])
	}
	for i := range gen.Net.Transitions {
		switch t := &gen.Net.Transitions[i]; t.Timing {
		case petri.Exponential:
			x.exponential = append(x.exponential, i)
		case petri.Periodic:
			own := schedules(1) << slices.Index(c, structure.ScheduleOf(t))
			for _, due := range instants {
				if due&own != 0 {
					x.jumps[due].transitions = append(x.jumps[due].transitions, i)
				}
			}
		default:
		}
	}
	return x
}

func (x *explorer) explore(stop *petri.Expr) error {
	stops := func(statespace.Marking) bool { return false }
	if stop != nil {
		stops = x.Generator.Condition(stop)
	}
	if err := x.stepper.Settle(x.Generator.Initial(), &x.found); err != nil {
		return err
	}
	start := x.masses(nil)
	x.stepper.Counted = int32(x.counted)
	for state := int32(0); int(state) < x.Table.Len(); state++ {
		if err := x.check(state); err != nil {
			return err
		}
		isStop := stops(x.Table.Marking(state))
		if state%64 == 0 {
			x.stopped = append(x.stopped, 0)
		}
		if isStop {
			x.stopped.Add(state)
		}
		if err := x.addRow(state, isStop); err != nil {
			return err
		}
		for _, j := range x.instants {
			if err := x.addJump(j, state, isStop); err != nil {
				return err
			}
		}
	}
	x.Chain = x.builder.Chain(start...)
	return nil
}

func (x *explorer) check(state int32) error {
	if most := x.budget.MaxStates; most > 0 && x.Table.Len() > most {
		stop := work.TooManyStates(most)
		stop.States = x.Table.Len()
		return stop
	}
	if state%ctmc.BlockRows != ctmc.BlockRows-1 {
		return nil
	}
	if err := x.budget.Reserve(x.Table.Growth(x.Table.Len() / 16)); err != nil {
		return err
	}
	return x.budget.Progress("exploring", x.Table.Len(), 0)
}

// masses numbers the markings that have been found, and appends them to a list.
func (x *explorer) masses(list []ctmc.Mass) []ctmc.Mass {
	for i, move := range x.found.Moves {
		state, _ := x.Table.Add(x.found.Marking(i))
		list = append(list, ctmc.Mass{State: state, P: move.Rate})
	}
	x.budget.Spend(float64(len(x.found.Moves) * (workPerMove + x.Generator.Words)))
	x.found.Reset()
	return list
}

func (x *explorer) addRow(state int32, isStop bool) error {
	x.stepper.Firings = 0
	for i := 0; i < len(x.exponential) && !isStop; i++ {
		t, m := x.exponential[i], x.Table.Marking(state)
		rate, err := x.Generator.Rate(t, m)
		if err == nil && rate > 0 {
			err = x.stepper.Fire(t, m, rate, &x.found)
		}
		if err != nil {
			return err
		}
		if t == x.counted {
			x.stepper.Firings += rate
		}
	}
	for _, edge := range x.masses(nil) {
		x.builder.Add(edge.State, edge.P)
	}
	x.builder.EndRow()
	x.firings = append(x.firings, x.stepper.Firings)
	return nil
}

func (x *explorer) addJump(j *jump, state int32, isStop bool) (err error) {
	x.stepper.Firings, x.fired = 0, x.fired[:0]
	copy(x.marking, x.Table.Marking(state))
	if !isStop {
		x.fired, err = x.stepper.FireTogether(j.transitions, x.marking, x.fired)
	}
	if len(x.fired) > 0 {
		err = x.stepper.Settle(x.marking, &x.found)
		j.outcomes = x.masses(j.outcomes)
	} else {
		j.outcomes = append(j.outcomes, ctmc.Mass{State: state, P: 1})
	}
	if slices.Contains(x.fired, x.counted) {
		x.stepper.Firings++
	}
	j.starts, j.firings = append(j.starts, len(j.outcomes)), append(j.firings, x.stepper.Firings)
	return err
}

// Values gives the value of an expression in each state.
func (s *Space) Values(e *petri.Expr) []float64 {
	values, number := make([]float64, s.Table.Len()), s.Generator.Number(e)
	for state := range values {
		values[state] = number(s.Table.Marking(int32(state)))
	}
	return values
}

// truths gives 1 for each state in which a condition holds, and else 0.
func (s *Space) truths(condition *petri.Expr) []float64 {
	values := s.Values(condition)
	for state, value := range values {
		values[state] = petri.Bool(value != 0).Value
	}
	return values
}

// EachJump visits the pairs of different states between which some test can move the net.
func (s *Space) EachJump(visit func(from, to int32)) {
	for _, j := range s.jumps {
		for from := range s.Table.Len() {
			for _, to := range j.from(from) {
				if int(to.State) != from {
					visit(int32(from), to.State)
				}
			}
		}
	}
}

// IsRecurrent tells whether all states but those that stop can reach each other, so that the net forgets its start.
func (s *Space) IsRecurrent() bool {
	next := s.Chain.Successors()
	s.EachJump(func(from, to int32) { next[from] = append(next[from], int(to)) })
	components := 0
	graph.Components(next, func(states []int, _ bool) {
		if !s.stopped.Has(int32(states[0])) {
			components++
		}
	})
	return components <= 1
}

// WithoutTestsAtZero gives a folded net in which the tests of the time zero have fired. They come before any
// immediate transition, so they only change the initial marking.
func WithoutTestsAtZero(net *petri.Net, budget work.Budget) (*petri.Net, error) {
	var due []int
	for i, t := range net.Transitions {
		if structure.IsPeriodic(t) && structure.ScheduleOf(&t).First == 0 {
			due = append(due, i)
		}
	}
	if due == nil {
		return net, nil
	}
	gen, err := statespace.NewGenerator(net, statespace.GeneratorOptions{})
	if err != nil {
		return nil, err
	}
	gen = gen.Wide()
	m := gen.Initial()
	if _, err := gen.NewStepper(budget).FireTogether(due, m, nil); err != nil {
		return nil, err
	}
	later := structure.Copy(net)
	for p := range later.Places {
		if later.Places[p].Derived == nil {
			later.Places[p].Initial = petri.Const(float64(gen.Tokens(m, p)))
		}
	}
	for _, i := range due {
		interval := net.Transitions[i].Delay[0]
		later.Transitions[i].Delay = []*petri.Expr{interval, interval}
	}
	return later, nil
}
