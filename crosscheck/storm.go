package crosscheck

import (
	"bytes"
	"context"
	_ "embed" // for the script
	"errors"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"faultnet/internal/lazyregexp"
	"faultnet/petri"
)

//go:embed storm.py
var stormScript []byte

var (
	scriptVersion = lazyregexp.New(`(?m)^version (\S+)`)
	binaryVersion = lazyregexp.New(`(?m)^Storm (\d\S*)`)
)

// stormMargin is the absolute precision of Storm's transient analysis.
const stormMargin = 1e-7

// askStorm has Storm solve the net itself, or the chain in PRISM's language.
func askStorm(format string) asker {
	return func(ctx context.Context, j *job, measures []petri.Measure) ([]answer, string) {
		program, err := j.findStorm(format)
		if err != nil {
			return failed(len(measures), err), ""
		}
		extension := map[string]string{"storm": ".pnpro", "prism": ".sm"}[format]
		export, err := j.export(ctx, format, extension, measures)
		switch {
		case err != nil:
		case export.Companion == nil:
			err = errCannotState
		case bytes.Contains(export.Companion.Data, []byte("filter(")):
			err = errors.New("the chain starts in one of several states by chance, which Storm cannot state")
		default:
			err = j.write("drive.py", stormScript)
		}
		if err != nil {
			return failed(len(measures), err), ""
		}
		args, version, pattern := []string{"drive.py", "net" + extension, "net.props"}, scriptVersion,
			`(?m)^(?:result NAME (\S+)|failure NAME (.*))`
		if !isPython(program) {
			args, version = []string{"--prism", "net.sm", "--prop", "net.props", "--prismcompat", "--sound"}, binaryVersion
			pattern = `Model checking property "NAME".*\n(?:[ \t]*(?:(?:WARN|ERROR).*)?\n)*Result \(for initial states\): (\S+)()`
		}
		output, err := j.run(ctx, program, args...)
		output = colours().ReplaceAllString(output, "")
		answers := make([]answer, len(measures))
		for i, m := range measures {
			answers[i] = propertyAnswer(export.Companion.Data, export.MeasureName(key(i)), pattern, output, err)
			if isTransient(m) {
				answers[i].margin = stormMargin
			}
		}
		return answers, capture(version(), output)
	}
}

func isPython(program string) bool {
	return strings.HasPrefix(strings.ToLower(filepath.Base(program)), "py")
}

// findStorm gives the program for a format. Only stormpy reads the net itself, so a binary does not stand in its way.
func (j *job) findStorm(format string) (string, error) {
	if format != "storm" {
		return find(j.Storm, "storm", "python3", "python")
	}
	if isPython(j.Storm) {
		return j.Storm, nil
	}
	program, err := find("", "python3", "python")
	if err != nil {
		err = errors.New("solving the net itself takes a Python with stormpy")
	}
	return program, err
}

// limitedTo spares a tool the places that would watch measures of other kinds.
func limitedTo(ask asker, kinds ...petri.MeasureKind) asker {
	return func(ctx context.Context, j *job, measures []petri.Measure) (answers []answer, version string) {
		answers = failed(len(measures), errCannotState)
		if indexes, asked := pick(measures, func(i int) bool { return slices.Contains(kinds, measures[i].Kind) }); len(asked) > 0 {
			var found []answer
			found, version = ask(ctx, j, asked)
			for k, i := range indexes {
				answers[i] = found[k]
			}
		}
		return answers, version
	}
}

var errCannotState = errors.New("it cannot state this kind of measure")

func isTransient(m petri.Measure) bool { return m.Kind == petri.At || m.Kind == petri.Within }

// propertyAnswer finds the value of a named property by a pattern, whose groups are a value and an error.
func propertyAnswer(properties []byte, name, pattern, output string, runErr error) answer {
	if !bytes.Contains(properties, []byte("\n\""+name+"\":")) {
		return answer{err: errCannotState}
	}
	match := regexp.MustCompile(strings.ReplaceAll(pattern, "NAME", name)).FindStringSubmatch(output)
	switch {
	case match == nil:
		return missing(runErr)
	case match[1] == "":
		return answer{err: errors.New(brief(match[2]))}
	default:
		a := printed(match[1])
		a.margin = 0 // they print every digit that is not zero
		return a
	}
}
