package safety

import (
	"context"
	"math"
	"strings"

	"faultnet"
	"faultnet/petri"
	"faultnet/solve"
)

// AssessedHazard is a hazard with the probability that the model specifies for it, and the one that follows from its net.
type AssessedHazard struct {
	Hazard
	// Specified is the figure of the record, or else an occurrence value on the same element that more
	// detailed causes override. It is nil if there is none.
	Specified *Target
	// Mission is the probability within the mission, and PerHour the average probability per flight hour.
	// They have no Measure if the net lacks the condition.
	Mission, PerHour solve.Result
	// Verdict says whether the computed figure keeps to the specified one. It is empty without that.
	Verdict Verdict
}

// HazardTable is a functional hazard assessment.
type HazardTable struct {
	Time    string // the length of the mission
	Hazards []AssessedHazard
}

// AssessHazards computes the probability of each of [Hazards] for a mission, by default one of an hour. It needs
// no rates, and no failure state of the root. It spends the effort that [Verify] does.
func AssessHazards(ctx context.Context, model *faultnet.Model, time string, settings solve.Settings) (*HazardTable, error) {
	table := &HazardTable{Time: strings.TrimSpace(time)}
	if table.Time == "" {
		table.Time = defaultMission
	}
	c, err := newCollector(model, Criteria{Time: table.Time})
	if err != nil {
		return nil, err
	}
	var checks []*Check // two for each hazard, of which one has the specified figure
	for _, check := range c.ofHazards() {
		for _, kind := range []petri.MeasureKind{petri.Within, petri.PerFlightHour} {
			one := *check
			one.kind = &kind
			if t := one.Target; t != nil && (t.PerHour != (kind == petri.PerFlightHour) || math.IsNaN(t.Value)) {
				one.Target = nil
			}
			if err := c.chooseMeasure(&one); err != nil {
				return nil, err
			}
			checks = append(checks, &one)
		}
	}
	for _, group := range byNet(model, checks) {
		if err := group.solve(ctx, settings); err != nil {
			return nil, err
		}
	}
	for i, h := range c.hazards {
		row := AssessedHazard{Hazard: h, Mission: checks[2*i].Result, PerHour: checks[2*i+1].Result}
		for _, check := range checks[2*i : 2*i+2] {
			if check.Target != nil {
				check.decide()
				row.Specified, row.Verdict = check.Target, check.Verdict
			}
		}
		table.Hazards = append(table.Hazards, row)
	}
	return table, nil
}
