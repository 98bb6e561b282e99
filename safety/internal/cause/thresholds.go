package cause

// The search for cut sets. No benchmark set these limits.
const (
	// mostRetries limits the supersets that are tried of candidates that do not suffice.
	mostRetries = 2000
	// searchWork limits one search of the graph to a few seconds.
	searchWork = 60_000_000
	// markingsWork limits one search of a piece's markings to some tens of milliseconds.
	markingsWork = 2_000_000
)

// The search for the failures that act only together. The times of `faultnet fmea` on the models of bench/safety.py
// set these limits, which are for each condition.
const (
	mostCombinations       = 50_000
	combinationWork        = 30_000_000
	mostCombinationRetries = 500
	mostCombinationTrials  = 600
)

// The expansion of a measure in its cut sets. The times of `faultnet importance` on the models of
// bench/coupled.py set the efforts, and TestIntervalsHoldExactValues checks the margins.
const (
	// mostTerms is the number of cut sets that are weighed.
	mostTerms = 100_000
	// UsualEffort limits the cut sets that are solved. The unit is about a millisecond for one solution of
	// each, and all their importances and slopes take some eight times as long.
	UsualEffort = 2000
	// leastGain is the share of a component's importance below which a cut set is not worth solving.
	leastGain = 1e-5
	// firstRanks is the number of components whose cut sets go first.
	firstRanks = 20
	// pieceStates and piecePrecision are for the solution of one cut set.
	pieceStates    = 20_000
	piecePrecision = 1e-7
	// relativeStep is that of a difference quotient. Its error is about half as large.
	relativeStep = 2e-3
	// trendMargin is the factor by which the slope by a test interval may differ from what its half suggests.
	trendMargin = 1.25
	// ownSlopes is the share of the measure from which a cut set gets a slope by each repair that its faults make necessary.
	ownSlopes = 1e-4
	// mostEvents is the size of the largest cut set whose overlap with others is worked out.
	mostEvents = 8
	// leastDoubt is the relative error that is always allowed for.
	leastDoubt = 2e-3
	// caution is the factor on estimates that must not be too low. It is the second moment of an exponential
	// downtime over the square of its mean, by which cut sets coincide more often than mean downtimes suggest.
	caution = 2
)
