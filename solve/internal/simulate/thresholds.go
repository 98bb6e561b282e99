package simulate

// The numbers that the simulation decides by. "Avionics" is the coupled benchmark with 12 to 2,100 functions.
// Unless a comment names it or a test, no benchmark set the number.

// Work is counted in events. What an event touches adds to that.
const (
	touchesPerEvent  = 64 // the edges that cost as much as the rest of an event
	touchesPerRate   = 6
	touchesPerLeaf   = 3
	touchesPerClock  = 24
	touchesPerMember = 12 // of a cut set that is weighed
	stepsPerEvent    = 2  // of the search for cut sets
	effortPerCheck   = 1 << 13

	mostFiringsAtOnce = 1 << 22
	longestHistory    = 1 << 21 // 128 MB for each thread
)

// The range of floating-point numbers.
const (
	smallestChance = 1e-290
	largestRatio   = 1e295
	// longestPast is the most by which the clocks' time exceeds a delay that starts. Rounding then stays below
	// nonmarkov.SameInstant.
	longestPast = 1e4
	// shortestLateShare is the least share of a mission on which branches are concentrated at its end.
	shortestLateShare = 1e-9
)

// Causes and cut sets.
const (
	rareChance         = 0.3 // a firing that is less likely than this is a cause
	mostCounted        = 16  // tokens of a place
	largestOrder       = 24  // of a cut set that is forced
	mostPlacesFollowed = 8
	mostRepairsHeld    = 8
	lingerFactor       = 8 // times its duration, for which a repaired cause may still have an effect
	mostConsequences   = 4096
	mostNodesSearched  = 256
	firstCutSets       = 8
	moreCutSets        = 64 // the factor from one search to the next
	mostCutSets        = 100_000
	fewCutSets         = 4096 // are listed if the most would not be enough
	sharingGain        = 2    // of weight, from which shared causes matter
	restPerListed      = 10   // the sets left out that weigh as much as the last one listed
	mostExpansions     = 2048 // of gates, for the unlisted cut sets that one firing completes
	recentEntries      = 512  // of the history, in which the causes of an unlisted cut set must be
	searchSteps        = 2e6
	searchStepsPerNode = 1000
	cutOffStep         = 1e-3
	negligibleRest     = 5e-4 // of the sets left out, relative to those listed
	searchShare        = 0.2  // of all events
)

// Forced branches.
const (
	decadesPerStratum = 2 // of the estimated contribution
	leastSizeClass    = 6
	bitsPerStratum    = 3    // of the number of cut sets that a cause is in
	evenShare         = 0.1  // of the branches of a stratum, given out evenly
	heldShare         = 0.6  // of the branches, in which repairs are held
	oddOrderShare     = 0.05 // of the orders, against what the structure suggests
	lateShare         = 0.7  // of the branches for a measure of one instant, near its time
	haste             = 1.5
	longestSojourn    = 16 // in mean samples; a longer one gets no more branches
)

// Biased branches.
const (
	longPathFactor  = 16    // times the mean number of steps of a sample; avionics 2100 in its rare form needs the taper
	lastMomentShare = 0.25  // of the forced events, just before a fixed deadline
	lastMoment      = 1e-10 // the least share of the time until then that such an event leaves
	// An estimate that rests on biased branches needs so many events. They search blindly, so the first way to fail
	// that they find need not be the likeliest (TestExtremeDelays, seed 90).
	blindEffort = 1e6
	blindShare  = 0.5  // of the gain
	blindBelow  = 1e-3 // the gain of a sample, if it counts events; the estimate, if that is a probability
)

// fairWeight is the weight from which the main path alone measures time. Avionics 2100 has little to gain below it.
const fairWeight = 1.0 / 64

// The end of a branch.
const (
	stayAfterHit     = 0.2
	patienceFactor   = 3 // times the mean duration of a cut set
	rouletteSurvival = 15.0 / 16
	stepsForRoulette = 64 // in a sample; below that, a branch is cheap to finish
	sparseBelow      = 0.1
)

// The pilot runs.
const (
	pilotEffort        = 2e4
	pilotBatches       = 4
	pilotSamples       = 16
	pilotHits          = 100
	fewestRounds       = 3
	mostRounds         = 8
	largestChange      = 6    // of an intensity in one round
	mainPathShare      = 0.08 // the least share of the effort
	biasShare          = 0.04 // of each bias
	strataShare        = 0.12 // of all strata together, given out evenly
	trustInEstimates   = 0.3
	laterChange        = 2 // of an intensity after a round of samples that count
	affordableRounds   = 3
	mostBranches       = 1e4
	pilotPerTransition = 20
	commonHits         = 0.1 // the share of missions with a hit above which plain simulation is used at once
)

// The samples.
const (
	batches           = 16 // in a round
	firstRoundEffort  = 1e5
	firstRoundSamples = 4096
	fewestSamples     = 4 * batches
	fewestHits        = 100 // effective ones, for stopping early
	trustedHits       = 30  // and for any interval from weighted samples
)

// The choice of the design.
const (
	probes          = 48
	shakenSteps     = 256
	probeSteps      = 1 << 10
	stepsToReturn   = 1 << 16
	returnStepsEach = 8  // for each transition, if that is more; a cascade in avionics 2100 needs them
	fewestReturns   = 16 // to a regeneration state
	windowPairs     = 96
	mostMarkings    = 1 << 14 // that are searched for transient ones
	searchEffort    = 2e5
)
