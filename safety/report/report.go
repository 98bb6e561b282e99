package report

import (
	"bytes"
	"cmp"
	"context"
	_ "embed" // for the page
	"errors"
	"html/template"
	"slices"
	"strings"
	"sync"
	"time"

	"faultnet"
	"faultnet/internal/work"
	"faultnet/petri"
	"faultnet/safety"
	"faultnet/safety/internal/whatif"
	"faultnet/solve"
)

// Options say what to report. The zero value is ready to use.
type Options struct {
	// Goal names the mission, which is one hour by default. Its Target is that of each condition that has none of its
	// own, and is divided into budgets. If it names a State, that is the only requirement.
	safety.Goal
	// Requirements is the path of a requirements file, as in [safety.Criteria].
	Requirements string
	// TargetPerHour, if it is not zero, is used in place of Target, and gives no budgets.
	TargetPerHour float64
	Settings      solve.Settings
	// Top is the length of each ranking. Zero means 20.
	Top int
	// Effort limits the time for each analysis but the verdicts and the budgets. The report says what is
	// missing for that reason. Zero means no limit.
	Effort time.Duration
	// Command and Inputs record how the report was made: the command line, and the files that were
	// read besides the model's own.
	Command string
	Inputs  []string
}

// Report is a finished report.
type Report struct {
	HTML         []byte
	Verification *safety.Verification // the verdicts
	Assessment   *safety.Assessment   // the budgets; nil without a Target
	// Results are the main figures. One that reached a limit has that error.
	Results []solve.Result
	// Missing says which parts of the report could not be computed in full.
	Missing []string
}

//go:embed page.html
var pageText string

//go:embed page.css
var styleText string

// Make solves a model and writes its report. An error in the input gives no report.
func Make(ctx context.Context, model *faultnet.Model, options Options) (*Report, error) {
	options.Top = cmp.Or(options.Top, 20)
	ctx = work.WithStore(ctx) // the analyses share their solutions
	w := &writer{Options: options, model: model}
	if err := w.verify(ctx); err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer w.background.Wait()
	defer cancel()
	w.startFMEA(ctx)
	if err := w.assess(ctx); err != nil {
		return nil, err
	}
	if err := w.solve(ctx); err != nil {
		return nil, err
	}
	w.assessHazards(ctx)
	page, err := w.page(ctx)
	if err != nil {
		return nil, err
	}
	layout, err := template.New("page").Parse(pageText)
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	if err := layout.Execute(&out, page); err != nil {
		return nil, err
	}
	w.HTML = out.Bytes()
	return &w.Report, nil
}

type writer struct {
	Options
	Report
	model *faultnet.Model
	// subject is the measure whose causes are ranked, and lead its result.
	subject petri.Measure
	lead    solve.Result
	// within holds the probability of each of the model's failures, by its name.
	within map[string]solve.Result
	blame  string // says which component matters most

	hazardTable *safety.HazardTable
	hazardsErr  error
	background  sync.WaitGroup // of the FMEA
	fmea        *safety.FMEA
	fmeaErr     error
}

// limited gives the context for one analysis.
func (w *writer) limited(ctx context.Context) (context.Context, context.CancelFunc) {
	if w.Effort > 0 {
		return context.WithTimeout(ctx, w.Effort)
	}
	return context.WithCancel(ctx)
}

func (w *writer) verify(ctx context.Context) (err error) {
	criteria := safety.Criteria{Requirements: w.Requirements, Time: w.Time}
	if w.TargetPerHour != 0 {
		criteria.Target, w.Target = &safety.Target{Value: w.TargetPerHour, PerHour: true}, 0
	} else if w.Target != 0 {
		criteria.Target = &safety.Target{Value: w.Target}
	}
	if w.State = strings.TrimSpace(w.State); w.State != "" {
		criteria.States = []string{w.State}
	}
	w.Verification, err = safety.Verify(ctx, w.model, criteria, w.Settings)
	return err
}

// mostCritical gives the condition that comes nearest to its target or misses it furthest, if any has a target and a
// probability. Those of the whole system come first.
func (w *writer) mostCritical() (condition string) {
	for _, checks := range w.byLevel() {
		worst := 0.0
		for _, c := range checks {
			if c.Target == nil || c.Result.Unknown || c.Result.Err != nil || c.Result.Upper/c.Target.Value <= worst {
				continue
			}
			if _, err := safety.Failure(w.model, c.Condition, w.Time); err == nil { // an event is no condition
				condition, worst = c.Condition, c.Result.Upper/c.Target.Value
			}
		}
		if condition != "" {
			break
		}
	}
	return condition
}

func (w *writer) assess(ctx context.Context) (err error) {
	if w.Target == 0 {
		return nil
	}
	w.Assessment, err = safety.Assess(ctx, w.model, w.Goal, w.Settings)
	if errors.Is(err, petri.ErrUnset) {
		w.Missing = append(w.Missing, "budgets")
		return nil
	}
	if err != nil {
		return err
	}
	ctx, cancel := w.limited(ctx)
	defer cancel()
	w.Assessment.Advise(ctx)
	lacksAdvice := func(r *safety.Requirement) bool { return r.Untried > 0 && (r.Advice == nil || ctx.Err() != nil) }
	if slices.ContainsFunc(w.Assessment.Requirements(), lacksAdvice) {
		w.Missing = append(w.Missing, "advice")
	}
	return nil
}

// solve finds the main figures.
func (w *writer) solve(ctx context.Context) error {
	w.Time = cmp.Or(w.Time, "1h")
	if w.State == "" && w.Assessment == nil {
		w.State = w.mostCritical() // its causes are the ones to rank
	}
	measures, err := w.model.Measures(nil, w.Time)
	named := w.State != "" || len(w.model.Failures) > 0 && w.model.Failures[0].Component == ""
	if err != nil && !named {
		return err
	}
	if len(w.model.Failures) > 0 && len(w.model.Net.Measures) == 0 {
		measures = slices.DeleteFunc(measures, func(m petri.Measure) bool { return m.Kind != petri.Within })
	}
	ofFailures := len(measures) == len(w.model.Failures) && len(w.model.Net.Measures) == 0
	if named {
		if err := w.solveFailure(ctx); err != nil {
			return err
		}
		var cancel context.CancelFunc
		ctx, cancel = w.limited(ctx) // the other failures are only background
		defer cancel()
	}
	results, err := whatif.SolveOrExplain(ctx, w.model, measures, w.Settings)
	if err != nil {
		return err
	}
	w.within = map[string]solve.Result{}
	for i, r := range results {
		if !named || r.Measure != w.lead.Measure {
			w.Results = append(w.Results, r)
		}
		if ofFailures {
			w.within[w.model.Failures[i].Name] = r
		}
		if !named && (i == 0 || ofFailures && r.Err == nil && (w.lead.Err != nil || r.Value > w.lead.Value)) {
			w.subject, w.lead = measures[i], r
		}
	}
	if slices.ContainsFunc(w.Results, func(r solve.Result) bool { return r.Err != nil }) {
		w.Missing = append(w.Missing, "some measures")
	}
	if _, limit := errors.AsType[*solve.LimitError](w.lead.Err); w.lead.Err != nil && !limit && !w.lacksSymbols() {
		return w.lead.Err
	}
	return nil
}

// lacksSymbols holds if nothing can be computed, because a symbol has no value.
func (w *writer) lacksSymbols() bool { return errors.Is(w.lead.Err, petri.ErrUnset) }

// solveFailure finds the figures of the named failure.
func (w *writer) solveFailure(ctx context.Context) (err error) {
	if w.subject, err = safety.Failure(w.model, w.State, w.Time); err != nil {
		return err
	}
	if w.Assessment != nil {
		w.lead = w.Assessment.System[0].Result
	} else {
		results, err := whatif.SolveOrExplain(ctx, w.model, []petri.Measure{w.subject}, w.Settings)
		if err != nil {
			return err
		}
		w.lead = results[0]
	}
	condition := strings.TrimSuffix(strings.TrimPrefix(w.subject.Name, "within("), ", "+w.Time+")")
	limited, cancel := w.limited(ctx)
	defer cancel()
	measures := []petri.Measure{
		{Name: "mttf(" + condition + ")", Kind: petri.MTTF, Expr: w.subject.Expr},
		{Name: "steady(" + condition + ")", Kind: petri.Steady, Expr: w.subject.Expr},
	}
	var assessed []solve.Result
	if a := w.Assessment; a != nil && len(a.System) > 1 { // it has solved the long run
		measures, assessed = measures[:1], []solve.Result{a.System[1].Result}
	}
	more, err := whatif.SolveOrExplain(limited, w.model, measures, w.Settings)
	more = append(more, assessed...)
	// Not every kind of model has these two, and the report stands without them.
	more = slices.DeleteFunc(more, func(r solve.Result) bool { return r.Err != nil })
	w.Results = append([]solve.Result{w.lead}, more...)
	return err
}
