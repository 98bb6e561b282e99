package qualify

import (
	"fmt"
	"slices"
	"strings"
)

// Requirement is an operational requirement, with the cases that give evidence for it.
type Requirement struct {
	ID     string   `json:"id"`
	Text   string   `json:"text"`
	Cases  []string `json:"cases"`
	Passed bool     `json:"passed"` // it has cases, and all have passed

	// topics are those of the cases, each whole or up to its colon.
	topics []string
}

// operational lists the requirements. Qualification files cite them by their position, so new ones go at the end.
var operational = []Requirement{
	{Text: "faultnet shall turn each construct of EMV2 and Annex V1 that it supports into a net by the documented rule.",
		topics: []string{"rule"}},
	{Text: "faultnet shall read the instance files that OSATE writes, with their connections, bindings and properties.",
		topics: []string{"instance file"}},
	{Text: "On request, faultnet shall read all occurrence values as probabilities, and count a shared cause once.",
		topics: []string{"option"}},
	{Text: "faultnet shall compute each measure as the manual defines it.", topics: []string{"measure"}},
	{Text: "A result shall keep its relative precision, however small it is and however far apart the rates are.",
		topics: []string{"accuracy"}},
	{Text: "Each solution method shall give the value within its tolerance, and an interval that is called proved shall contain it.",
		topics: []string{"method", "engine"}},
	{Text: "No reduction of the model shall change a result.", topics: []string{"reduction off"}},
	{Text: "faultnet shall solve static, dynamic and state/event fault trees.", topics: []string{"tree", "tree method"}},
	{Text: "faultnet shall take periodic tests and common causes into account.", topics: []string{"test", "common cause"}},
	{Text: "An exported net shall give the same result as its model.", topics: []string{"export"}},
	{Text: "faultnet shall list all minimal cut sets of a failure, and nothing else.", topics: []string{"cut sets"}},
	{Text: "faultnet shall compute sensitivities, importances and budgets as the manual defines them.", topics: []string{"safety"}},
	{Text: "faultnet shall refuse invalid input with its file, line and cause, and give no result for it.",
		topics: []string{"invalid input"}},
	{Text: "faultnet shall name a missing failure rate with each result that it could change, and refuse it in strict mode.",
		topics: []string{"missing rate"}},
	{Text: "faultnet shall call a requirement met only if the upper bound meets the target, no missing rate could raise the risk, " +
		"and no single failure causes it if it is catastrophic.", topics: []string{"verdict"}},
	{Text: "faultnet shall list every failure mode, and tell the single points of failure.", topics: []string{"failure modes"}},
}

// knownLimits are what a user must allow for although every case passes.
var knownLimits = []string{
	"The cases are small models with known values. They do not show that a model of yours says what you mean: " +
		"review the output of faultnet check, and get a second opinion with faultnet crosscheck.",
	"A cause without a failure rate never occurs. Results carry a caveat for it, and only the strict mode makes it an error.",
	"A connection or a rule that is missing from a model goes unnoticed if all its causes still have some other effect.",
	"Proved bounds cover the error of the method, but not that of floating-point rounding. " +
		"Estimated bounds are not guaranteed, and a confidence interval misses the value as often as its level says.",
	"A simulation cannot vouch for a way to fail that it has not seen, and can take a very slow start for the long run.",
	"For large coupled models, importances and sensitivities are estimated from the minimal cut sets.",
	"Other components do not react to an error state that lasts no time. Their results carry a caveat.",
	"faultnet's reading of EMV2 differs from that of OSATE's fault tree analysis in ways that the manual lists.",
	"The exports are checked here by reading them back. No other tool is run.",
	"The evidence holds for this binary on this machine. Run the suite again after any change of either.",
}

// trace gives the requirements with their cases, and notes the requirements in each case.
func trace(cases []Outcome) []Requirement {
	traced := slices.Clone(operational)
	for i := range traced {
		r := &traced[i]
		r.ID, r.Cases, r.Passed = fmt.Sprintf("OR-%02d", i+1), []string{}, true
		for k := range cases {
			if o := &cases[k]; slices.ContainsFunc(o.Requirements, r.covers) {
				r.Cases, r.Passed, o.TracesTo = append(r.Cases, o.ID), r.Passed && o.Passed, append(o.TracesTo, r.ID)
			}
		}
		r.Passed = r.Passed && len(r.Cases) > 0
	}
	return traced
}

func (r *Requirement) covers(topic string) bool {
	kind, _, _ := strings.Cut(topic, ":")
	return slices.Contains(r.topics, kind)
}
