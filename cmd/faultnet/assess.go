package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"faultnet"
	"faultnet/internal/diag"
	"faultnet/internal/input"
	"faultnet/internal/present"
	"faultnet/results"
	"faultnet/safety"
	"faultnet/solve"
)

func assessCommand() *cli.Command {
	return &cli.Command{
		Name:      "assess",
		Usage:     "divide a target into budgets, check each, and say what to change",
		UsageText: "faultnet assess MODEL --target P --time T [--state STATE] [flags]",
		Description: `Says first whether the system meets its target. It then gives each part in the composite condition
of STATE a budget, by its complexity and severity (Wei et al. 2020), as a design aid. Exits 1 unless
the target and all budgets are met; faultnet verify checks targets alone.

Examples:
  faultnet assess fcs.aadl --state Failed --target 1e-4 --time 5h
  faultnet assess fcs.aadl --target 1e-4 --time 5h --allocation sound --depth all
  faultnet assess fcs.aadl --target 1e-4 --time 5h --weights major=0.6 --severity Output=hazardous`,
		Flags: slices.Concat(failureFlags(""), budgetFlags(), []cli.Flag{
			&cli.StringFlag{Name: "target", DefaultText: "none", Usage: "the probability `P` allowed for one mission"},
			effortFlag("the search for advice"),
			&cli.BoolFlag{
				Name: "no-advice", DisableDefaultText: true,
				Usage: "do not search for values that would meet a failed requirement",
			},
		}, resultFlags(), modelFlags(), solverFlags()),
		Action: runAssess,
	}
}

// failureFlags name a failure and a mission.
func failureFlags(defaultTime string) []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{
			Name: "state", DefaultText: "the root's first failure state",
			Usage: "the failure: a `STATE` or any other condition",
		},
		&cli.StringFlag{Name: "time", DefaultText: defaultTime, Usage: "the mission time `T`, such as 5h"},
	}
}

// budgetFlags are those of every command that divides a target.
func budgetFlags() []cli.Flag {
	const group = "Budgets:"
	return []cli.Flag{
		&cli.StringFlag{Category: group, Name: "depth", Value: "1", Usage: "give budgets to `LEVELS` of the hierarchy, or to all"},
		&cli.StringFlag{
			Category: group, Name: "allocation", Value: "paper",
			Usage: "divide by `METHOD`: paper, or sound for budgets that imply the target",
		},
		&cli.StringFlag{
			Category: group, Name: "basis", DefaultText: "steady; within if sound",
			Usage: "compare each budget with `PROBABILITY`: steady (in the long run) or within (the mission)",
		},
		&cli.StringSliceFlag{
			Category: group, Name: "weights", Aliases: []string{"weight"},
			Usage: "set weights of severities, as `CLASS=WEIGHT`,...",
		},
		&cli.StringSliceFlag{Category: group, Name: "severity", Usage: "set the severity of a component or state: `NAME=CLASS`"},
		&cli.StringFlag{
			Category: group, Name: "default-severity", Value: safety.DefaultSeverity,
			Usage: "the `CLASS` of a state that has none",
		},
	}
}

func readGoal(c *cli.Context, target float64, needed bool) (safety.Goal, error) {
	goal := safety.Goal{
		State: c.String("state"), Target: target, Time: c.String("time"), Depth: -1,
		DefaultSeverity: c.String("default-severity"), Weights: map[string]float64{}, Severities: map[string]string{},
	}
	var log diag.Log
	if needed && c.IsSet("target") && !(goal.Target > 0 && goal.Target < 1) {
		log.Add(fmt.Errorf("--target takes a probability between 0 and 1, such as 1e-4, not %v", goal.Target))
	}
	if needed && (!c.IsSet("target") || !c.IsSet("time")) {
		log.Add(errors.New("a requirement needs --target and --time, as in --target 1e-4 --time 5h"))
	}
	if text := c.String("depth"); !strings.EqualFold(text, "all") {
		if goal.Depth, _ = strconv.Atoi(text); goal.Depth < 1 {
			log.Add(fmt.Errorf("--depth takes a number of levels from 1, or all, not %q", text))
		}
	}
	method, err := choice(c, "allocation", "paper", "sound")
	log.Add(err)
	if goal.Sound = method == "sound"; c.IsSet("basis") {
		basis, err := choice(c, "basis", string(safety.Steady), string(safety.Within))
		log.Add(err)
		goal.Basis = safety.Basis(basis)
	}
	for text := range strings.FieldsFuncSeq(strings.Join(c.StringSlice("weights"), ","), func(r rune) bool { return r == ',' }) {
		class, weight, err := input.ParseAssignment(text)
		if goal.Weights[class] = weight; err != nil {
			log.Add(fmt.Errorf("--weights takes CLASS=WEIGHT, as in major=0.6, not %q", text))
		}
	}
	for _, text := range c.StringSlice("severity") {
		name, class, found := strings.Cut(text, "=")
		if goal.Severities[strings.TrimSpace(name)] = class; !found {
			log.Add(fmt.Errorf("--severity takes NAME=CLASS, as in pump1=major, not %q", text))
		}
	}
	return goal, log.Err()
}

func effortFlag(what string) cli.Flag {
	return &cli.StringFlag{Name: "effort", Value: "30s", Usage: "end " + what + " after `TIME`, and say what is missing"}
}

func readEffort(c *cli.Context) (time.Duration, error) {
	nanoseconds, err := parseNanoseconds(c.String("effort"))
	if err != nil || !(nanoseconds >= 1) {
		return 0, fmt.Errorf("--effort takes a positive time such as 90s or 10min, not %q", c.String("effort"))
	}
	return time.Duration(min(nanoseconds, 1<<62)), nil
}

func runAssess(c *cli.Context) error {
	format, formatErr := resultFormat(c)
	target, err := strconv.ParseFloat(c.String("target"), 64)
	if err != nil && c.IsSet("target") {
		return fmt.Errorf("--target takes a probability for one mission, such as 1e-4, not %q; "+
			"faultnet verify takes a target per hour", c.String("target"))
	}
	goal, goalErr := readGoal(c, target, true)
	effort, effortErr := readEffort(c)
	if err := errors.Join(formatErr, goalErr, effortErr); err != nil {
		return err
	}
	found := results.Assessment{Advised: !c.Bool("no-advice")}
	model, err := analyse(c, func(ctx context.Context, model *faultnet.Model, settings solve.Settings) (err error) {
		if err := checkDefaultState(c, model); err != nil {
			return err
		}
		if found.Assessment, err = safety.Assess(ctx, model, goal, settings); err == nil && found.Advised {
			ctx, cancel := context.WithTimeout(ctx, effort)
			defer cancel()
			found.Advise(ctx)
		}
		return err
	})
	if err != nil {
		return err
	}
	found.Model = model
	if err := writeResults(c, model, format, found); err != nil {
		return err
	}
	warnBriefly(c, found.Warnings)
	printNotes(c, present.NotesOn(present.AssessedResults(found.Assessment)...))
	return verdictError(found.Assessment)
}

// checkDefaultState guards against the first of several failure states passing for the whole risk.
// A verdict names the others itself, and under --strict it needs --state.
func checkDefaultState(c *cli.Context, model *faultnet.Model) error {
	others := safety.OtherFailures(model)
	if strings.TrimSpace(c.String("state")) != "" || c.IsSet("measure") || others == nil {
		return nil
	}
	first := model.Quote(model.Failures[0].Name)
	switch {
	case !c.IsSet("target"):
		text := fmt.Sprintf("these results are for %s alone, and not for %s; --state chooses the failure", first, diag.Few(others, 8))
		model.Warnings = append(model.Warnings, text)
		warn(c, text)
	case c.Bool("strict"):
		all := append([]string{first}, others...)
		return fmt.Errorf("%s: the system has several failure states (%s), "+
			"so --strict needs --state to say which the target is for, as in --state %s",
			model.Files[0], diag.Few(all, 8), present.ShellWord(strings.Join(all[:2], " or ")))
	}
	return nil
}

// verdictError is nil if the target and all budgets are met.
func verdictError(a *safety.Assessment) error {
	summary := present.Verdict(a)
	if a.MissesOnlyBudgets() {
		summary = present.BudgetsMissed(a)
	}
	return gateError(a.Verdict(), summary, present.RequirementResults(a))
}

// analyse opens the command's model, and runs some work on it under the solver's flags.
func analyse(c *cli.Context, work func(context.Context, *faultnet.Model, solve.Settings) error) (*faultnet.Model, error) {
	solver, err := newSolver(c)
	if err != nil {
		return nil, err
	}
	model, err := openVaried(c)
	if err != nil {
		return nil, err
	}
	warnBriefly(c, model.Warnings)
	ctx, settings, finish := solver.start(c)
	defer finish()
	return model, work(ctx, model, settings)
}
