package whatif

import (
	"context"
	"maps"
	"math"
	"slices"

	"faultnet/internal/numeric"
	"faultnet/petri"
	"faultnet/solve"
)

// Study answers questions about one measure, which is not a formula.
type Study struct {
	*Net
	measure petri.Measure
	root    *module
	pieces  []*module

	byParameter  map[int][]*module
	byTransition map[int]*module
	symmetry     symmetry
	solved       map[question]numeric.Estimate
	valueError   *float64 // once it has been asked for
}

// Differences need finer values than the user asks of a result.
const (
	FinePrecision = 1e-10
	fineStates    = 300_000 // beyond these, a finer solution costs too much
)

// Refinable tells whether a result can be had to FinePrecision at little more cost. A method that
// only estimates its error gains each digit at a high price.
func Refinable(r solve.Result) bool { return r.Bound == solve.Proved && r.States <= fineStates }

// Study solves the modules of a measure. If one of them is out of reach, it tries the net as a
// whole, whose solver may know better methods.
func (n *Net) Study(ctx context.Context, m petri.Measure) (*Study, error) {
	s, err := n.study(ctx, m)
	if err != nil && ctx.Err() == nil && (len(s.pieces) > 1 || !n.IsMostOfNet(s.pieces[0].Piece)) {
		whole := *n
		whole.Undivided = true
		s, err = whole.study(ctx, m)
	}
	return s, err
}

// Largest gives the module of a measure that has most parameters, and their number. Like operands of a vote count once.
func (n *Net) Largest(m petri.Measure) (largest *Piece, parameters int) {
	s := n.modules(m)
	for _, piece := range s.pieces {
		if largest != nil && len(piece.Parameters) <= parameters {
			continue
		}
		s.findSymmetry(piece)
		distinct := map[int]bool{}
		for _, p := range piece.Parameters {
			distinct[s.symmetry.parameter(p)] = true
		}
		if largest == nil || len(distinct) > parameters {
			largest, parameters = piece.Piece, len(distinct)
		}
	}
	return largest, parameters
}

// Divides tells whether a study of a measure has several modules.
func (n *Net) Divides(m petri.Measure) bool { return len(n.modules(m).pieces) > 1 }

func (n *Net) modules(m petri.Measure) *Study {
	s := &Study{
		Net: n, measure: m, byParameter: map[int][]*module{}, byTransition: map[int]*module{},
		solved: map[question]numeric.Estimate{},
	}
	if !n.Undivided && len(n.Transitions) > 0 && m.Kind != petri.Throughput {
		s.root = s.split(m.Expr, nil, 0)
	} else {
		s.root = &module{condition: m.Expr}
		s.addPiece(s.root, n.Piece(m))
	}
	return s
}

func (n *Net) study(ctx context.Context, m petri.Measure) (*Study, error) {
	s := n.modules(m)
	for _, piece := range s.pieces {
		if err := s.start(ctx, piece); err != nil {
			return s, err
		}
		s.findSymmetry(piece)
	}
	s.root.combine()
	return s, nil
}

func (s *Study) addPiece(m *module, piece *Piece) {
	m.Piece, m.precision = piece, s.Settings.Precision
	s.pieces = append(s.pieces, m)
	for _, p := range piece.Parameters {
		s.byParameter[p] = append(s.byParameter[p], m)
	}
	for _, t := range piece.Transitions {
		s.byTransition[t] = m
	}
}

// variant is a piece with a change, and the way to solve it.
type variant struct {
	net     *petri.Net
	measure petri.Measure
	solver  Solver
}

// with gives a piece other values of parameters. One that is the whole measure, and most of the
// net, is left to the model's own solver.
func (s *Study) with(m *module, values map[int]float64) variant {
	if m == s.root && s.IsMostOfNet(m.Piece) {
		measure := s.measure
		measure.Expr = m.condition
		return variant{With(s.Net.Net, values), measure, s.Whole}
	}
	local := map[int]float64{}
	for p, value := range values {
		local[slices.Index(m.Parameters, p)] = value
	}
	return variant{With(m.Net, local), m.Measure, solve.Solve}
}

// start solves a piece. Of a likely condition it solves the opposite, whose changes show better.
func (s *Study) start(ctx context.Context, m *module) error {
	r, err := s.result(ctx, s.with(m, nil), m.precision)
	if err != nil {
		return err
	}
	if r.Value > 0.5 && s.hasOpposite() {
		m.Measure.Expr, m.condition, m.negated = petri.Not(m.Measure.Expr), petri.Not(m.condition), !m.negated
		if r, err = s.result(ctx, s.with(m, nil), m.precision); err != nil {
			return err
		}
	}
	if HalfWidth(r) > FinePrecision*math.Abs(r.Value) && Refinable(r) {
		if r, err = s.result(ctx, s.with(m, nil), FinePrecision); err != nil {
			return err
		}
		if HalfWidth(r) <= FinePrecision*math.Abs(r.Value) {
			m.precision = FinePrecision
		}
	}
	m.chance, m.error = Of(r.Value), HalfWidth(r)
	m.small = len(s.pieces) > 1 && r.Bound == solve.Proved && r.States <= smallStates
	return nil
}

// combine turns the chances that start has left into those of all modules.
func (m *module) combine() {
	for _, part := range m.parts {
		part.combine()
	}
	if m.parts != nil {
		m.chance = AtLeast(m.needed, m.chances(nil))
	}
	if m.negated {
		m.chance = m.chance.not()
	}
}

// HalfWidth is the greater distance from a result to an end of its interval.
func HalfWidth(r solve.Result) float64 {
	if r.Lower == r.Upper {
		return 0
	}
	return max(r.Upper-r.Value, r.Value-r.Lower)
}

// result falls back on the user's precision if a finer one is out of reach.
func (s *Study) result(ctx context.Context, v variant, precision float64) (solve.Result, error) {
	settings := s.Settings
	settings.Precision, settings.Progress = precision, nil
	results, err := v.solver(ctx, v.net, []petri.Measure{v.measure}, settings)
	if err != nil {
		return solve.Result{}, err
	}
	if results[0].Err != nil && precision != s.Settings.Precision && ctx.Err() == nil {
		return s.result(ctx, v, s.Settings.Precision)
	}
	return results[0], results[0].Err
}

// question identifies a changed piece.
type question struct {
	piece     *module
	parameter int
	value     float64
	edit      string
	opposite  bool // it asks for the opposite of the piece's condition
}

func (s *Study) answer(ctx context.Context, q question, changed func() variant) (numeric.Estimate, error) {
	if known, ok := s.solved[q]; ok {
		return known, nil
	}
	r, err := s.result(ctx, changed(), q.piece.precision)
	if err != nil {
		return numeric.Estimate{}, err
	}
	s.solved[q] = numeric.Estimate{Value: r.Value, Error: HalfWidth(r)}
	return s.solved[q], nil
}

func (s *Study) pieceWith(ctx context.Context, m *module, parameter int, value float64) (numeric.Estimate, error) {
	return s.varied(ctx, question{piece: m, parameter: parameter, value: value})
}

func (s *Study) varied(ctx context.Context, q question) (numeric.Estimate, error) {
	q, changed := s.variation(q)
	return s.answer(ctx, q, changed)
}

// variation gives the question that stands for one about a parameter, and the way to make its piece.
func (s *Study) variation(q question) (question, func() variant) {
	q.parameter = s.symmetry.parameter(q.parameter)
	return q, func() variant {
		v := s.with(q.piece, map[int]float64{q.parameter: q.value})
		if q.opposite {
			v.measure.Expr = petri.Not(v.measure.Expr)
		}
		return v
	}
}

// hasOpposite tells whether the measure of the opposite condition is 1 less the measure.
func (s *Study) hasOpposite() bool {
	kind := s.measure.Kind
	return (kind == petri.Steady || kind == petri.At || kind == petri.Average) && !s.Undivided
}

// Value gives the measure as the net stands.
func (s *Study) Value() float64 { return s.root.chance.Yes }

// Error estimates that of Value.
func (s *Study) Error() float64 {
	if s.valueError == nil {
		s.valueError = new(0.0)
		for _, m := range s.pieces {
			if m.error > 0 {
				*s.valueError += m.error * math.Abs(m.birnbaum())
			}
		}
	}
	return *s.valueError
}

// Parameters lists those that can affect the measure.
func (s *Study) Parameters() []int { return slices.Sorted(maps.Keys(s.byParameter)) }

// Slope gives the derivative by a parameter at x, from values at the points of a stencil.
func (s *Study) Slope(ctx context.Context, parameter int, x float64, stencil numeric.Stencil) (slope numeric.Estimate, err error) {
	if touched := s.byParameter[parameter]; len(touched) > 1 && x != s.Values[parameter] {
		for _, m := range touched {
			moved, err := s.pieceWith(ctx, m, parameter, x)
			if err != nil {
				return slope, err
			}
			defer m.set(m.own())
			m.set(Of(moved.Value))
		}
	}
	values := make([]numeric.Estimate, len(stencil.Points))
	for _, m := range s.byParameter[parameter] {
		first, err := s.pieceWith(ctx, m, parameter, stencil.Points[0])
		if err != nil {
			return slope, err
		}
		// Far from the net's own value, what was the unlikely side may be close to 1.
		q, birnbaum := question{piece: m, parameter: parameter, opposite: first.Value > 0.9 && s.hasOpposite()}, m.birnbaum()
		if q.opposite {
			birnbaum = -birnbaum
		}
		for i, x := range stencil.Points {
			q.value = x
			if values[i], err = s.varied(ctx, q); err != nil {
				return slope, err
			}
		}
		slope = slope.Plus(stencil.Slope(values).Scaled(birnbaum))
	}
	return slope, nil
}

// With gives the measure for another value of a parameter.
func (s *Study) With(ctx context.Context, parameter int, value float64) (float64, error) {
	changed := map[*module]numeric.Estimate{}
	for _, m := range s.byParameter[parameter] {
		var err error
		if changed[m], err = s.pieceWith(ctx, m, parameter, value); err != nil {
			return 0, err
		}
	}
	return s.outcome(s.byParameter[parameter], changed).Value, nil
}

// Least bounds from below what any value of a parameter can make of the measure. It solves nothing.
func (s *Study) Least(parameter int) float64 {
	touched := s.byParameter[parameter]
	if len(touched) != 1 || touched[0] == s.root {
		return math.Inf(-1)
	}
	at := func(value float64) float64 {
		return s.outcome(touched, map[*module]numeric.Estimate{touched[0]: {Value: value}}).Value
	}
	return min(at(0), at(1))
}

// Outcome is a measure after a change, and by how much it has grown.
type Outcome struct {
	numeric.Estimate
	Growth numeric.Estimate
}

// Edited gives the measure after an edit.
func (s *Study) Edited(ctx context.Context, e Edit) (Outcome, error) {
	touched := s.touchedBy(e)
	changed := map[*module]numeric.Estimate{}
	for _, m := range touched {
		q, edited := s.editing(m, e)
		var err error
		if changed[m], err = s.answer(ctx, q, edited); err != nil {
			return Outcome{}, err
		}
	}
	return s.outcome(touched, changed), nil
}

func (s *Study) touchedBy(e Edit) (touched []*module) {
	seen := map[*module]bool{}
	for _, t := range e.transitions() {
		if m := s.byTransition[t]; m != nil && !seen[m] {
			seen[m], touched = true, append(touched, m)
		}
	}
	return touched
}

// editing is variation for an edit.
func (s *Study) editing(m *module, e Edit) (question, func() variant) {
	same, key := s.symmetry.edit(e)
	return question{piece: m, edit: key}, func() variant { return variant{s.Net.Edited(m.Piece, same), m.Measure, solve.Solve} }
}

// outcome changes one piece after another. The whole is linear in each, so the growth is a sum.
func (s *Study) outcome(touched []*module, changed map[*module]numeric.Estimate) (o Outcome) {
	for _, m := range touched {
		before, after := m.own(), changed[m]
		o.Growth = o.Growth.Plus(numeric.Estimate{Value: after.Value - before.Yes,
			Error: after.Error + m.error}.Scaled(m.birnbaum()))
		o.Error += after.Scaled(m.birnbaum()).Error
		m.set(Of(after.Value))
		defer m.set(before)
	}
	o.Value = s.Value()
	return o
}
