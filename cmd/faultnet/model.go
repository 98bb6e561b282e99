package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"faultnet"
	"faultnet/faulttree"
	"faultnet/internal/input"
	"faultnet/internal/present"
)

// modelFlags are those of every command that reads a model.
func modelFlags() []cli.Flag {
	const group = "Reading the model:"
	return []cli.Flag{
		&cli.StringFlag{Category: group, Name: "root",
			Usage: "the implementation to instantiate, as `Pkg::Type.impl`; or one of several nets or top gates in a file"},
		&cli.StringSliceFlag{Category: group, Name: "include", Aliases: []string{"I"}, KeepSpace: true,
			Usage: "look for AADL sources in `DIR` too, or read a further Open-PSA file"},
		&cli.StringSliceFlag{Category: group, Name: "set",
			Usage: "set a rate, a symbol or a parameter: `NAME=VALUE`, as in psu.Failure=10FIT or 'pump*.Failure=MTBF 5y'"},
		&cli.StringSliceFlag{Category: group, Name: "test",
			Usage: "put a part back as new at fixed times: `PART=INTERVAL[+FIRST][@COVERAGE]`, as in valve=1y+6month@90%"},
		&cli.StringSliceFlag{Category: group, Name: "common-cause",
			Usage: "let a share of equal failure rates strike all at once: `A,B=BETA`, as in a.Failure,b.Failure=0.1"},
		&cli.StringSliceFlag{Category: group, Name: "params", KeepSpace: true,
			Usage: "read NAME=VALUE lines from `FILE`; --set overrides them"},
		&cli.StringFlag{Category: group, Name: "rate-unit", DefaultText: "h",
			Usage: "the model's rates are per `UNIT`: ms, s, min, h, d, y"},
		&cli.StringFlag{Category: group, Name: "occurrence", Value: "rate", Usage: "read occurrence values as `KIND`: rate, " +
			"or probability for one mission (docs/osate.md compares this with OSATE)"},
		&cli.BoolFlag{Category: group, Name: "exclusive-or", DisableDefaultText: true,
			Usage: "read \"or\" in error conditions as exclusive"},
		&cli.StringSliceFlag{Category: group, Name: "mode", Usage: "start in `MODE` instead of the initial mode"},
		&cli.StringFlag{Category: group, Name: "dialect", DefaultText: "storm",
			Usage: "read a Galileo tree as `TOOL` does: storm or dftcalc"},
		&cli.BoolFlag{Category: group, Name: "strict", DisableDefaultText: true,
			Usage: "treat a missing failure rate or probability as an error"},
	}
}

// openModel reads the command's one argument as modelFlags say.
func openModel(c *cli.Context) (*faultnet.Model, error) {
	return openArguments(c, c.Args().Slice(), nil)
}

// openArguments is openModel for a command that has taken its other arguments away, or sets
// some values itself.
func openArguments(c *cli.Context, args []string, preset map[string]string) (*faultnet.Model, error) {
	if len(args) == 0 {
		return nil, fmt.Errorf("%[1]s needs a model, as in: faultnet %[1]s instances/Plant_impl_Instance.aaxl2", c.Command.Name)
	}
	if len(args) > 1 {
		return nil, fmt.Errorf("%s takes one model, but got %q; put a measure after -m and in quotes, and other sources after -I",
			c.Command.Name, args)
	}
	occurrence, err := choice(c, "occurrence", "rate", "probability")
	if err != nil {
		return nil, err
	}
	values, warnings, err := setValues(c)
	if err != nil {
		return nil, err
	}
	for name, value := range preset {
		maps.DeleteFunc(values, func(other, _ string) bool { return strings.EqualFold(other, name) })
		values[name] = value
	}
	defer readingPace.use()()
	model, err := faultnet.Open(args[0], faultnet.Options{
		Root:          c.String("root"),
		Include:       c.StringSlice("include"),
		Values:        values,
		Tests:         c.StringSlice("test"),
		CommonCauses:  c.StringSlice("common-cause"),
		RateUnit:      c.String("rate-unit"),
		Probabilities: occurrence == "probability",
		ExclusiveOr:   c.Bool("exclusive-or"),
		Modes:         c.StringSlice("mode"),
		Dialect:       faulttree.Dialect(strings.ToLower(c.String("dialect"))),
		TreeMethod:    faulttree.Method(strings.ToLower(c.String("tree-method"))),
		Given:         c.StringSlice("given"),
	})
	if err != nil {
		return nil, err
	}
	if model.Timeless() && slices.ContainsFunc([]string{"time", "measure", "vary"}, c.IsSet) {
		reason := "with --occurrence probability, "
		if model.Tree != nil {
			reason = "in a fault tree of OSATE, "
		}
		warnings = append(warnings, reason+present.Timeless)
	}
	model.Warnings = append(warnings, model.Warnings...)
	return model, nil
}

func setValues(c *cli.Context) (values map[string]string, warnings []string, err error) {
	values = map[string]string{}
	for _, path := range c.StringSlice("params") {
		read, err := input.ReadAssignments(path)
		if err != nil {
			return nil, nil, err
		}
		if len(read) == 0 {
			warnings = append(warnings, path+": the file has no NAME=VALUE line, so --params sets nothing")
		}
		maps.Copy(values, read)
	}
	for _, text := range c.StringSlice("set") {
		name, value, err := input.ParseQuantity(text)
		if err != nil {
			return nil, nil, fmt.Errorf("--set %s: %w", strings.TrimSpace(text), err)
		}
		values[name] = value
	}
	return values, warnings, nil
}

// inputFiles lists all that a command has read, which no output may replace.
func inputFiles(c *cli.Context, model *faultnet.Model) []string {
	return slices.Concat(model.Files, otherInputs(c))
}

// otherInputs lists the files that a command reads besides those of its model.
func otherInputs(c *cli.Context) []string {
	files := slices.Concat(c.StringSlice("params"), c.StringSlice("against"))
	if path := c.String("requirements"); path != "" {
		files = append(files, path)
	}
	return files
}

func measureFlag(usage string) cli.Flag {
	return &cli.StringSliceFlag{Name: "measure", Aliases: []string{"m"}, Usage: usage}
}

func missionFlag() cli.Flag {
	return &cli.StringFlag{Name: "time", DefaultText: "1h",
		Usage: "the mission time `T` of the default measures, and of at(C) and within(C)"}
}
