package main

import (
	"context"
	"errors"
	"os"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"faultnet"
	"faultnet/internal/present"
	"faultnet/safety"
	"faultnet/safety/report"
	"faultnet/solve"
)

func reportCommand() *cli.Command {
	return &cli.Command{
		Name:      "report",
		Usage:     "write the whole safety assessment as one HTML file",
		UsageText: "faultnet report MODEL -o FILE [--target P|P/h] [--time T] [--requirements FILE] [flags]",
		Description: `The report holds the verdicts of verify, the hazards, the single points of failure, fault trees, the
FMEA, importances, curves over time, the architecture, the nets, all assumptions, and the hashes of
the inputs. It needs no rates. A --target for one mission adds the budgets of assess.
With --requirements or a target per hour, the exit status is that of verify, and with only a target
for one mission it is that of assess. The report is written in any case.

Examples:
  faultnet report plant.aadl --time 10h --requirements targets.csv -o report.html
  faultnet report tree.dft --time 1y -o report.html`,
		Flags: slices.Concat(criteriaFlags(), failureFlags("1h"), budgetFlags(), []cli.Flag{
			outputFlag(), topFlag("show the first `COUNT` of each ranking, or all"), effortFlag("each analysis but the verdicts and budgets"),
		}, modelFlags(), solverFlags()),
		Action: runReport,
	}
}

func runReport(c *cli.Context) error {
	criteria, criteriaErr := readCriteria(c)
	var options report.Options
	if t := criteria.Target; t != nil && t.PerHour {
		options.TargetPerHour = t.Value
	} else if t != nil {
		options.Target = t.Value
	}
	goal, goalErr := readGoal(c, options.Target, criteria.Target != nil && options.TargetPerHour == 0)
	top, topErr := readTop(c)
	effort, effortErr := readEffort(c)
	_, formatErr := formatOfEnding(c, "html")
	if err := errors.Join(criteriaErr, goalErr, topErr, effortErr, formatErr); err != nil {
		return err
	}
	defer manyNetsPace.use()()
	var made *report.Report
	model, err := analyse(c, func(ctx context.Context, model *faultnet.Model, settings solve.Settings) (err error) {
		if goal.Target != 0 {
			if err := checkDefaultState(c, model); err != nil {
				return err
			}
		}
		options.Goal, options.Requirements, options.Settings = goal, criteria.Requirements, settings
		options.Top, options.Effort, options.Command, options.Inputs = top, effort, commandLine(os.Args[1:]), otherInputs(c)
		made, err = report.Make(ctx, model, options)
		return err
	})
	if err != nil {
		return err
	}
	if err := writeOutput(c, model, made.HTML); err != nil {
		return err
	}
	if len(made.Missing) > 0 {
		warn(c, "the report is incomplete in: "+strings.Join(made.Missing, ", ")+"; it says why. If time ran out, --effort allows more")
	}
	solved := slices.Concat(made.Results, present.CheckResults(made.Verification))
	if made.Assessment != nil {
		solved = slices.Concat(solved, present.AssessedResults(made.Assessment))
	}
	// The report numbers its caveats itself, so a mark here would refer to another one.
	warnBriefly(c, present.Distinct(present.CaveatTexts(present.NotesOn(solved...).All())))
	warnBriefly(c, made.Verification.Warnings)
	return reportError(c, made, options.TargetPerHour != 0 || options.Requirements != "")
}

// reportError gives the exit status of verify if the report is a gate like it, and else that of assess or of solve.
func reportError(c *cli.Context, made *report.Report, isGate bool) error {
	v := made.Verification
	if made.Assessment != nil {
		warnBriefly(c, made.Assessment.Warnings)
	}
	if isGate {
		return gateError(v.Verdict(), present.Tally(v), present.CheckResults(v))
	}
	err := resultsError(made.Results)
	if made.Assessment != nil {
		err = verdictError(made.Assessment)
	}
	if err == nil && v.Verdict() == safety.NotMet {
		warn(c, present.Tally(v)+" The exit status of report does not show that; that of verify does.")
	}
	return err
}

// commandLine writes the arguments as a shell reads them. It leaves out where the output went,
// so that this does not change the report.
func commandLine(args []string) string {
	words := []string{"faultnet"}
	for i := 0; i < len(args); i++ {
		arg := args[i]
		if name, _, joined := strings.Cut(strings.TrimLeft(arg, "-"), "="); strings.HasPrefix(arg, "-") && (name == "o" || name == "output") {
			if !joined {
				i++
			}
			continue
		}
		words = append(words, present.ShellWord(arg))
	}
	return strings.Join(words, " ")
}
