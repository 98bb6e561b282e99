package crosscheck

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"faultnet"
	"faultnet/internal/diag"
	"faultnet/internal/netio"
	"faultnet/petri"
	"faultnet/solve"
)

// The defaults of Settings.
const (
	DefaultTolerance = 1e-5
	DefaultTimeLimit = time.Minute
)

// Settings control Run. The zero value is ready to use.
type Settings struct {
	Solve solve.Settings
	// Tolerance is the relative difference up to which values agree.
	Tolerance float64
	// TimeLimit is for each run of each tool, each export and each reading back, but not for the reference.
	TimeLimit time.Duration
	// ReferenceTimeLimit is for faultnet's own solution. Zero means none.
	ReferenceTimeLimit time.Duration
	// Only lists the tools to ask, from Tools. Empty means all.
	Only []string
	// Part gives the tools, for each measure, only the part of the net that it depends on.
	Part bool
	// The peers' programs. One that is empty is looked for on PATH. Storm is its binary, or a Python that has stormpy;
	// the net itself takes stormpy, which is looked for also if there is a binary.
	Storm, PRISM, DSPNTool string
	// Against names files of results from elsewhere: reports or tables of PIPE, results or curves of TimeNET, fault trees of
	// OSATE, or CSV with measures and values. Each measure must be in one of them.
	Against []string
	// Mission is the time, such as "10h", of the measures that are found in those files if Run is given none.
	Mission string
}

// Report holds a row for each measure.
type Report struct {
	Rows     []Row
	Warnings []string
}

// Row is the reference for one measure, and the opinions on it. There are none if the reference failed.
type Row struct {
	Reference solve.Result
	Opinions  []Opinion
	Trees     []TreeComparison // one for each fault tree of OSATE that is about the measure
}

// Opinion is what one tool says of one measure.
type Opinion struct {
	Tool, Version string
	File          string // the fault tree of OSATE that the opinion comes from, if any
	// Independent is false for faultnet's own work: its simulation, or an export that it has solved again.
	Independent bool
	Verdict     Verdict
	// Value and its relative Difference from the reference mean nothing if the tool has not run.
	Value, Difference float64
	Note              string // why it has not run, or what limits the comparison
}

// tool gives an answer for each measure, in order, and its version.
type tool struct {
	name        string
	independent bool
	ask         func(ctx context.Context, j *job, measures []petri.Measure) (answers []answer, version string)
}

func tools() []tool {
	var all []tool
	for _, format := range []string{"pnml", "pipe2", "pipe5", "timenet", "timenet-berlin", "greatspn", "greatspn-net"} {
		all = append(all, tool{"via-" + format, false, readBack(format)})
	}
	return append(all, tool{"simulation", false, askSimulation},
		tool{"storm", true, byParts(limitedTo(askStorm("storm"), petri.Steady, petri.Within, petri.MTTF))},
		tool{"storm-prism", true, byParts(askStorm("prism"))},
		tool{"prism", true, byParts(askPRISM)}, tool{"dspn-tool", true, byParts(askDSPNTool)})
}

// Tools lists the values that Settings.Only takes.
func Tools() []string {
	var names []string
	for _, t := range tools() {
		names = append(names, t.name)
	}
	return names
}

// Run solves measures of a model and asks the tools. It fails only for bad input, or if the context ends.
// If there are no measures, it takes those that the files of Settings.Against are about.
func Run(ctx context.Context, model *faultnet.Model, measures []petri.Measure, settings Settings) (*Report, error) {
	if err := settings.complete(); err != nil {
		return nil, err
	}
	report := &Report{}
	if _, err := petri.NewParser(model.Net, nil).Time(cmp.Or(settings.Mission, "1")); err != nil {
		return nil, fmt.Errorf("the mission time is wrong: %w", err)
	}
	files := newIntake(model, measures, &settings)
	if err := files.read(ctx); err != nil {
		return nil, err
	}
	measures = files.measures
	results, err := settings.reference(ctx, model, measures)
	if err != nil {
		return nil, err
	}
	var solved []int
	for i, result := range results {
		report.Rows = append(report.Rows, Row{Reference: result})
		if result.Err == nil {
			solved = append(solved, i)
		}
	}
	settings.Solve.Progress = nil
	for _, group := range settings.groups(model.Net, measures, solved) {
		j := &job{Settings: &settings, model: model}
		for _, t := range tools() {
			if len(settings.Only) == 0 || slices.Contains(settings.Only, t.name) {
				report.consult(ctx, j, t, measures, group)
			}
		}
	}
	if err := files.hear(ctx, report); err != nil {
		return nil, cmp.Or(ctx.Err(), err)
	}
	return report, ctx.Err()
}

func (s *Settings) reference(ctx context.Context, model *faultnet.Model, measures []petri.Measure) ([]solve.Result, error) {
	if s.ReferenceTimeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, s.ReferenceTimeLimit)
		defer cancel()
	}
	return model.Solve(ctx, measures, s.Solve)
}

func (s *Settings) complete() error {
	s.Tolerance, s.TimeLimit = cmp.Or(s.Tolerance, DefaultTolerance), cmp.Or(s.TimeLimit, DefaultTimeLimit)
	var log diag.Log
	if !(s.Tolerance > 0 && s.Tolerance < 1) {
		log.Add(fmt.Errorf("the tolerance is a relative difference between 0 and 1, not %v", s.Tolerance))
	}
	if s.TimeLimit < 0 || s.ReferenceTimeLimit < 0 {
		log.Add(errors.New("the time limit cannot be negative"))
	}
	for _, name := range s.Only {
		if !slices.Contains(Tools(), name) {
			log.Add(diag.Unknown("tool", name, Tools()))
		}
	}
	for _, program := range []*string{&s.Storm, &s.PRISM, &s.DSPNTool} {
		if *program != "" {
			var err error
			*program, err = locate(*program)
			log.Add(err)
		}
	}
	return log.Err()
}

// groups sorts some measures, by index, into those that share a run.
func (s *Settings) groups(net *petri.Net, measures []petri.Measure, indexes []int) (groups [][]int) {
	byPart := map[string]int{}
	for _, i := range indexes {
		var places []string
		if s.Part {
			alone := *net
			alone.Measures = measures[i : i+1]
			for _, p := range netio.PartForMeasures(&alone).Places {
				places = append(places, p.Name)
			}
		}
		part := fmt.Sprintf("%q", places)
		if _, seen := byPart[part]; !seen {
			byPart[part], groups = len(groups), append(groups, nil)
		}
		groups[byPart[part]] = append(groups[byPart[part]], i)
	}
	return groups
}

// consult asks one tool about some of the measures.
func (r *Report) consult(ctx context.Context, j *job, t tool, measures []petri.Measure, group []int) {
	asked := make([]petri.Measure, len(group))
	for k, i := range group {
		asked[k], j.states = measures[i], max(j.states, r.Rows[i].Reference.States)
	}
	answers, version := j.inFolder(ctx, t, asked)
	for k, i := range group {
		r.Rows[i].hear(Opinion{Tool: t.name, Version: version, Independent: t.independent}, answers[k], j.Tolerance)
	}
}

// Count counts the opinions with a verdict.
func (r *Report) Count(verdict Verdict) int {
	count := 0
	for _, row := range r.Rows {
		for _, o := range row.Opinions {
			if o.Verdict == verdict {
				count++
			}
		}
	}
	return count
}
