package main

import "faultnet/internal/option"

// flagNames gives the flag for each option that a message of the library may name.
var flagNames = map[option.Name]string{
	option.Root:            "--root",
	option.Include:         "-I",
	option.Set:             "--set",
	option.RateUnit:        "--rate-unit",
	option.Occurrence:      "--occurrence",
	option.ExclusiveOr:     "--exclusive-or",
	option.Modes:           "--mode",
	option.Dialect:         "--dialect",
	option.TreeMethod:      "--tree-method",
	option.Given:           "--given",
	option.Measure:         "-m",
	option.Time:            "--time",
	option.Format:          "--to",
	option.Part:            "--part",
	option.Solvable:        "--solvable",
	option.Phases:          "--erlang",
	option.State:           "--state",
	option.States:          "--state",
	option.Target:          "--target",
	option.Requirements:    "--requirements",
	option.Allocation:      "--allocation",
	option.Basis:           "--basis",
	option.Severity:        "--severity",
	option.DefaultSeverity: "--default-severity",
	option.Top:             "--top",
	option.Effort:          "--effort",
}
