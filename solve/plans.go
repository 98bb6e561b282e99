package solve

import (
	"faultnet/internal/planner"
	"faultnet/internal/work"
	"faultnet/petri"
	"faultnet/solve/internal/decompose"
	"faultnet/solve/internal/markov"
	"faultnet/solve/internal/nonmarkov"
	"faultnet/solve/internal/phased"
)

// plans is the order in which the engines are tried. A net starts at OfCone, and a tree at OfTree.
//
// To read the plan of one method, skip the rows whose For does not name it. A row without After
// gets the measures that the rows above have declined, or have only bounded without reaching a limit.
// The numbers that the engines decide by are in internal/planner/thresholds.go.
var plans = planner.Table{
	// Here For names the tree's method. Any method for nets but Auto counts as "net".
	planner.OfTree: {
		{Engine: planner.ModularAnalysis, For: methods("auto"), Kinds: append(kinds(petri.Average, petri.PerHour, petri.PerFlightHour), ofRisk...)},
		{Engine: planner.OneModule, For: methods("whole"), Kinds: ofRisk},
		{Engine: planner.BayesianNetwork, For: methods("hybrid"), Kinds: ofRisk},
		{Engine: planner.MarkovAutomaton, For: methods("auto", "whole"), Kinds: ofRisk},
		{Engine: netOfTree{}, For: methods("auto"), After: openOrLimited, Fallback: noteNetOfTree, Narrowest: true},
		{Engine: netOfTree{}, For: methods("whole", "hybrid", "net"), After: untried},
	},

	// Only a whole cone is simulated, since confidence intervals for parts would not keep their level.
	planner.OfCone: {
		{Engine: planner.OfNet, For: methods(Flat, Elimination, Iteration, Blocks, Likelihood, Phases)},
		{Engine: simulation{}, For: methods(Simulate)},

		{Engine: endingNet{}, For: methods(Auto), Kinds: kinds(petri.Frequency, petri.Throughput)},
		// A coarse precision goes to the cheap numerical engines, and then to a simulation.
		{Engine: planner.OfNet, For: methods(Auto), After: coarseAndUnmet, Effort: briefEffort},
		{Engine: simulation{brief: true}, For: methods(Auto), After: coarseAndUnmet, Narrowest: true},
		// Any precision gets the usual effort, and more where an engine expects to reach it.
		{Engine: planner.OfNet, For: methods(Auto), After: unmet, Effort: usualEffort, Patient: true, Narrowest: true},
		// Failing that, the narrowest interval at hand will do.
		{Engine: roughly{}, For: methods(Auto), After: widerThanRough, Effort: roughEffort, Narrowest: true},
		{Engine: simulation{}, For: methods(Auto), After: worthSimulating, Narrowest: true, Fallback: noteSimulation},
		// If there is none that is acceptable, the numerical engines go on to their own limits.
		{Engine: planner.OfNet, For: methods(Auto), After: unmetAndAlone, Narrowest: true},
	},

	planner.OfNet: {
		{Engine: decompose.Decomposition{}, For: methods(Auto)},                    // hands on to OfCondition
		{Engine: decompose.Decomposition{EvenIfSmall: true}, For: methods(Blocks)}, // likewise
		{Engine: planner.OfWholeNet, After: openOrInvalid},
		{Engine: phased.Integration{}, Kinds: kinds(petri.Average, petri.MTTF), After: withoutBounds},
	},

	planner.OfCondition: {
		{Engine: decompose.IndependentModules{}, Kinds: ofStates, Needs: needs(planner.Modules)},
		{Engine: decompose.SumOfMeans{}, Kinds: kinds(petri.Mean), Needs: needs(planner.Modules)},
		{Engine: decompose.FatalCause{}, Kinds: ofPassage, Needs: needs(planner.Propagation)},
		{Engine: decompose.CriticalStates{Coarse: true}, Kinds: ofPassage, Needs: needs(planner.Truncation), Fallback: acceptPrecision},
		{Engine: decompose.Integration{}, Kinds: kinds(petri.MTTF), Needs: needs(planner.Modules)},
		{Engine: decompose.Series{}, Kinds: kinds(petri.Within), Needs: needs(planner.Modules)},
		{Engine: decompose.PermanentFailure{}, Kinds: kinds(petri.Within), Needs: needs(planner.Modules)},
		{Engine: decompose.CutSets{}, Kinds: ofProbability, Needs: needs(planner.Modules, planner.Truncation)},
		{Engine: decompose.Lumping{}, Kinds: ofPassage, Needs: needs(planner.Modules, planner.Lumping)},
		{Engine: decompose.IntervalLumping{}, Kinds: ofPassage, Needs: needs(planner.Modules, planner.Lumping)},
		{Engine: decompose.CountingEntries{}, Kinds: ofPassage, Needs: needs(planner.Modules, planner.Truncation)},
		{Engine: decompose.Renewal{}, Kinds: ofStates, Needs: needs(planner.Renewal)},
		{Engine: decompose.CriticalStates{}, Kinds: ofPassage, Needs: needs(planner.Truncation)},
		{Engine: decompose.LargeDiagram{Nodes: planner.MediumDiagramNodes}},
		{Engine: decompose.CutSets{Thorough: true}, Kinds: ofProbability, Needs: needs(planner.Modules, planner.Truncation)},
		{Engine: decompose.LargeDiagram{Nodes: planner.LargeDiagramNodes}},
		{Engine: decompose.CriticalStates{}, Kinds: kinds(petri.Steady), Needs: needs(planner.Truncation)},
		{Engine: decompose.RareSharedCause{}, Kinds: kinds(petri.At, petri.Within, petri.MTTF), Needs: needs(planner.Modules, planner.Truncation)},
		{Engine: decompose.Undivided{}, After: openUnlessBoundsDo}, // hands on to OfWholeNet
	},

	// With periodic tests, or for a mean over time, these two levels stand in for OfCondition and OfWholeNet.
	planner.OfPhasedCondition: {
		{Engine: decompose.IndependentModules{}, Kinds: kinds(petri.At, petri.Steady), Needs: needs(planner.Modules)},
		{Engine: decompose.SumOfMeans{}, Kinds: kinds(petri.Mean), Needs: needs(planner.Modules)},
		{Engine: decompose.Series{}, Kinds: kinds(petri.Within), Needs: needs(planner.Modules)},
		{Engine: decompose.CutSets{}, Kinds: kinds(petri.At), Needs: needs(planner.Modules, planner.Truncation)},
		{Engine: decompose.PhasedModules{}, Kinds: overPhases, Needs: needs(planner.Modules)},
		{Engine: decompose.LargeDiagram{Nodes: planner.MediumDiagramNodes}},
		{Engine: decompose.CutSets{Thorough: true}, Kinds: kinds(petri.At), Needs: needs(planner.Modules, planner.Truncation)},
		{Engine: decompose.Undivided{}, After: openUnlessBoundsDo},
	},
	planner.OfPhasedNet: {
		{Engine: phased.Engine{}},
	},

	planner.OfLargeModule: {
		{Engine: decompose.Renewal{}, Needs: needs(planner.Renewal)},
	},

	planner.OfWholeNet: {
		{Engine: markov.Trial{Engine: markov.Enumeration{}}, For: methods(Auto, Blocks), MaxStates: planner.TrialStates},
		{Engine: markov.Truncation{}, For: methods(Auto, Blocks), After: openOrTooManyStates},
		{Engine: markov.Truncation{EvenIfSmall: true}, For: methods(Likelihood)},
		{Engine: markov.Enumeration{IfItFits: true}, For: methods(Auto), After: worthEnumerating},
		{Engine: markov.Enumeration{}, For: methods(Flat, Elimination, Iteration, Blocks, Likelihood, Phases), After: worthEnumerating},
		{Engine: nonmarkov.GeneralDelays{}}, // hands on to OfDelays, or to OfNet if none is left
	},

	planner.OfDelays: {
		{Engine: nonmarkov.Regeneration{}, For: methods(Auto, Flat, Elimination, Iteration, Blocks, Likelihood)},
		{Engine: nonmarkov.Phases{}, After: openOrImprecise},
	},
}

var (
	ofStates      = kinds(petri.Steady, petri.At, petri.Frequency)
	ofProbability = kinds(petri.Steady, petri.At, petri.Within)
	ofPassage     = kinds(petri.Within, petri.MTTF)
	ofRisk        = kinds(petri.Steady, petri.At, petri.Within, petri.MTTF)
	overPhases    = kinds(petri.Average, petri.PerHour, petri.PerFlightHour, petri.Steady, petri.Frequency, petri.Within, petri.MTTF)
)

func methods[M ~string](list ...M) []string {
	names := make([]string, len(list))
	for i, m := range list {
		names[i] = string(m)
	}
	return names
}

func kinds(list ...petri.MeasureKind) []petri.MeasureKind { return list }

func needs(list ...planner.Reduction) []planner.Reduction { return list }

// untried holds where no row above was for the measure.
func untried(_ planner.Task, o planner.Outcome) bool {
	return o.Status == planner.Declined && o.Err == nil
}

// openOrLimited leaves out bounds that are acceptable, where the precision is too.
func openOrLimited(t planner.Task, o planner.Outcome) bool {
	if coarse(t, o) && o.Meets(t.Acceptable) {
		return false
	}
	return o.IsOpen() || work.AsStop(o.Err) != nil && !o.Reached(work.Time)
}

// openOrImprecise leaves out the limits that a user sets, which would stop the next engine too.
func openOrImprecise(_ planner.Task, o planner.Outcome) bool {
	return o.IsOpen() || o.Reached(work.Convergence)
}

// openOrInvalid has a fault found again in the net as it was given, since a rewrite may have caused it.
func openOrInvalid(_ planner.Task, o planner.Outcome) bool {
	return o.IsOpen() || o.Status == planner.Invalid
}

// acceptPrecision ends the search at bounds that meet the precision which the user has named, if not its half.
func acceptPrecision(t planner.Task, _, o planner.Outcome) planner.Outcome {
	if o.IsOpen() && isStrict(t) && o.Meets(t.Acceptable) {
		o.Status = planner.Solved
	}
	return o
}

func openUnlessBoundsDo(t planner.Task, o planner.Outcome) bool {
	return o.Status == planner.Declined || o.IsOpen() && !t.AcceptsBounds
}

func withoutBounds(t planner.Task, o planner.Outcome) bool {
	return !o.HasInterval() && !o.IsFinal(t.Policy)
}

func openOrTooManyStates(_ planner.Task, o planner.Outcome) bool {
	return o.IsOpen() || o.Reached(work.States)
}

func worthEnumerating(t planner.Task, o planner.Outcome) bool {
	return openOrTooManyStates(t, o) || (o.Reached(work.Convergence) || o.Reached(work.Effort)) && !o.TooLarge
}
