package safety

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"faultnet"
	"faultnet/internal/work"
	"faultnet/petri"
	"faultnet/safety/internal/whatif"
	"faultnet/solve"
)

// Plan says what to sweep.
type Plan struct {
	Axes []Axis // one or two
	// Measures and Time are as for [faultnet.Model.Measures]. By default, an architecture gets
	// the probability of each of its failures within the time.
	Measures []string
	Time     string
	// EveryPoint solves each point, even where a large model would have most of them interpolated.
	EveryPoint bool
	// NoSlopes saves their cost, and leaves them NaN.
	NoSlopes bool
	// AroundTests is for a plot. If the first axis is time and a measure is of one instant, it adds the times just
	// before and at each periodic test, so that the curve shows its sawtooth.
	AroundTests bool
}

// Curves are the results of a sweep.
type Curves struct {
	Axes     []Axis
	Measures []petri.Measure
	// Points has one for each measure at each setting. The measure changes fastest, then the first axis.
	Points []Point
}

// Point is a measure at one setting of the axes.
type Point struct {
	Settings []float64 // one for each axis
	Result   solve.Result
	Slopes   []Estimate // one for each axis
	// SlopeErr says why a slope that should be there is missing. A count of tokens and an infinite
	// value have no slope anyway.
	SlopeErr error
}

// Sweep computes measures and their slopes over one or two axes. A point that fails has its own error.
//
// Where the model is large and the points are many, it solves as few as it needs to interpolate
// the rest to the precision. Those results are marked as estimated. Results that are simulated or only
// roughly bounded are never interpolated, and all points are simulated with the same seed.
func Sweep(ctx context.Context, model *faultnet.Model, plan Plan, settings solve.Settings) (*Curves, error) {
	ctx = work.WithStore(ctx)
	w, err := newSweeper(model, plan, settings)
	if err != nil {
		return nil, err
	}
	c := &Curves{Axes: w.Axes, Measures: w.measures}
	sizes := []int{len(w.Axes[0].Values), 1}
	if len(w.Axes) == 2 {
		sizes[1] = len(w.Axes[1].Values)
	}
	w.total = sizes[0] * sizes[1]
	if w.total > maxPoints {
		return nil, fmt.Errorf("the sweep has %d points, and the limit is %d", w.total, maxPoints)
	}
	c.Points = make([]Point, w.total*len(w.measures))
	for axis := range w.Axes {
		strides := []int{1, sizes[0]}
		for other := range sizes[1-axis] {
			l, err := w.newLine(axis, other)
			if err != nil {
				return nil, err
			}
			if err := l.run(ctx); err != nil {
				return nil, err
			}
			for i, x := range l.xs {
				first := (i*strides[axis] + other*strides[1-axis]) * len(w.measures)
				for j := range w.measures {
					p := &c.Points[first+j]
					p.SlopeErr = cmp.Or(p.SlopeErr, l.slopeError(i, j))
					p.Settings, p.Slopes = append(p.Settings, x), append(p.Slopes, l.slopes[i][j])
					if axis == 0 {
						p.Result = l.results[i][j]
					}
				}
			}
		}
	}
	return c, nil
}

type sweeper struct {
	Plan
	*subject
	parameters  []int // of each axis; -1 for time
	measures    []petri.Measure
	done, total int
}

func newSweeper(model *faultnet.Model, plan Plan, settings solve.Settings) (*sweeper, error) {
	if len(plan.Axes) < 1 || len(plan.Axes) > 2 {
		return nil, errors.New("a sweep varies one or two things")
	}
	w := &sweeper{Plan: plan, subject: &subject{Net: &whatif.Net{Net: model.Net}, model: model}}
	w.Axes = slices.Clone(plan.Axes)
	start := map[int]float64{}
	for i, axis := range w.Axes {
		p, err := w.axisParameter(axis)
		if err != nil {
			return nil, err
		}
		if slices.Contains(w.parameters, p) {
			return nil, fmt.Errorf("%s is varied twice", axis.Name)
		}
		w.parameters = append(w.parameters, p)
		if p >= 0 {
			w.Axes[i].Name, start[p] = w.Parameters[p].Name, axis.Values[len(axis.Values)/2]
		}
	}
	var err error
	if w.subject, err = newSubject(withValues(model, start), settings); err != nil {
		return nil, err
	}
	if err := w.checkRanges(); err != nil {
		return nil, err
	}
	w.measures, err = w.readMeasures(w.model)
	if err == nil && slices.Contains(w.parameters, -1) && !slices.ContainsFunc(w.measures, hasTime) {
		err = errors.New("time is varied, but no measure has one, as within(C) and at(C) do")
	}
	if err != nil {
		return nil, err
	}
	if w.AroundTests && w.parameters[0] < 0 && len(w.Calendar) > 0 && slices.ContainsFunc(allAtoms(w.measures), isInstant) {
		w.Axes[0].Values = aroundTests(w.Calendar, w.Axes[0].Values)
	}
	return w, w.checkStart()
}

// checkStart refuses the time zero for a measure that divides by its time, and has no value there.
func (w *sweeper) checkStart() error {
	axis := slices.Index(w.parameters, -1)
	for _, m := range allAtoms(w.measures) {
		if axis >= 0 && slices.Min(w.Axes[axis].Values) == 0 && (m.Kind == petri.PerHour || m.Kind == petri.PerFlightHour) {
			return fmt.Errorf("%s needs a time above zero, so the range of times must begin later", m.Kind)
		}
	}
	return nil
}

func (w *sweeper) axisParameter(axis Axis) (int, error) {
	if len(axis.Values) == 0 {
		return 0, fmt.Errorf("%s has no values", axis.Name)
	}
	if axis.Time {
		return -1, nil
	}
	return w.parameter(axis.Name)
}

// checkRanges refuses values that the net cannot take, before any work is done.
func (w *sweeper) checkRanges() error {
	for i, p := range w.parameters {
		for _, x := range []float64{slices.Min(w.Axes[i].Values), slices.Max(w.Axes[i].Values)} {
			var err error
			switch {
			case p < 0 && x < 0:
				err = errors.New("a time cannot be negative")
			case p >= 0 && x > w.ceiling(p):
				err = errors.New("a probability cannot be more than 1")
			case p >= 0:
				err = whatif.With(w.Net.Net, map[int]float64{p: x}).Validate()
			}
			if err != nil {
				return fmt.Errorf("%w (with %s = %v)", err, w.Axes[i].Name, x)
			}
		}
	}
	return nil
}

func withValues(model *faultnet.Model, values map[int]float64) *faultnet.Model {
	changed := *model
	changed.Net = whatif.With(model.Net, values)
	return &changed
}

// readMeasures reads the measures for some values of the parameters, on which their times may depend.
func (w *sweeper) readMeasures(model *faultnet.Model) ([]petri.Measure, error) {
	overTime := slices.Contains(w.parameters, -1)
	mission := w.Time
	if overTime {
		mission = "1"
	}
	measures, err := model.Measures(w.Measures, mission)
	if err != nil {
		return nil, err
	}
	measures = slices.Clone(measures)
	if len(w.Measures) == 0 && len(model.Net.Measures) == 0 && slices.ContainsFunc(measures, hasTime) {
		measures = slices.DeleteFunc(measures, func(m petri.Measure) bool { return !hasTime(m) })
	}
	for i, m := range measures {
		if end := strings.LastIndexByte(m.Name, ','); overTime && m.Kind != petri.Formula && hasTime(m) && end > 0 {
			measures[i].Name = m.Name[:end] + ")"
		} else if overTime && len(w.Measures) > 0 {
			measures[i].Name = strings.TrimSpace(w.Measures[i])
		}
	}
	return measures, nil
}

func hasTime(m petri.Measure) bool {
	return m.Kind.HasTime() || slices.ContainsFunc(m.Parts, hasTime)
}

// atTime gives each of the measures another time.
func atTime(measures []petri.Measure, time float64) []petri.Measure {
	measures = slices.Clone(measures)
	for i, m := range measures {
		measures[i].Time, measures[i].Parts = time, atTime(m.Parts, time)
		if m.Kind == petri.Average && time == 0 {
			measures[i].Kind = petri.At
		}
	}
	return measures
}
