package planner

// These thresholds decide which engine gets a task, and when it gives way to the next. They change
// the time that a result takes and whether there is one, but never what its bounds mean.
//
// No benchmark has set any of them by a recorded search. They are round numbers under which the
// models of bench/solver.py and bench/delays.py meet the times in docs/performance.md. Each group
// names the models that depend on it: run those, and bench/baseline.py, after a change.

// The effort on one cone, in the units of work.Budget.Spend: the models of bench/coupled.py. Each
// limit grows with the size of the net, and shrinks with the task's Share.
const (
	// AcceptableWidth is what will do where the user has named no precision.
	AcceptableWidth = 0.01
	// RoughTolerance is what the numerical engines are asked for once the precision is given up.
	RoughTolerance = 1e-3
	// FinestSimulation is the narrowest interval for which a simulation is tried before the costly engines.
	FinestSimulation = 1e-3
	// BriefEffort comes before such a simulation, UsualEffort goes into the precision, and RoughEffort into RoughTolerance.
	BriefEffort = 1e8
	UsualEffort = 3e9
	RoughEffort = 1e9
	// EffortPerTransition is added to each of them.
	EffortPerTransition = 1e5
	// EnumerationEffort and EnumerationStates limit a patient enumeration.
	EnumerationEffort = 2e10
	EnumerationStates = 1 << 25
	// EndingNetTransitions is the size from which a net is first searched for cycles. A smaller one is soon solved,
	// which also finds any fault in its rates.
	EndingNetTransitions = 64
	// BriefSimulation is the part of the events that a simulation gets before the costly engines, or only to have bounds.
	BriefSimulation = 0.25
)

// Decomposition: the models fleet and voters.
const (
	// SmallNetBits is the logarithm of the number of states up to which enumeration is quicker than any splitting.
	SmallNetBits = 7
	// ModuleStates is the size up to which a module is enumerated at once, and not handed back to the planner.
	ModuleStates = 1 << 14
	// ProductSize limits the states and edges of one product of modules, and LumpingWork their sum over all products.
	ProductSize = 1 << 18
	LumpingWork = 1 << 23
)

// Decision diagrams against bounds from cut sets: the avionics models and the Aralia trees of bench/static.py.
const (
	// DiagramNodes, and DiagramNodesEach more for each module, is the size at which the decision diagram over the
	// modules of a net gives way to other engines. If those fail, it may grow to the other two sizes in turn.
	DiagramNodes       = 1 << 16
	DiagramNodesEach   = 16
	MediumDiagramNodes = 1 << 20
	LargeDiagramNodes  = 1 << 22
	// CoarseTolerance is the one from which a first passage is left to other engines than that large diagram.
	CoarseTolerance = 1e-4
	// CutSetWork and LargeCutSetWork are the steps for bounds from cut sets, at first and when thorough.
	// Each module adds CutSetWorkEach. Some 15 to 50 million steps take a second.
	CutSetWork      = 1 << 23
	LargeCutSetWork = 1 << 26
	CutSetWorkEach  = 1 << 12
	// NearMiss is the factor by which first bounds may miss the tolerance, to get LargeCutSetWork at once.
	NearMiss = 50
	// EffortPerCutSetStep and EffortPerDiagramNode, for each node allowed, convert to the units of work.Budget.Spend.
	EffortPerCutSetStep  = 50
	EffortPerDiagramNode = 800
	// PhasedCutSetEffort is for such bounds at all the times of one measure over the phases between tests.
	PhasedCutSetEffort = 4e9
	// TreeDiagramNodes and LargeTreeDiagramNodes are the sizes for a static module of a tree, in the first round
	// and the second, which the Aralia tree das9701 needs. Its bounds get CutSetWorkPerNode steps for each of those nodes.
	TreeDiagramNodes      = 1 << 20
	LargeTreeDiagramNodes = 1 << 24
	CutSetWorkPerNode     = 8
)

// CutSetBounds is the name of that method in results.
const CutSetBounds = "bounds from minimal cut sets"

// Bounds from critical states: the avionics models with repair.
const (
	// CriticalStateBits is the logarithm of the number of states from which they are tried before enumeration.
	CriticalStateBits = 14
	// They are declined if their expected relative width is above WidestBounds, or, from CoarseTolerance up, above
	// PromisingWidth times the acceptable one. That counts each way, and the estimate is a little low.
	WidestBounds   = 0.5
	PromisingWidth = 2
)

// Bounds for modules that shared causes join: no benchmark, but the large nets of solve/scale_test.go.
const (
	// CoupledNetBits is the logarithm of the number of states from which such bounds are tried before enumeration.
	CoupledNetBits = 24
	// TermStates limits each of the smaller nets that such a bound is made from.
	TermStates = 1 << 12
)

// Enumeration against state-space truncation: the models crew, workshop and philosophers.
const (
	// TrialStates is a number of states that is enumerated in less time than any thought about it takes.
	TrialStates = 1 << 14
	// WideNetTransitions is the number of transitions from which even the trial may take much memory.
	WideNetTransitions = 256
	// HopelessStates is the estimated number of states from which enumeration is not tried.
	HopelessStates = 1 << 32
	// CostlyStates is the number from which it is tried only if they fit in memory.
	CostlyStates = 1 << 20
	// TruncationStates and TruncationEffort limit a search for the likeliest states, unless the user allows more states.
	TruncationStates = 1 << 21
	TruncationEffort = 5e8
	// TruncationLoss is the most weight that TrialStates may leave out, if a larger search is to be worth it.
	TruncationLoss = 1e-5
)

// Formulas and means whose terms cancel: no benchmark.
const (
	// refinement is the factor by which the tolerance of the parts shrinks in each round.
	refinement = 1e3
	// Parts that are only bounded or simulated get roughRounds more rounds, and are asked for
	// roughMargin times the width that should just do.
	roughRounds = 2
	roughMargin = 0.8
	// FinestTolerance leaves room for rounding. No part is asked for more.
	FinestTolerance = 1e-14
)
