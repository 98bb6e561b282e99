package ctmc

// The numbers by which the methods give way to each other. They decide the time taken, and whether a bound
// is proved or estimated, but never whether it holds. Work is counted in dense operations.
//
// No benchmark is on record as having set any one value. Each group names the models that fail or slow down
// when its method is switched off, which are the ones to time after a change. Those called crew,
// philosophers and workshop are in bench/solver.py.

// Work. No benchmark set these.
const (
	trivialWork = 2e6  // not worth trying to save
	modestWork  = 4e9  // worth spending on a proof, where an estimate would be quicker
	defaultWork = 5e11 // a few minutes' worth, after which a method gives up
	stepCost    = 4    // of an edge in a step of uniformization
	sparseCost  = 12   // of a sparse update in elimination
	cycleCost   = 200  // of an edge in a cycle of multilevel aggregation
)

// Sizes of components. No benchmark set these.
const (
	smallComponent  = 128     // states up to which elimination costs next to nothing
	modestComponent = 1 << 14 // states below which it is tried early
	largeComponent  = 1 << 17 // states beyond which its memory counts
	thinSize        = 5       // states and edges for each state, up to which a chain is like a line or a sheet
	denseSize       = 10      // and beyond which its elimination fills in
)

// Memory and threads. Crew 13 and philosophers 16 depend on the codes and their windows.
const (
	worthCoding          = 1 << 15       // states from which edges are kept as codes of two bytes
	worthOpening         = BlockRows / 4 // rows that pay for unpacking the windows of their block
	chunkRows            = 2048          // rows in a parallel task
	stretch              = 1 << 14       // states whose exit rates are found at a time
	parallelLevel        = 4 * chunkRows // states from which a BFS level is swept on all threads
	parallelStep         = 8 * chunkRows // states from which a step of a DTMC uses all threads
	packedUniformization = 8 * chunkRows // states from which uniformization keeps the packed rows
	panel                = 32            // dense rows that stay in the cache while others are updated from them
	shortRow             = 64            // columns below which a library call for a dense row does not pay
)

// Gauss-Seidel. Crew depends on the sweeps that scatter, and philosophers on those that gather.
const (
	mostScatterSweeps = 30      // before the edges are reversed
	slowScatter       = 0.35    // the part of the flow that such a sweep may keep
	damping           = 0.985   // keeps a part of each term in place, so that a periodic chain converges too
	firstCheck        = 8       // sweeps before the first look for a better way
	mostSweeps        = 1 << 20 // before it gives up
	impatientSweeps   = 256     // or where the answer is only a help
	roughTolerance    = 0.3     // the relative error below which an answer is still a help

	mostUnderflowSweeps        = 1 << 11 // to show that the states which underflow are soon left
	underflowSweepsToEliminate = 32      // of those, before elimination may try
)

// Moves of the pivot. The Courier protocol among PIPE's examples loses its proof without them.
const (
	mostPivotMoves = 4
	littleFlow     = 1e-3 // the part of the flow in a sweep below which a pivot takes too little
	pivotGain      = 100  // how much more another state must take
	pivotDrift     = 4    // or by what factor the pivot's part must have fallen since the last check
)

// Fast cycles. The chains of TestLongRunOfIndependentUnits lose their proof without them.
const (
	strongEdge      = 0.05  // the part of the fastest rate from which an edge counts for a cycle
	weakEdge        = 0.001 // and for a large cycle, if that finds none
	cycleRounds     = 3     // of cycles among cycles
	largestCycle    = 128   // states that a sweep eliminates at once
	mostBlockSweeps = 200
	slowBlockSweep  = 0.9 // the part of the flow that such a sweep may keep
)

// When Gauss-Seidel lets elimination and multilevel aggregation try. The chain of three speeds in
// TestLongRunOfIndependentUnits depends on the second, and TestLongLine and TestSheet on the first.
const (
	// An iteration has stalled if its error is above stalledError, and since the last check neither the
	// error nor the spread of the factors has fallen by its gain.
	stalledError      = 0.01
	stalledErrorGain  = 4
	stalledSpreadGain = 5

	stuckSweeps     = 64  // from which a stalled iteration with little flow is stuck
	thinStuckSweeps = 128 // or one of a thin chain, whatever its flow

	sweepsToEliminate       = 256
	sweepsToEliminateModest = 32 // in a modest component
	sweepsToAggregate       = 4096

	alternativeWork = 8    // that another method may take, as a multiple of what the sweeps have taken
	lineWork        = 1000 // that a thin chain may take for each state, before its edges are reversed
	fewestCycles    = 60   // that multilevel aggregation is allowed
	coarsest        = 48   // states that it leaves to elimination

	// Where an estimate will do, multilevel aggregation comes first.
	sweepsToEstimate        = 128
	stalledSweepsToEstimate = 16
	slowFactor              = 0.99 // of a sweep, above which the lower count holds
	worthAggregating        = 4 * smallComponent
	estimateWork            = 400 // in place of alternativeWork
)

// Nested dissection. Two queues in a row with room for 200 take over ten times as long without it.
const (
	worthPlanning = 1 << 12 // states from which it saves time and memory
	mostPlans     = 4       // each of which ends with another state
	hubDegree     = 64      // neighbours beyond which a state is kept to the end
	smallestPart  = 12      // states that are not cut further
	narrowLine    = 32      // the width up to which a part is eliminated from its far end
)

// Transients. The row "crew 10, within" depends on truncation and on steady-state detection, and
// TestStiffTransientWithoutSquaring on extrapolation.
const (
	aperiodic       = 1.02             // the rate of uniformization over the fastest exit rate
	detectEvery     = 32               // steps of a small chain for each try of steady-state detection
	worthTruncating = 10 * trivialWork // work from which the improbable states are left out
	truncationJumps = 100              // and the jumps up to the horizon that this needs

	extrapolationSteps = 4000 // of uniformization that extrapolation costs at the least
	alikeRates         = 200  // the ratio of rates up to which a chain is expected to settle
	settlingSteps      = 200  // within which it does so, for each step at the slowest rate
)
