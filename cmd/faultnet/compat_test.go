package main

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/urfave/cli/v2"

	"faultnet/internal/compat"
)

func TestTheCommandsKeepTheirPromise(t *testing.T) {
	app := newApp()
	features := []string{
		fmt.Sprint("exit ", exitNotMet, ": not met"), fmt.Sprint("exit ", exitBadInput, ": bad input"),
		fmt.Sprint("exit ", exitLimit, ": limit"), fmt.Sprint("exit ", exitInterrupted, ": interrupted"),
	}
	for _, command := range app.Commands {
		features = append(features, command.Name)
		for _, flag := range command.Flags {
			value := ""
			if valued, ok := flag.(cli.DocGenerationFlag); ok && valued.TakesValue() {
				value = " VALUE"
			}
			for _, name := range flag.Names() {
				features = append(features, command.Name+" "+strings.Repeat("-", min(len(name), 2))+name+value)
			}
		}
	}
	for flag, choices := range completions(app) {
		for _, choice := range choices {
			if strings.HasPrefix(flag, "--") {
				features = append(features, flag+" "+choice)
			}
		}
	}
	compat.Check(t, "commands.txt", features)
}

func TestTheJSONKeepsItsPromise(t *testing.T) {
	schema, err := readSchema()
	if err != nil {
		t.Fatal(err)
	}
	var features []string
	tidy := regexp.MustCompile(`^/\$defs/|/properties|/anyOf/\d+`)
	walkSchema(schema["$defs"], "/$defs", func(path string, node map[string]any) {
		for _, key := range []string{"type", "$ref"} {
			if kind, ok := node[key].(string); ok {
				features = append(features, tidy.ReplaceAllString(path, "")+" "+strings.TrimPrefix(kind, "#/$defs/"))
			}
		}
		if choices, ok := node["enum"].([]any); ok {
			for _, choice := range choices {
				features = append(features, fmt.Sprint(tidy.ReplaceAllString(path, ""), " = ", choice))
			}
		}
	})
	compat.Check(t, "json.txt", features)
}
