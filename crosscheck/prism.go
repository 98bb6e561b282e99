package crosscheck

import (
	"cmp"
	"context"
	"errors"
	"math/big"
	"slices"
	"strconv"

	"faultnet/internal/lazyregexp"
	"faultnet/petri"
)

const (
	// prismEpsilon is the least that its transient analysis takes, where it is an absolute error.
	prismEpsilon = 1e-9
	// prismExactStates is the most for which exact arithmetic is tried. Iteration often fails on stiff chains.
	prismExactStates = 100
	prismResult      = `[Mm]odel checking: "NAME":.*\n(?:.*\n)*?(?:Result: (\S+)|Error: (.*))`
)

var (
	prismVersion  = lazyregexp.New(`(?m)^Version: (\S+)`)
	prismError    = lazyregexp.New(`(?m)^Error: (.*)`)
	prismFraction = lazyregexp.New(`(?m)^Result: -?\d+/\d+`)
)

func askPRISM(ctx context.Context, j *job, measures []petri.Measure) (answers []answer, version string) {
	program, err := find(j.PRISM, "prism")
	if err != nil {
		return failed(len(measures), err), ""
	}
	answers = failed(len(measures), errCannotState)
	attempt := func(wanted func(i int) bool, flags ...string) {
		indexes, asked := pick(measures, wanted)
		found, seen := j.runPRISM(ctx, program, asked, flags)
		for k, i := range indexes {
			answers[i] = found[k]
		}
		version = cmp.Or(version, seen)
	}
	attempt(func(i int) bool { return !isTransient(measures[i]) && j.states <= prismExactStates }, "-exact")
	attempt(func(i int) bool { return answers[i].err != nil },
		"-explicit", "-gaussseidel", "-maxiters", "100000", "-epsilon", strconv.FormatFloat(prismEpsilon, 'g', -1, 64))
	return answers, version
}

func pick(measures []petri.Measure, wanted func(i int) bool) (indexes []int, picked []petri.Measure) {
	for i, m := range measures {
		if wanted(i) {
			indexes, picked = append(indexes, i), append(picked, m)
		}
	}
	return indexes, picked
}

func (j *job) runPRISM(ctx context.Context, program string, measures []petri.Measure, flags []string) ([]answer, string) {
	if len(measures) == 0 {
		return nil, ""
	}
	export, err := j.export(ctx, "prism", ".sm", measures)
	if err == nil && export.Companion == nil {
		err = errCannotState
	}
	if err != nil {
		return failed(len(measures), err), ""
	}
	output, err := j.run(ctx, program, slices.Concat([]string{"net.sm", "net.props"}, flags)...)
	if cause := capture(prismError(), output); err == nil && cause != "" {
		err = errors.New(brief(cause)) // PRISM exits with 0 after most errors
	}
	output = prismFraction().ReplaceAllStringFunc(output, func(result string) string {
		const prefix = "Result: "
		fraction, ok := new(big.Rat).SetString(result[len(prefix):])
		if !ok {
			return result
		}
		value, _ := fraction.Float64()
		return prefix + strconv.FormatFloat(value, 'g', -1, 64)
	})
	answers := make([]answer, len(measures))
	for i, m := range measures {
		answers[i] = propertyAnswer(export.Companion.Data, export.MeasureName(key(i)), prismResult, output, err)
		if isTransient(m) {
			answers[i].margin = prismEpsilon
		}
	}
	return answers, capture(prismVersion(), output)
}
