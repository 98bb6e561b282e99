package passage

// These limits decide the work and the width of the bounds, and never what the bounds mean. Those that name no
// model are round numbers.
const (
	// componentStates limits one component, and ownSweeps the rounds in which its own chain is solved.
	componentStates = 16
	ownSweeps       = 10000
	// cutSetWork limits the steps of one search for cut sets, for each node of the graph.
	cutSetWork = 1 << 14
	// mostTerms limits the terms of all critical moves, for each component, and mostCauses the causes of one.
	mostTerms  = 1 << 10
	mostCauses = 1 << 11
	// longestCutSet limits the order of a cut set.
	longestCutSet = 16
	// worthKeeping is the number of cut sets from which the sum of their risks is stored.
	worthKeeping = 4
	// groupComponents is the size up to which terms with the same likeliest cause share one chain. The avionics
	// models set it: with 16 the chains leave so many states out that the bounds are a point wider.
	groupComponents = 11
	// steadyComponents limits one term of a long-run probability. Those of the avionics models have about 25, and
	// their bounds would be a factor of 5 apart.
	steadyComponents = 16
	// groupGates limits the size of the conditions of one chain, groupStates its states, and groupWork the
	// edges that are made or read to explore it.
	groupGates  = 2000
	groupStates = 1 << 12
	groupWork   = 1 << 19
	// mostJumps limits the mean number of steps of uniformization on one chain.
	mostJumps = 1000
	// longHorizon is the number of mean repair times from which the long run says something of a horizon.
	longHorizon = 10
	// mostWork limits the edges that are made or read in all chains, for each of the first fewComponents, and
	// mostWorkBeyond those for each further one. The first suit a vote of 3 out of 30, the others the avionics models.
	mostWork       = 1 << 21
	fewComponents  = 32
	mostWorkBeyond = 1 << 18
	// stepsPerEdge is the number of edges that uniformization reads in the time that it takes to make one.
	stepsPerEdge = 8
	// effortPerEdge is what such an edge counts for in the units of work.Budget.Spend.
	effortPerEdge = 20
	// Truncation may add a part of the tolerance, or a part of the expected width, but never more than coarsest.
	toleranceShare = 10
	widthShare     = 20
	coarsest       = 2e-3
	// A chain is first explored down to a flow of firstThreshold times what it may leave out. While it leaves out
	// more, it is explored again with a threshold that is smaller by the factor refinement.
	firstThreshold = 1.0 / 32
	refinement     = 8
	explorations   = 4
	// negligibleTime is the share of the time in a first state below which another is counted whole, and not weighed.
	negligibleTime = 0.01
	// keptLoss is the part of what a chain may leave out that its unlikely states may lose without a second bound on
	// their loss. That saves about a tenth of the time for the reacting avionics models.
	keptLoss = 0.5
	// rounding is the relative error that is allowed for floating-point sums.
	rounding = 1e-10
)
