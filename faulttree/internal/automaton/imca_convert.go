package automaton

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"

	"faultnet/faulttree/internal/dft"
	"faultnet/internal/option"
	"faultnet/internal/structure"
	"faultnet/petri"
)

// Live gives the choices of a state that can be taken: its actions, or else its timed choice.
// An action that leads only back to its state takes no time and changes nothing, so it is left out.
func (f *IMCAFile) Live(state int) (choices []IMCAChoice, timed bool) {
	s := &f.States[state]
	for _, c := range s.Choices {
		if c.Action != TimedAction && slices.ContainsFunc(c.Edges, func(e Edge) bool { return int(e.To) != state }) {
			choices = append(choices, c)
		}
	}
	if choices != nil {
		return choices, false
	}
	if i := s.timed(); i >= 0 && len(s.Choices) == 1 {
		return s.Choices, true
	}
	return nil, true // absorbing; an action, even an idle one, keeps the timed choice from being taken
}

// Automaton gives the file's states the numbers from 1, after a state that chooses among the initial ones.
func (f *IMCAFile) Automaton() *Automaton {
	a := &Automaton{}
	var starts [][]Edge
	for _, s := range f.Initials {
		starts = append(starts, []Edge{{To: int32(s + 1), Value: 1}})
	}
	a.AddInstant(starts...)
	for s := range f.States {
		choices, timed := f.Live(s)
		var all [][]Edge
		for _, c := range choices {
			edges := slices.Clone(c.Edges)
			for i := range edges {
				edges[i].To++
			}
			all = append(all, edges)
		}
		if timed {
			a.AddTimed(slices.Concat(all...))
		} else {
			a.AddInstant(all...)
		}
	}
	return a
}

// ToIMCA names the states of an automaton by their numbers.
func ToIMCA(a *Automaton, goal func(state int) bool) *IMCAFile {
	f := &IMCAFile{Initials: []int{0}, States: make([]IMCAState, a.States())}
	for s := range f.States {
		state := &f.States[s]
		state.Name, state.Goal = "s"+strconv.Itoa(s), a.Timed(s) && goal(s)
		for _, edges := range a.Choices(s) {
			c := IMCAChoice{Action: "a" + strconv.Itoa(len(state.Choices)), Edges: edges}
			if a.Timed(s) {
				c.Action = TimedAction
			}
			if len(edges) == 0 { // other tools want no state without a way out
				c.Edges = []Edge{{To: int32(s), Value: 1}}
			}
			state.Choices = append(state.Choices, c)
		}
	}
	return f
}

// Write gives the text of a file. The older form holds neither rewards nor probabilities.
func (f *IMCAFile) Write(older bool) ([]byte, error) {
	var out bytes.Buffer
	fmt.Fprintln(&out, sections[0])
	for _, s := range f.Initials {
		fmt.Fprintln(&out, f.States[s].Name)
	}
	fmt.Fprintln(&out, sections[1])
	for _, s := range f.States {
		if s.Goal {
			fmt.Fprintln(&out, s.Name)
		}
	}
	fmt.Fprintln(&out, sections[2])
	for _, s := range f.States {
		for _, c := range s.Choices {
			if older && (c.Reward != 0 || c.Action != TimedAction && len(c.Edges) > 1) {
				return nil, fmt.Errorf("the older IMCA form cannot hold the reward or the probabilities of %s; use %s",
					s.Name, option.Format.With("imca"))
			}
			f.writeChoice(&out, s.Name, c, older)
		}
	}
	return out.Bytes(), nil
}

func (f *IMCAFile) writeChoice(out *bytes.Buffer, state string, c IMCAChoice, older bool) {
	if !older {
		fmt.Fprint(out, state, " ", c.Action)
		if c.Reward != 0 {
			fmt.Fprint(out, " ", c.Reward)
		}
		out.WriteByte('\n')
	}
	for _, e := range c.Edges {
		switch target := f.States[e.To].Name; {
		case !older:
			fmt.Fprintln(out, "*", target, e.Value)
		case c.Action == TimedAction:
			fmt.Fprintln(out, state, target, e.Value)
		case isLetter(c.Action[0]):
			fmt.Fprintln(out, state, target, c.Action)
		default: // it would read as a rate
			fmt.Fprintln(out, state, target, "a"+c.Action)
		}
	}
}

func isLetter(c byte) bool { return c|0x20 >= 'a' && c|0x20 <= 'z' }

// Net has place i for state i, the derived place Goal after those, and then Reached, which is marked
// once a goal has been entered, even for no time.
func (f *IMCAFile) Net(name string) *petri.Net {
	b := dft.NewNetBuilder(name, nil)
	var goals []*petri.Expr
	for s, state := range f.States {
		b.Place(state.Name, len(f.Initials) == 1 && s == f.Initials[0],
			petri.Origin{File: f.Path, Line: state.Line, Element: state.Name})
		if state.Goal {
			goals = append(goals, petri.Tokens(s))
		}
	}
	origin := petri.Origin{File: f.Path}
	goal, reached := b.Place("goal", false, origin), b.Place("goal.reached", false, origin)
	b.Places[goal].Derived = petri.Or(goals...)
	b.Add(petri.Transition{
		Name: "goal.reach", Priority: 2, Tests: structure.Arcs(goal), Inhibitors: structure.Arcs(reached),
		Outputs: structure.Arcs(reached),
		Origin:  origin,
	})
	b.Alias("top", goal)
	if b.Places[goal].Name != "goal" { // a state has that name, but the word must mean all goals
		b.Conditions = append(b.Conditions, petri.Condition{Name: "goal", Expr: petri.Tokens(goal)})
	}
	var open []int
	if len(f.Initials) > 1 {
		start := b.Place("start", true, origin)
		open = []int{start}
		for _, s := range f.Initials {
			b.Add(petri.Transition{Name: "start", Priority: 1, Inputs: structure.Arcs(start), Outputs: structure.Arcs(s), Origin: origin})
		}
	}
	for s, state := range f.States {
		choices, timed := f.Live(s)
		if len(choices) > 1 {
			open = append(open, s)
		}
		for _, c := range choices {
			for _, e := range c.Edges {
				t := petri.Transition{
					Name: state.Name + "." + f.States[e.To].Name, Priority: 1, Rate: petri.Const(e.Value),
					Origin: b.Places[s].Origin,
				}
				t.Inputs, t.Outputs = structure.Arcs(s), structure.Arcs(int(e.To))
				if timed {
					t.Timing, t.Priority = petri.Exponential, 0
				}
				b.Add(t)
			}
		}
	}
	if open != nil {
		b.Caveat(petri.Assumed, "the net makes each open choice at random, while the automaton's own methods give the range",
			open...)
	}
	return b.Net
}

// Goal is the place of the net that is marked in the goal states.
func (f *IMCAFile) Goal() int { return len(f.States) }

// Reached is the place of the net that is marked once Goal has been.
func (f *IMCAFile) Reached() int { return len(f.States) + 1 }
