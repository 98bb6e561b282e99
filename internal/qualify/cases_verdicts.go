package qualify

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"faultnet"
	"faultnet/safety"
)

// verdictCases have two channels, which both fail within ten hours with a probability of 9.9e-5.
func verdictCases() []Case {
	verdict := func(name, root, target, want, source string) Case {
		return Case{
			Name: "verdict " + name, File: "plant.aadl", Options: faultnet.Options{Root: root}, Measure: "Failed in 10h against " + target,
			WantText: want, Whole: true, Source: source,
			observe: func(ctx context.Context, c Case, path string) (string, error) {
				return observeVerdict(ctx, c, path, target)
			},
		}.shows("verdict", name)
	}
	const both = "closed form: (1 - exp(-λt))² is 9.9e-5"
	missing := verdict("with a missing rate", "", "1e-4", "undecided [missing rate]", "the model")
	missing.File, missing.Measure = "invalid/no-rate.aadl", "FailStop in 10h against 1e-4"
	single := verdict("on a catastrophic single failure", "Top.critical", "0.1", "not met [single failure]", "the model")
	return []Case{
		verdict("just below the target", "Top.channels", "1e-4", "met []", both),
		verdict("just above the target", "Top.channels", "9.8e-5", "not met [above the target]", both),
		verdict("against a target per hour", "Top.channels", "9.8e-6/h", "not met [above the target]", both),
		missing, single,
		Case{
			Name: "failure modes", File: "plant.aadl", Options: faultnet.Options{Root: "Top.supplied"}, Whole: true,
			WantText: "a.Failure with others, b.Failure with others, supply.supply alone", Source: "read off the model",
			observe: observeFailureModes,
		}.shows("failure modes", "single points"),
	}
}

func observeVerdict(ctx context.Context, c Case, path, written string) (string, error) {
	model, err := faultnet.Open(path, c.Options)
	if err != nil {
		return "", err
	}
	target, err := safety.ParseTarget(written)
	if err != nil {
		return "", err
	}
	v, err := safety.Verify(ctx, model, safety.Criteria{Target: &target, Time: "10h"}, c.Settings)
	if err != nil {
		return "", err
	}
	var reasons []safety.Reason
	for _, check := range v.Checks {
		reasons = append(reasons, check.Reasons...)
	}
	return fmt.Sprint(v.Verdict(), " ", reasons), nil
}

func observeFailureModes(ctx context.Context, c Case, path string) (string, error) {
	model, err := faultnet.Open(path, c.Options)
	if err != nil {
		return "", err
	}
	table, err := safety.FailureModes(ctx, model, nil, "", c.Settings)
	if err != nil {
		return "", err
	}
	var rows []string
	for _, mode := range table.Modes {
		switch {
		case mode.SinglePoint:
			rows = append(rows, mode.Cause+" alone")
		case len(mode.Contributions) > 0:
			rows = append(rows, mode.Cause+" with others")
		default:
			rows = append(rows, mode.Cause+" without effect")
		}
	}
	slices.Sort(rows)
	return strings.Join(rows, ", "), nil
}
