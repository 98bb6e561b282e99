package safety

import (
	"context"
	"math"
	"slices"

	"faultnet"
	"faultnet/internal/rulename"
	"faultnet/internal/structure"
	"faultnet/petri"
	"faultnet/safety/internal/cause"
	"faultnet/safety/internal/whatif"
	"faultnet/solve"
)

// SingleFailures are the minimal cut sets of order one of a condition.
type SingleFailures struct {
	// Causes are the failures that bring it about alone, with or without a rate, however long that takes.
	// One whose rate the model sets to zero is left out.
	Causes []string
	// Undecided are those that may do so: the markings that follow them were too many to tell, or all that they need
	// are fixed events of Annex V1, which may stand for branches as well as for further failures.
	Undecided []string
	// Initially tells that it can come to hold without any failure. The lists are then empty.
	Initially bool
}

// SinglePoints finds the single failures that cause each of some conditions of the model's net. It misses none, needs
// no rates, and solves nothing but races between fixed delays.
func SinglePoints(ctx context.Context, model *faultnet.Model, conditions []*petri.Expr, settings solve.Settings) ([]SingleFailures, error) {
	net, err := newCausalNet(model, settings)
	if err != nil {
		return nil, err
	}
	found, err := net.singlePoints(ctx, conditions)
	isFixedV1 := func(t petri.Transition) bool { return t.Timing == petri.Immediate && t.Origin.Rule == rulename.EventV1 }
	if err != nil || net.facts == nil || !slices.ContainsFunc(net.Transitions, isFixedV1) {
		return found, err
	}
	net.facts.BranchesV1 = true
	wider, err := net.singlePoints(ctx, conditions)
	for i, w := range wider {
		found[i].Undecided = slices.DeleteFunc(slices.Concat(w.Causes, w.Undecided), func(name string) bool {
			return slices.Contains(found[i].Causes, name)
		})
	}
	return found, err
}

func (n *causalNet) singlePoints(ctx context.Context, conditions []*petri.Expr) ([]SingleFailures, error) {
	survey, err := cause.NewSurvey(ctx, n.Net, conditions, false, n.facts)
	if err != nil {
		return nil, timeLimit(err)
	}
	found := make([]SingleFailures, len(conditions))
	for i, answer := range survey.Anyway {
		found[i].Initially = answer == cause.Yes
	}
	for _, c := range survey.Failures() {
		if k := &survey.Causes[c]; k.Unquantified && !n.lacksValue(k) {
			continue
		}
		outcome, err := survey.Alone(ctx, c)
		if err != nil {
			return nil, timeLimit(err)
		}
		for i, answer := range outcome.Answers {
			if answer == cause.Yes {
				found[i].Causes = append(found[i].Causes, survey.Causes[c].Name)
			} else {
				found[i].Undecided = append(found[i].Undecided, survey.Causes[c].Name)
			}
		}
	}
	return found, nil
}

// causalNet is the net of a model in which every failure mode can occur. The places keep their indices.
type causalNet struct {
	*whatif.Net
	facts *cause.Facts // nil for a plain net, which does not say what a failure is
	// unknown has the parameters whose value in this net only stands in for one that the model lacks.
	unknown map[int]bool
}

func newCausalNet(model *faultnet.Model, settings solve.Settings) (*causalNet, error) {
	// A symbol without a value may be a rate or a share, and must leave room for other shares.
	const placeholder = 1e-3
	if err := checkCauses(model); err != nil {
		return nil, err
	}
	n := &causalNet{unknown: map[int]bool{}}
	given, _ := model.Net.Values()
	for i, value := range given {
		n.unknown[i] = math.IsNaN(value)
	}
	valued := withValues(model, forUnset(model.Net, placeholder))
	addUncausedStates(valued)
	var err error
	if n.Net, err = whatif.New(valued.Net, nil, settings); err != nil {
		return nil, err
	}
	if model.Instance != nil || model.Tree != nil {
		n.facts = &cause.Facts{Repairs: map[string]bool{}, Missing: valued.MissingRates()}
		for _, name := range model.Repairs {
			n.facts.Repairs[name] = true
		}
		for _, p := range model.Net.Parameters {
			if model.Tree != nil && p.Name == p.Origin.Element+".repair" {
				n.facts.Repairs[p.Name] = true
			}
		}
	}
	return n, nil
}

// forUnset gives one value to each parameter that has none, by its index.
func forUnset(net *petri.Net, value float64) map[int]float64 {
	values := map[int]float64{}
	for i, p := range net.Parameters {
		if p.Value == nil {
			values[i] = value
		}
	}
	return values
}

// lacksValue tells a cause whose rate the model does not give, as opposed to one whose rate is zero.
func (n *causalNet) lacksValue(k *cause.Cause) bool {
	return n.unknown[k.Parameter] || n.facts != nil && n.facts.Missing[k.Parameter]
}

// isState tells the places that show an error state, in either annex.
func isState(origin petri.Origin) bool {
	return slices.Contains([]string{rulename.State, rulename.Composite, rulename.StateV1, rulename.DerivedStateV1}, origin.Rule)
}

// addUncausedStates makes each failure state that nothing leads to a failure without a rate, as it is a basic event
// in OSATE's fault trees. A state of the root stays as it is, unless something depends on it: it is an effect that
// the model has yet to explain.
func addUncausedStates(model *faultnet.Model) {
	net := model.Net
	isFailure := map[string]bool{}
	for _, failure := range model.Failures {
		isFailure[failure.Name] = true
	}
	caveats := slices.DeleteFunc(slices.Clone(net.Caveats), func(c petri.Caveat) bool {
		return c.Kind != petri.Unquantified || len(c.Places) != 1 || !isState(c.Origin) || !isFailure[c.Origin.Element]
	})
	if len(caveats) == 0 {
		return
	}
	read, _ := readElsewhere(net)
	caveats = slices.DeleteFunc(caveats, func(c petri.Caveat) bool {
		return c.Origin.Component == "" && (net.Places[c.Places[0]].Derived != nil || !read[c.Places[0]])
	})
	initial, starts := structure.InitialMarking(net), map[string][]int{}
	for p := range net.Places {
		if origin := net.Places[p].Origin; initial[p] > 0 && isState(origin) {
			starts[origin.Component] = append(starts[origin.Component], p)
		}
	}
	net.Places, net.Transitions = slices.Clone(net.Places), slices.Clip(net.Transitions)
	for _, c := range caveats {
		state := c.Places[0]
		name := net.Places[state].Name // with the type, since a state may have several
		if net.Places[state].Derived != nil {
			own := whatif.AddPlace(net, 0)
			net.Places[state].Derived, state = petri.Tokens(own), own
		}
		arc := []petri.Arc{{Place: state}}
		t := petri.Transition{
			Name: name + " occurs", Timing: petri.Exponential, Rate: petri.Param(len(net.Parameters)),
			Outputs: arc, Inhibitors: arc, Origin: c.Origin,
		}
		for _, p := range starts[c.Origin.Component] {
			if start := &net.Places[p]; start.Derived == nil {
				t.Inputs = append(t.Inputs, petri.Arc{Place: p})
			} else {
				start.Derived = petri.And(start.Derived, petri.Not(petri.Tokens(state)))
			}
		}
		net.Parameters = append(net.Parameters, petri.Parameter{Name: name, Value: petri.Const(0), Origin: c.Origin})
		net.Transitions = append(net.Transitions, t)
	}
}
