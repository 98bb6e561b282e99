package main

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/urfave/cli/v2"

	"faultnet"
	"faultnet/internal/option"
	"faultnet/internal/output"
	"faultnet/solve"
)

// The exit statuses of a command that fails.
const (
	exitNotMet      = 1
	exitBadInput    = 2
	exitLimit       = 3
	exitInterrupted = 130
)

func commands() []*cli.Command {
	return []*cli.Command{
		initCommand(),
		checkCommand(),
		solveCommand(),
		exportCommand(),
		crosscheckCommand(),
		modulesCommand(),
		explainCommand(),
		verifyCommand(),
		fhaCommand(),
		assessCommand(),
		sweepCommand(),
		importanceCommand(),
		cutsetsCommand(),
		fmeaCommand(),
		reportCommand(),
		qualifyCommand(),
		completionCommand(),
		manualCommand(),
	}
}

// main leaves Ctrl-C to the runtime, which ends the process at once.
func main() {
	option.Rename(flagNames)
	steerCollector()
	app := newApp()
	args, err := arrange(app, os.Args)
	if err == nil {
		err = app.Run(args)
	}
	if err != nil {
		for line := range strings.SplitSeq(err.Error(), "\n") {
			fmt.Fprintln(os.Stderr, output.Printable(line))
		}
		os.Exit(exitStatus(err))
	}
}

// abort ends the process at a limit that the work under way cannot heed.
func abort(cause error) {
	fmt.Fprintln(os.Stderr, cause)
	os.Exit(exitLimit)
}

// statusError gives an error an exit status other than that for bad input.
type statusError struct {
	error
	status int
}

func exitStatus(err error) int {
	if withStatus, ok := errors.AsType[statusError](err); ok {
		return withStatus.status
	}
	if _, limit := errors.AsType[*solve.LimitError](err); limit {
		return exitLimit
	}
	if errors.Is(err, output.ErrInterrupted) {
		return exitInterrupted
	}
	return exitBadInput
}

func newApp() *cli.App {
	describe := cli.FlagStringer
	cli.FlagStringer = func(flag cli.Flag) string { // shorter for a flag that may be repeated
		text := describe(flag)
		if once, again, repeats := strings.Cut(text, " [ -"); repeats {
			if _, usage, found := strings.Cut(again, " ]\t"); found {
				return once + " ...\t" + usage
			}
		}
		return text
	}
	app := &cli.App{
		Name:      "faultnet",
		HelpName:  "faultnet",
		Version:   faultnet.Version(),
		Usage:     "failure probabilities and mean times from AADL error models, fault trees and Petri nets",
		UsageText: "faultnet COMMAND MODEL [flags]",
		Description: `MODEL is an OSATE instance file (.aaxl2), AADL text, a fault tree (Galileo, Open-PSA, OSATE, state/event),
a Markov automaton (IMCA) or a stochastic Petri net (PNML, PIPE, TimeNET or GreatSPN).
faultnet recognises the kind from the content. MODEL may also be the folder of an OSATE project.
"faultnet COMMAND --help" explains a command.

Examples:
  faultnet verify PROJECT --time 5h --target 1e-9/h
  faultnet report PROJECT --time 5h --target 1e-9/h -o report.html
  faultnet check  instances/Plant_impl_Instance.aaxl2
  faultnet solve  instances/Plant_impl_Instance.aaxl2 -m 'steady(Failed)' --format json
  faultnet solve  pumps.dft --time 1000h
  faultnet export plant.aadl --to pnml -o plant.pnml

Exit status: 0 done; 1 a requirement is not met, tools disagree or a validation case fails;
2 wrong usage or input; 3 a limit was reached.`,
		Commands:                  commands(),
		DisableSliceFlagSeparator: true,
		ExitErrHandler:            func(*cli.Context, error) {}, // main reports errors
		OnUsageError:              usageError,
	}
	for _, command := range app.Commands {
		command.OnUsageError = usageError
		command.HideHelpCommand = true // a model may be named "help"
	}
	return app
}

// wholeApp has every command, where the one that runs has only its own.
func wholeApp() *cli.App {
	app := newApp()
	app.Setup()
	return app
}

func usageError(c *cli.Context, err error, _ bool) error {
	return fmt.Errorf("%w; see %s --help", err, c.Command.HelpName)
}
