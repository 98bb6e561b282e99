package crosscheck

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"faultnet"
	"faultnet/internal/ctmc"
	"faultnet/internal/lazyregexp"
	"faultnet/internal/option"
	"faultnet/internal/planner"
	"faultnet/netfile"
	"faultnet/petri"
)

// job is the work on some measures.
type job struct {
	*Settings
	model  *faultnet.Model
	states int    // the most that the reference has needed
	folder string // of the tool at work
}

func (j *job) inFolder(ctx context.Context, t tool, measures []petri.Measure) ([]answer, string) {
	err := ctx.Err()
	if err == nil {
		j.folder, err = os.MkdirTemp("", "faultnet-")
	}
	if err != nil {
		return failed(len(measures), err), ""
	}
	defer os.RemoveAll(j.folder)
	return t.ask(ctx, j, measures)
}

// key is the name under which a measure is exported, by its index.
func key(index int) string { return fmt.Sprint("m", index+1) }

// export writes the model to "net" with an extension in the folder, and any companion beside it.
func (j *job) export(ctx context.Context, format, extension string, measures []petri.Measure) (*netfile.Export, error) {
	measures = slices.Clone(measures)
	for i := range measures {
		measures[i].Name = key(i)
	}
	model, options := j.model, faultnet.ExportOptions{Format: format, Measures: measures, Part: j.Part}
	export, err := inTime(ctx, j, func() (*netfile.Export, error) { return model.Export(options) })
	if err != nil {
		cause := err.Error()
		for _, advice := range []option.Name{option.Part, option.Phases} { // which is for those who export
			cause, _, _ = strings.Cut(cause, "; "+advice.String())
		}
		return nil, errors.New(cause)
	}
	if companion := export.Companion; companion != nil {
		err = j.write("net"+companion.Extension, companion.Data)
	}
	return export, errors.Join(err, j.write("net"+extension, export.Data))
}

// inTime waits for a step that takes no context, up to the time limit. A step that is late runs to its
// end unheard, so it must change nothing. Exporting and reading are both bounded by the size of the net.
func inTime[T any](ctx context.Context, j *job, step func() (*T, error)) (*T, error) {
	ctx, cancel := context.WithTimeout(ctx, j.TimeLimit)
	defer cancel()
	type outcome struct {
		value *T
		err   error
	}
	done := make(chan outcome, 1)
	go func() {
		value, err := step()
		done <- outcome{value, err}
	}()
	select {
	case o := <-done:
		return o.value, o.err
	case <-ctx.Done():
		return nil, j.tooSlow()
	}
}

func (j *job) write(name string, data []byte) error {
	return os.WriteFile(filepath.Join(j.folder, name), data, 0o600)
}

var errNotInstalled = errors.New("not found on PATH")

// locate gives the full path of a program, which then runs in another folder.
func locate(program string) (string, error) {
	path, err := exec.LookPath(program)
	if err != nil {
		return "", fmt.Errorf("cannot run %s: %w", program, errors.Unwrap(err))
	}
	return filepath.Abs(path)
}

// find gives the program that the user has named, or else the first of some on PATH.
func find(named string, usual ...string) (string, error) {
	if named != "" {
		return named, nil
	}
	for _, name := range usual {
		if path, err := locate(name); err == nil {
			return path, nil
		}
	}
	return "", errNotInstalled
}

// capped keeps the start of what a program prints.
type capped struct{ strings.Builder }

func (c *capped) Write(data []byte) (int, error) {
	const most = 16 << 20
	c.Builder.Write(data[:min(len(data), most-c.Len())])
	return len(data), nil
}

var complaint = lazyregexp.New(`(?im)^.*(?:error|exception).*$`)

// run gives what a program has printed, also if it fails.
func (j *job) run(ctx context.Context, program string, args ...string) (string, error) {
	ctx, cancel := context.WithTimeout(ctx, j.TimeLimit)
	defer cancel()
	var output capped
	command := exec.CommandContext(ctx, program, args...)
	command.Dir, command.Stdout, command.Stderr, command.WaitDelay = j.folder, &output, &output, time.Second
	endWithChildren(command)
	err := command.Run()
	if err != nil && ctx.Err() != nil {
		err = j.tooSlow()
	} else if lines := complaint().FindAllString(output.String(), -1); err != nil && len(lines) > 0 {
		err = errors.New(brief(lines[len(lines)-1]))
	}
	return output.String(), err
}

func (j *job) tooSlow() error { return fmt.Errorf("no answer within %v", j.TimeLimit) }

var colours = lazyregexp.New(`\x1b\[[0-9;]*m`)

func brief(line string) string {
	runes := []rune(strings.TrimSpace(colours().ReplaceAllString(line, "")))
	return string(runes[:min(len(runes), 200)])
}

// capture gives the first group of a pattern's first match, or nothing.
func capture(pattern *regexp.Regexp, output string) string {
	if match := pattern.FindStringSubmatch(output); match != nil {
		return match[1]
	}
	return ""
}

// missing says why a run has given no value for a measure.
func missing(runErr error) answer {
	if runErr == nil {
		runErr = errors.New("it gave no value for this measure")
	}
	return answer{err: runErr}
}

type asker = func(context.Context, *job, []petri.Measure) ([]answer, string)

// byParts asks a tool only for plain measures, and computes formulas from those.
func byParts(ask asker) asker {
	return func(ctx context.Context, j *job, measures []petri.Measure) ([]answer, string) {
		plain, version := ask(ctx, j, planner.Leaves(measures...))
		return j.assemble(measures, &plain), version
	}
}

func (j *job) assemble(measures []petri.Measure, plain *[]answer) []answer {
	answers := make([]answer, len(measures))
	for i, m := range measures {
		if m.Kind == petri.Formula {
			parameters, _ := j.model.Net.Values() // the reference has seen any error
			answers[i] = evaluate(m.Expr, parameters, j.assemble(m.Parts, plain))
		} else {
			answers[i], *plain = (*plain)[0], (*plain)[1:]
		}
	}
	return answers
}

// evaluate computes a formula, with the margins of its parts carried through by interval arithmetic.
func evaluate(formula *petri.Expr, parameters []float64, parts []answer) answer {
	values := make([]ctmc.Value, len(parts))
	for i, part := range parts {
		if part.err != nil {
			return part
		}
		values[i] = ctmc.Value{Mid: part.value, Lower: part.value - part.margin, Upper: part.value + part.margin}
	}
	v, err := planner.EncloseFormula(formula, parameters, values)
	result := answer{value: v.Mid, err: err, rounded: slices.ContainsFunc(parts, func(a answer) bool { return a.rounded })}
	if v.Lower != v.Upper {
		result.margin = max(v.Upper-v.Mid, v.Mid-v.Lower)
	}
	return result
}
