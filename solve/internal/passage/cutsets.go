package passage

import (
	"cmp"
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"faultnet/internal/cutset"
	"faultnet/internal/planner"
)

var errManyCutSets = planner.Decline("the minimal cut sets are too many or too long")

// set is some variables in rising order.
type set []int

func (s set) key() string {
	var key []byte
	for _, v := range s {
		key = binary.AppendUvarint(key, uint64(v))
	}
	return string(key)
}

func (s set) without(v int) set {
	return slices.DeleteFunc(slices.Clone(s), func(other int) bool { return other == v })
}

// cutSets lists the least sets of states that make a gate hold once all reactions have followed.
func (s *system) cutSets(top *gate, stop func() error) ([]set, error) {
	var g cutset.Graph
	nodes, nodeOf, variableOf := map[*gate]int{}, map[int]int{}, map[int]int{}
	var add func(*gate) int
	add = func(x *gate) int {
		if node, ok := nodes[x]; ok {
			return node
		}
		var operands []int
		for _, operand := range x.operands {
			operands = append(operands, add(operand))
		}
		for state := 1; x.in>>state != 0; state++ {
			v := x.of.first + state
			if _, ok := nodeOf[v]; !ok && x.in.has(state) {
				nodeOf[v] = g.Variable(0.5) // no set is dropped, so any weight will do
				variableOf[nodeOf[v]] = v
			}
			if x.in.has(state) {
				operands = append(operands, nodeOf[v])
			}
		}
		if x.of != nil && x.of.trigger != nil {
			operands = append(operands, add(x.of.trigger))
		}
		nodes[x] = g.Gate(max(x.needed, 1), operands...)
		return nodes[x]
	}
	root := add(top)
	family, err := g.Minimal(root, cutset.Options{Work: cutSetWork * (len(nodes) + 100), Stop: stop})
	if errors.Is(err, cutset.ErrWork) || err == nil && family.Truncated {
		return nil, errManyCutSets
	}
	sets := make([]set, len(family.Sets))
	for i, found := range family.Sets {
		if len(found.Elements) > longestCutSet {
			return nil, errManyCutSets
		}
		for _, node := range found.Elements {
			sets[i] = append(sets[i], variableOf[node])
		}
		slices.Sort(sets[i])
	}
	return sets, err
}

// weights bound how likely the variables are to have an effect, up to some horizon.
//
// Look back from a moment at which a condition holds. A component that is down has been so by itself or by its
// trigger at some time since its last repair. So the condition has a cut set, each of whose variables held by itself
// within a window: the longest sum of the times since a repair, along the reactions that lead away from it. Call such
// a variable active. Given all times of repair, the variables of different components are active independently, each
// with at most its occupancy plus its entries times its window. By Hölder's inequality, the mean of a product of k of
// these is at most the product of their k-norms.
type weights struct {
	*system
	active [][longestCutSet + 1]float64 // by variable, and by the number of factors
}

func (s *system) newWeights(horizon float64) *weights {
	w := &weights{s, make([][longestCutSet + 1]float64, len(s.owners))}
	windows := slices.Repeat([]float64{math.Inf(1)}, len(s.components))
	for k := longestCutSet; k >= 1; k-- {
		p := float64(k)
		exponential := math.Pow(math.Gamma(p+1), 1/p) // the norm for the mean 1
		// The norm of a maximum is at most that of the sum of the powers, and at most any higher norm.
		norms := make([]float64, len(s.components))
		for _, c := range slices.Backward(s.components) {
			windows[c.number] = min(windows[c.number], norms[c.number])
			for _, input := range c.inputs {
				norms[input.number] = addNorms(norms[input.number], exponential/c.own.exit[c.failed]+windows[c.number], p)
			}
			for state := 1; state < c.size; state++ {
				own := c.own.occupancy[state]
				if c.trigger != nil { // its repairs count in the windows of others too
					own *= exponential
				}
				entries := c.own.entries[state]
				w.active[c.first+state][k] = min(own+product(entries, windows[c.number]), product(entries, horizon), 1)
			}
		}
	}
	return w
}

// addNorms gives the p-th root of the sum of the p-th powers.
func addNorms(a, b, p float64) float64 {
	a, b = max(a, b), min(a, b)
	if b == 0 || math.IsInf(a, 1) {
		return a
	}
	return a * math.Pow(1+math.Pow(b/a, p), 1/p)
}

// risk bounds the probability that a cut set is active at a given moment, and the rate at which one becomes so.
type risk struct{ probability, rate float64 }

func (r *risk) add(other risk) {
	r.probability += other.probability
	r.rate += other.rate
}

// riskOf takes some variables as active for good. Of several states of one component, only the first counts.
func (w *weights) riskOf(cut, given set) risk {
	factors := make(set, 0, longestCutSet)
	for _, v := range cut {
		repeats := len(factors) > 0 && w.owners[v] == w.owners[factors[len(factors)-1]]
		if !repeats && !slices.Contains(given, v) && len(factors) < longestCutSet {
			factors = append(factors, v)
		}
	}
	r := risk{probability: 1}
	for _, v := range factors {
		c, active := w.owners[v], w.active[v][len(factors)]
		r = risk{r.probability * active, r.rate*active + r.probability*c.own.entries[v-c.first]}
	}
	return r
}

// family is some cut sets, and gives the sum of their risks.
type family struct {
	*weights
	total    risk
	with     map[int][]set
	givenOne map[int]risk // of the sets with a variable, given that
	known    map[string]partialSum
}

// partialSum is over the first so many cut sets of a variable, so it stays true as more are added.
type partialSum struct {
	risk
	count int
}

func (w *weights) newFamily(cuts []set) *family {
	f := &family{weights: w, with: map[int][]set{}, givenOne: map[int]risk{}, known: map[string]partialSum{}}
	f.add(cuts)
	return f
}

func (f *family) add(cuts []set) {
	for _, cut := range cuts {
		f.total.add(f.riskOf(cut, nil))
		for i, v := range cut {
			r := f.givenOne[v]
			r.add(f.riskOf(cut, cut[i:i+1]))
			f.with[v], f.givenOne[v] = append(f.with[v], cut), r
		}
	}
}

// given bounds the risk where some variables are active for good, and may stop once the probability has reached 1.
//
// It takes the variables in turn, the commonest first, and adds the cut sets of each, given those so far. A shared part
// is in many cut sets, but these are then read only for the few combinations of shared parts.
func (f *family) given(active set) risk {
	var room [longestCutSet]int
	order := append(room[:0], active...)
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(len(f.with[b])-len(f.with[a]), a-b) })
	r := f.total
	r.add(f.givenOne[order[0]])
	for i := 1; i < len(order) && len(f.with[order[i]]) > 0 && r.probability < 1; i++ {
		r.add(f.ofLast(order[:i+1]))
	}
	return r
}

// ofLast sums the risks of the cut sets with the last of some active variables, until the probability has reached 1.
func (f *family) ofLast(active set) risk {
	cuts, key := f.with[active[len(active)-1]], ""
	var sum partialSum
	if len(cuts) >= worthKeeping {
		key = active.key()
		sum = f.known[key]
	}
	for ; sum.count < len(cuts) && sum.probability < 1; sum.count++ {
		sum.add(f.riskOf(cuts[sum.count], active))
	}
	if key != "" {
		f.known[key] = sum
	}
	return sum.risk
}
