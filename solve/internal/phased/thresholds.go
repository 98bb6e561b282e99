package phased

// These limits say when a method of this package gives way to another, or gives up. They never change what a bound
// means. No benchmark has set them: they are round numbers.
const (
	// mostSchedules is the number of bits in a set of them.
	mostSchedules = 64
	// The tests that coincide are found by going through a period of up to mostListedPhases. Otherwise any may, and
	// there can be mostUnrelatedSchedules.
	mostListedPhases       = 1 << 16
	mostUnrelatedSchedules = 8
	// mostWords limits the markings of one state space, unless the user names a number of states.
	mostWords = 1 << 19
	// mostSquaredStates is the size up to which a stiff chain is squared, if a phase has more than fewJumps.
	mostSquaredStates = 1024
	fewJumps          = 8
	// mostJumps is the length of one series of uniformization.
	mostJumps = 1 << 16
	// mostCycleStates limits the states in which a cycle may begin.
	mostCycleStates = 1024
	// Integration gives up beyond so many phases, or so many rounds of asking other engines about each.
	mostIntegratedPhases = 64
	mostRounds           = 64
)

// Work, in the units of work.Budget.Spend.
const (
	workPerMove  = 150
	workPerPhase = 1000
	// trialWork is spent before the cost of the rest is judged, and MostWork is the most for one measure.
	trialWork = 1e7
	MostWork  = 3e10
	// extrapolationWork is the most for an estimate from ever longer stretches.
	extrapolationWork = 1e9
)

// What the arithmetic leaves out.
const (
	lastTerm = 1e-150 // of a series
	possible = 1e-140 // stands for any smaller probability above zero
	missing  = 1e-120 // bounds what both add up to
	rounding = 0x1p-52
)
