package decompose

// These limits say when a method of this package gives up. They never change what a bound means. No benchmark has
// set them: they are round numbers. Those by which engines give way to each other are in package planner.
const (
	// mostAtoms and mostClasses limit the measures that another engine is asked for, about one large module.
	mostAtoms   = 5
	mostClasses = 64
	// sharpestDelay is the ratio of median to spread from which a delay is too nearly fixed to integrate over.
	sharpestDelay = 50
	// refinementWork limits the states and edges that lumping reads in all rounds on one chain.
	refinementWork = 1 << 25
	// entryNodes limits the nodes of a diagram, for each module, over which entries are counted up to a time. A vote
	// of k has k. On the diagram of avionics 40 without its shared causes, counting took over ten seconds.
	entryNodes = 16
	// renewalCauses is the number of shared causes that are tried as points of renewal.
	renewalCauses = 3
	// mostRestarts limits the states of all curves of one module that a shared cause resets.
	mostRestarts = 4 * mostCurveStates
)

// mostReactions is the number of immediate transitions, and of timed ones, from which a module is taken to be too
// large to enumerate. On "avionics 2100 reacting" of bench/coupled.py, the trial took over a minute and 5 GB.
const mostReactions = 2048

// Sums over the phases between tests.
const (
	// An integral is proved on up to mostPanels, in each of which all modules together jump about jumpsPerPanel times
	// at most. Its error is at most provedShare, if a rule of mostOrder allows.
	jumpsPerPanel = 8
	mostPanels    = 16
	provedShare   = 1e-10
	mostOrder     = 48
	// exactWork is the work from which flights or periods are interpolated, and not taken one by one.
	exactWork = 3e8
	// cutSetShare is the part of the tolerance that goes to bounds from cut sets. These are made narrower by the factor
	// cutSetStep if they have taken less than the effort over cutSetGrowth.
	cutSetShare  = 0.7
	cutSetStep   = 100
	cutSetGrowth = 12
	// The work on a node of a diagram, on a pair of nodes, and on one module in one phase.
	workPerNode  = 10
	workPerPair  = 300
	workPerTrack = 1500
	// certainHazard is a cumulative hazard that leaves no chance of survival.
	certainHazard = 1000
)
