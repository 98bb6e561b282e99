package faulttree

import (
	"errors"
	"math"
	"slices"
	"strings"

	"faultnet/faulttree/internal/automaton"
	"faultnet/faulttree/internal/dft"
	"faultnet/faulttree/internal/modular"
	"faultnet/internal/ctmc"
	"faultnet/internal/lazyregexp"
	"faultnet/petri"
)

// evidence says that a condition first held after one time and by another. Either may be unbounded.
type evidence struct {
	expr *petri.Expr
	modular.Window
	exact bool // it first held just at By
}

var evidenceForm = lazyregexp.New(`(?is)^(.+)\s(failed\s+(?:by|at|after|between)|working\s+at)\s+(.+?)(?:\s+and\s+(.+))?$`)

func parseEvidence(net *petri.Net, text string) (e evidence, err error) {
	words := evidenceForm().FindStringSubmatch(strings.TrimSpace(text))
	if words == nil || strings.HasSuffix(strings.ToLower(words[2]), "between") != (words[4] != "") {
		return e, errors.New("expected \"X failed by T\", \"X failed at T\", \"X failed between T and T\" or \"X working at T\"")
	}
	parser := petri.NewParser(net, nil)
	if e.expr, err = parser.Expr(words[1]); err != nil {
		return e, err
	}
	t, err := parser.Time(words[3])
	e.After, e.By = modular.Unbounded, modular.Unbounded
	switch verb := strings.Join(strings.Fields(strings.ToLower(words[2])), " "); {
	case err != nil:
	case verb == "failed by" || verb == "failed at":
		e.By, e.exact = t, verb == "failed at" && t > 0
	case verb == "failed between":
		if e.By, err = parser.Time(words[4]); err == nil && e.By <= t {
			err = errors.New("the second time must be the later")
		}
		e.After = t
	case verb == "failed after":
		e.After, e.By = t, math.Inf(1)
	default:
		e.After = t
	}
	return e, err
}

// posterior answers questions given evidence, as the ratio of two joint probabilities.
type posterior struct {
	*dynamicEngine
	given []evidence
}

// literal says that a signal is down, or up, at a time.
type literal struct {
	signal int
	time   float64
	down   bool
}

// joint gives the probability that all of some literals hold.
func (d *dynamicEngine) joint(literals []literal) (modular.Answer, error) {
	var moments []float64
	var signals []int
	for _, l := range literals {
		moments, signals = append(moments, l.time), append(signals, l.signal)
	}
	moments = slices.Compact(slices.Sorted(slices.Values(moments)))
	g, signals := d.graph.Cone(signals...)
	if len(moments) > 1 && g.Any((*dft.Signal).Recovers) {
		return modular.Answer{}, errors.New("with repair or a negation, the evidence and the measure must all be about one time")
	}
	for i, l := range literals {
		if len(moments) > 1 {
			signals[i] = g.Add(dft.Gate(dft.OpWhen, slices.Index(moments, l.time), signals[i]))
		}
		if !l.down {
			signals[i] = g.Add(dft.Gate(dft.OpNot, 0, signals[i]))
		}
	}
	root := g.Add(dft.Gate(dft.OpAtLeast, len(signals), signals...))
	a, err := d.Joint(g, root, moments)
	if err == nil && a.Open() {
		err = errors.New("the order of simultaneous failures matters here, so there is no one posterior")
	}
	return a, err
}

// literals spells the evidence out. "Just at" becomes the last part of the time up to then.
func (p posterior) literals(part float64) (literals []literal, err error) {
	for _, e := range p.given {
		signal, err := p.signalOf(e.expr, true)
		if err != nil {
			return nil, err
		}
		if e.exact {
			e.After = e.By * (1 - part)
		}
		if e.After != modular.Unbounded {
			literals = append(literals, literal{signal, e.After, false})
		}
		if e.By != modular.Unbounded {
			literals = append(literals, literal{signal, e.By, true})
		}
	}
	return literals, nil
}

// ratios gives the probability of each question given the evidence.
func (p posterior) ratios(questions []literal, part float64) ([]modular.Answer, error) {
	known, err := p.literals(part)
	if err != nil {
		return nil, err
	}
	whole, err := p.joint(known)
	if err != nil {
		return nil, err
	}
	if whole.Max.Lower < ctmc.Smallest {
		return nil, errors.New("the evidence is impossible, or too unlikely for floating-point numbers")
	}
	answers := make([]modular.Answer, len(questions))
	for i, question := range questions {
		a, err := p.joint(append(slices.Clip(known), question))
		if err != nil {
			return nil, err
		}
		v := ctmc.Value{Mid: a.Max.Mid / whole.Max.Mid, Lower: a.Min.Lower / whole.Max.Upper, Upper: a.Max.Upper / whole.Min.Lower}
		v.Mid = min(v.Mid, 1)
		v.Lower = min(v.Lower, 1)
		v.Upper = min(v.Upper, 1)
		v.Estimated = a.Max.Estimated || whole.Max.Estimated
		a.Range, a.Method = automaton.Point(v), a.Method+", given the evidence"
		answers[i] = a
	}
	return answers, nil
}

// answers lets the intervals of exact evidence shrink, and extrapolates to length zero.
func (p posterior) answers(questions []literal) ([]modular.Answer, error) {
	const part = 0x1p-22
	answers, err := p.ratios(questions, part)
	if err != nil || !slices.ContainsFunc(p.given, func(e evidence) bool { return e.exact }) {
		return answers, err
	}
	wider, err := p.ratios(questions, 2*part)
	for i := range wider {
		near, far := answers[i].Max, wider[i].Max
		value, gap := min(2*near.Mid-far.Mid, 1), math.Abs(near.Mid-far.Mid)
		rest := (near.Upper - near.Lower) + (far.Upper-far.Lower)/2 + 4e-9*near.Mid +
			min(gap, 10*gap*gap/max(near.Mid, ctmc.Smallest))
		if near.Mid < 0.75*far.Mid && near.Mid < 1e-5 { // it vanishes with the interval, as beside a point mass
			value, rest = 0, 0
		}
		answers[i].Range = automaton.Point(automaton.Estimate(max(value, 0), rest, "").Probability())
	}
	return answers, err
}

func questionsAt(signal int, times []float64, down bool) []literal {
	questions := make([]literal, len(times))
	for i, t := range times {
		questions[i] = literal{signal, t, down}
	}
	return questions
}

func (p posterior) chances(e *petri.Expr, ever bool, times []float64) ([]modular.Answer, error) {
	signal, err := p.signalOf(e, ever)
	if err != nil {
		return nil, err
	}
	return p.answers(questionsAt(signal, times, true))
}

func (p posterior) meanTime(e *petri.Expr) (answer modular.Answer, err error) {
	signal, err := p.signalOf(e, true)
	if err != nil {
		return answer, err
	}
	var breaks []float64
	for _, e := range p.given {
		breaks = append(breaks, e.After, e.By)
		if e.exact { // the survival is a slope here, and a step in the limit
			breaks = append(breaks, e.By*(1-0x1p-21))
		}
	}
	r, err := modular.Integrate(p.graph, breaks, p.Tolerance*4, func(times []float64, _ float64) ([]automaton.Range, error) {
		answers, err := p.answers(questionsAt(signal, times, false))
		ranges := make([]automaton.Range, len(answers))
		for i, a := range answers {
			answer, ranges[i] = a, a.Range
		}
		return ranges, err
	})
	answer.Range = r
	return answer, err
}
