package solvable

import (
	"slices"

	"faultnet/internal/netio"
	"faultnet/internal/structure"
	"faultnet/petri"
)

// tool says what another program can solve. All compute the steady state of an irreducible chain.
type tool struct {
	format, name string
	// stores lists the kinds of measure that it computes of any net. Nil means that it stores none, and
	// that a figure is the throughput of a transition that changes nothing.
	stores []petri.MeasureKind
	// transient says that it can give a stored probability at a time, in an analysis of its own.
	transient bool
	// needsCycle says that the net must have no dead marking, and one closed class.
	needsCycle bool
	// delays lists those that it solves besides the exponential and the Erlang one.
	delays []petri.Timing
	// decimals is the number that it prints, or zero if it prints exponents.
	decimals int

	mostStates, mostArcs int
	hashes               bool       // it compares markings as PIPE 2.5 does
	iteration            *iteration // nil where the user chooses the method
	steps                string     // what to do with the file
	undrawn              string     // how to solve a file without opening it
}

// These limits keep the work small. Beyond them a net is of no more use than a plain export.
const (
	mostEnumerated    = 1 << 16                   // states, before lumping
	enumerationBudget = 1 << 23                   // states times the elements of their net
	markingBudget     = structure.LargeBudget / 4 // where vanishing markings are listed too
	mostStates        = 1 << 12
	mostArcs          = 1 << 14
	// These keep the time that PIPE takes to solve a net to about a minute.
	pipe2States = 800
	pipeArcs    = 2400
	// readableArcs is the size up to which the model's own places are preferred to a lumped net.
	readableArcs = 300
	// drawnArcs is the size from which PIPE is slow to draw a net.
	drawnArcs   = 600
	mostFigures = 16 // in one net
	mostNets    = 64
	mostTerms   = 4000 // in the formula
)

var longRunKinds = []petri.MeasureKind{petri.Steady, petri.Mean, petri.Throughput}

const (
	timeNETSteps = "Open the net in TimeNET and run the stationary analysis with the direct solver, " +
		"or the transient analysis where a figure has a time. " + finePrecision
	greatSPNSteps = "Solve the net with GreatSPN in steady state, or in a transient analysis where a figure has a time. " +
		finePrecision
	finePrecision = "Ask for a precision far below the probabilities, since it is absolute."
)

var tools = []tool{
	{format: "pipe2", name: "PIPE 2.5", decimals: 5, mostStates: pipe2States, mostArcs: pipeArcs,
		hashes: true, iteration: &pipe2Iteration,
		steps: `Open the net in PIPE 2.5, double-click "GSPN Analysis", press "Analyse GSPN", ` +
			`and go to the table "Throughput of Timed Transitions".`,
		undrawn: `clear "Use current net" there, and choose the file with "Browse"`},
	{format: "pipe5", name: "PIPE 5", decimals: 3, mostStates: netio.PIPE5States - 1, mostArcs: pipeArcs,
		iteration: &pipe5Iteration,
		steps: `Open the net in PIPE 5, double-click "GSPN Analysis", press "Generate!", ` +
			`and go to the table "Average timed transition throughputs".`,
		undrawn: `choose "Load Petri net from file" there`},
	steadyStateTool("timenet", "TimeNET", timeNETSteps),
	steadyStateTool("timenet-berlin", "TimeNET", timeNETSteps),
	steadyStateTool("greatspn", "GreatSPN", greatSPNSteps),
	steadyStateTool("greatspn-net", "GreatSPN", greatSPNSteps),
	{format: "storm", name: "Storm", stores: []petri.MeasureKind{petri.Steady, petri.Within, petri.MTTF},
		mostStates: mostStates, mostArcs: mostArcs,
		steps: "Give Storm the net and the properties in its .props file, where a comment names each figure. " + finePrecision},
	{format: "prism", name: "PRISM", stores: append([]petri.MeasureKind{petri.At, petri.Within, petri.MTTF}, longRunKinds...),
		mostStates: mostStates, mostArcs: mostArcs,
		steps: "Give PRISM or Storm the model and the properties in its .props file."},
	{format: "pnml", name: "a tool that reads PNML", stores: append([]petri.MeasureKind{petri.At, petri.Within}, longRunKinds...),
		mostStates: mostStates, mostArcs: mostArcs,
		delays: []petri.Timing{petri.Deterministic, petri.Uniform, petri.Weibull, petri.Normal, petri.LogNormal},
		steps:  "Solve the net in steady state, or in a transient analysis where a figure has a time."},
}

func steadyStateTool(format, name, steps string) tool {
	return tool{format: format, name: name, stores: longRunKinds, transient: true, needsCycle: true, decimals: 6,
		delays:     []petri.Timing{petri.Deterministic, petri.Uniform},
		mostStates: mostStates, mostArcs: mostArcs, steps: steps}
}

func (t *tool) hasDelay(timing petri.Timing) bool {
	return timing == petri.Erlang || slices.Contains(t.delays, timing)
}
