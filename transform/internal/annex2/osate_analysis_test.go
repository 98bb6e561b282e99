package annex2_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"faultnet/internal/osatetree"
	"faultnet/internal/testkit"
	"faultnet/petri"
	"faultnet/safety"
	"faultnet/solve"
)

const (
	// longestTree is the length at which the records cut a tree short.
	longestTree = 6000
	mostCutSets = 500
)

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-7*max(a, b) }

// compareAnalysis holds faultnet against the exact value and the minimal cut sets of OSATE's tree, so
// that a difference in reading the model stands apart from one in arithmetic.
func (c *comparison) compareAnalysis(a *testkit.Analysis) {
	target := strings.TrimPrefix(strings.TrimPrefix(a.Target, "state "), "outgoing propagation on ")
	causes := c.causesOf(target)
	value := causes.Result.Value
	if a.Crash != "" || len(a.Tree) >= longestTree {
		if a.Crash != "" || near(value, a.Probability) {
			c.counts[noTree]++
		} else {
			c.differs(target, "OSATE %.8g, faultnet %.8g", a.Probability, value)
		}
		return
	}
	tree := parseTree(c.T, a.Tree)
	exact, err := osatetree.Inclusive(tree, nil)
	if err != nil {
		c.Fatal(err)
	}
	theirs := c.cutSets(tree)
	if a.CutSets != nil {
		listed := parseTree(c.T, "Or("+strings.Join(a.CutSets, ", ")+")")
		if !slices.Equal(c.cutSets(listed), theirs) {
			c.counts[cutSetList]++
		}
	}
	ours := c.asTree(causes.CutSets)
	sets := onlyInOne(theirs, c.cutSets(ours))
	switch {
	case sets != nil || !near(value, exact):
		c.differs(target, "%s", strings.TrimSpace(figures(a.Probability, exact, causes.Result)+" "+abridged(sets)))
	case near(value, a.Probability):
	case near(asOSATE(tree), a.Probability):
		c.counts[arithmetic]++
	default:
		c.differs(target, "%s", figures(a.Probability, exact, causes.Result))
	}
	if value == 0 && exact == 0 && !isLoneEvent(tree, osatetree.Cause(osatetree.Root, target)) {
		if sets := onlyInOne(c.cutSets(byComponent(tree)), c.cutSets(byComponent(ours))); sets != nil {
			c.differs(target, "components %s", abridged(sets))
		}
	}
}

func (c *comparison) causesOf(target string) *safety.Causes {
	measures, err := c.model.Measures([]string{"within(" + target + ", 1)"}, "")
	if err != nil {
		c.Fatalf("%s: %v", c.root.Name, err)
	}
	settings := solve.Settings{Precision: 1e-9}
	causes, err := safety.CutSets(c.Context(), c.model, measures[0], mostCutSets, settings)
	if errors.Is(err, errors.ErrUnsupported) { // the net has no transitions
		var results []solve.Result
		if results, err = c.model.Solve(c.Context(), measures, settings); err == nil {
			causes = &safety.Causes{Result: results[0]}
		}
	}
	if err != nil || causes.Result.Err != nil || causes.Found > mostCutSets {
		c.Fatalf("%s: %s: %v, %+v", c.root.Name, target, err, causes)
	}
	return causes
}

// figures pins the probabilities, and whether a result below OSATE's tree says that the risk may be higher.
func figures(recorded, exact float64, result solve.Result) string {
	text := fmt.Sprintf("OSATE %.8g, its tree %.8g, faultnet %.8g", recorded, exact, result.Value)
	if result.Value < exact && !near(result.Value, exact) && !slices.ContainsFunc(result.Caveats, petri.Caveat.MayRaiseRisk) {
		text += " without a caveat"
	}
	return text
}

// asTree writes faultnet's cut sets with the names of a record. Only whether a cause is quantified matters.
func (c *comparison) asTree(cutSets []safety.CutSet) *osatetree.Event {
	eventOf, sets := osatetree.NetCauses(c.model.Net), make([][]*osatetree.Event, len(cutSets))
	for i, set := range cutSets {
		for _, cause := range set.Causes {
			event := eventOf(cause)[0]
			event.Probability = 0
			if !slices.Contains(set.Unquantified, cause) {
				event.Probability = 0.5
			}
			sets[i] = append(sets[i], event)
		}
	}
	return osatetree.AnyOf(sets)
}

// cutSets gives the minimal cut sets of a tree as sorted texts.
func (c *comparison) cutSets(tree *osatetree.Event) (texts []string) {
	sets, _, err := osatetree.CutSets(tree, osatetree.CutSetOptions{})
	if err != nil {
		c.Fatal(err)
	}
	for _, set := range sets {
		texts = append(texts, set.Key())
	}
	slices.Sort(texts)
	return texts
}
