package safety

// When a question is answered by solving the model again, and when from its cut sets. The models
// avionics 3 to 210 of bench/coupled.py set these, so that solving again takes a minute at most.
const (
	// fewParameters is the size of a module that is always solved again.
	fewParameters = 24
	// noisyWidth is the relative error above which differences of two solutions say little.
	noisyWidth = 1e-4
	// A module is costly if its parameters, times its transitions or times its states, are more than these.
	costlyByTransitions = 100_000
	costlyByStates      = 10_000_000
	// tightExpansion is the relative error up to which cut sets replace solutions that are precise but costly.
	tightExpansion = 0.1
	// fewEntries is the expected number of entries up to which that is close to the probability of any.
	fewEntries = 0.05
)

// batchSize is the number of components or parameters whose modules are solved side by side. A time limit
// loses one batch at most. No benchmark set it.
const batchSize = 128

// Advice from cut sets. No benchmark set these.
const (
	// manyQuestions is the number of parameters, over all requirements, from which cut sets choose among them.
	manyQuestions = 1000
	// leastEffort is what each requirement gets for its cut sets, in the unit of cause.UsualEffort.
	leastEffort = 5
	// adviceVerified is the number of changes that are tried for one requirement of a large model.
	adviceVerified = 3
)

// Interpolation in a sweep: BenchmarkSweep.
const (
	// maxNodes is where interpolation gives up on a function that is not smooth enough.
	maxNodes = 50
	// fewPoints is about as many as interpolation would solve.
	fewPoints = 20
	// A line is worth interpolating if its states and transitions, times its points, are more than
	// costly. Above veryCostly, even a rough slope is better than four more solutions a point.
	costly     = 15_000
	veryCostly = 200_000
	// goodSlope is the relative error of an interpolated slope that needs no second look.
	goodSlope = 1e-4
)

// The effort of a verdict: bench/safety.py.
const (
	// fewTransitions is the size of a net up to which six digits cost no more than two.
	fewTransitions = 60
	// A verdict comes with the longest test intervals in a net up to this size, for so many requirements.
	advisedTransitions, advisedChecks = 120, 10
	// verdictPrecision is what a larger net is solved to first.
	verdictPrecision = 0.01
	// finePrecision tells a result in a small net from a target that agrees with it to six digits.
	finePrecision = 1e-12
)

// Periodic tests. No benchmark set these.
const (
	// The search for the longest interval goes in steps of a factor, and as far as a factor from the present value.
	intervalStep  = 4
	intervalReach = 1e4
	// mostTeeth is the number of tests that a plot over time shows. While they are few, each phase has toothPoints.
	mostTeeth   = 400
	toothPoints = 6
)
