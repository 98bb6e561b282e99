package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"faultnet/internal/diag"
)

// arrange rewrites a command line into the form that the cli package needs: the command, its
// flags under their first names, and then the other arguments.
func arrange(app *cli.App, args []string) ([]string, error) {
	var names []string
	for _, command := range app.Commands {
		names = append(names, command.Name)
	}
	if len(args) < 2 {
		return nil, fmt.Errorf("usage: %s\nThe commands are %s; see faultnet --help", app.UsageText, strings.Join(names, ", "))
	}
	switch word := args[1]; word {
	case "-h", "-help", "--help", "help":
		if len(args) == 2 {
			return []string{args[0], "--help"}, nil
		}
		return arrange(app, []string{args[0], args[2], "--help"})
	case "-v", "-version", "--version", "version":
		return []string{args[0], "--version"}, nil
	default:
		command := app.Command(word)
		if command == nil {
			return nil, unknownCommand(word, names)
		}
		app.Commands = []*cli.Command{command} // since the cli package would first write the help of them all
		rest, err := flagsFirst(command, args[2:])
		return append(args[:2:2], rest...), err
	}
}

func unknownCommand(word string, names []string) error {
	if strings.HasPrefix(word, "-") {
		return fmt.Errorf("the command comes before %s; use one of %s", word, strings.Join(names, ", "))
	}
	if info, err := os.Stat(word); err == nil && !info.IsDir() {
		return fmt.Errorf("a command comes before the file, as in: faultnet solve %s", word)
	}
	return diag.Unknown("command", word, names)
}

func flagsFirst(command *cli.Command, args []string) ([]string, error) {
	var flags, others []string
	for len(args) > 0 {
		arg := args[0]
		args = args[1:]
		if arg == "--" {
			others = append(others, args...)
			break
		}
		if len(arg) < 2 || arg[0] != '-' {
			others = append(others, arg)
			continue
		}
		flag, value, hasValue, err := findFlag(command, arg)
		if err != nil {
			return nil, err
		}
		if flag == cli.HelpFlag {
			return []string{"--help"}, nil
		}
		if valued, ok := flag.(cli.DocGenerationFlag); ok && valued.TakesValue() && !hasValue {
			if len(args) == 0 || strings.HasPrefix(args[0], "--") {
				return nil, errors.New(arg + " needs a value")
			}
			value, hasValue, args = args[0], true, args[1:]
		}
		arg = "--" + flag.Names()[0]
		if hasValue {
			arg += "=" + value
		}
		flags = append(flags, arg)
	}
	return slices.Concat(flags, []string{"--"}, others), nil
}

// findFlag reads --name, --name=value or, as compilers take it, -Ivalue.
func findFlag(command *cli.Command, arg string) (flag cli.Flag, value string, hasValue bool, err error) {
	name, value, hasValue := strings.Cut(strings.TrimLeft(arg, "-"), "=")
	if strings.HasPrefix(arg, "-I") && name != "I" {
		name, value, hasValue = "I", arg[2:], true
	}
	var known []string
	for _, flag := range append([]cli.Flag{cli.HelpFlag}, command.Flags...) {
		if slices.Contains(flag.Names(), name) {
			return flag, value, hasValue, nil
		}
		known = append(known, "--"+flag.Names()[0])
	}
	hint := diag.Suggest("--"+name, known)
	if hint == "" {
		hint = "; see faultnet " + command.Name + " --help"
	}
	return nil, "", false, fmt.Errorf("%s has no flag %s%s", command.Name, arg, hint)
}

// choice returns the value of a flag that takes one of a few words, in any letter case.
func choice(c *cli.Context, flag string, choices ...string) (string, error) {
	value := strings.ToLower(c.String(flag))
	if !slices.Contains(choices, value) {
		return "", diag.Unknown("--"+flag, c.String(flag), choices)
	}
	return value, nil
}
