package modular

// The numbers by which the methods give way to each other, or give up. No benchmark is on record as having set
// any one value. A group that names a test of package faulttree takes many times as long there without its method.

// State-space truncation of a chain: TestLargeRepairedTree.
const (
	firstStage  = 30_000 // states that are not worth saving on
	stageGrowth = 4      // the factor by which each further stage is larger
)

// Static modules as single lifetimes: TestPriorityOverLargeModules.
const (
	worthCollapsing   = 12     // nodes that it must save
	modestChain       = 50_000 // states up to which a chain is still preferred, for its proof,
	modestChainBytes  = 200 * modestChain
	mostNetworkStates = 4 * modestChain
)

// mostLiftWork bounds the causes times the nodes for which common causes are lifted: TestCommonTrigger.
const mostLiftWork = 3_000_000

// A mean time comes from one chain or one network within these sizes, and else from a quadrature.
const (
	fewNodes         = 120
	fewStates        = 1000
	fewNetworkStates = 64
	mostPieces       = 20_000 // of the quadrature
)

// cycleStates is the product of its events' states from which a tree that one inspection renews is not left to its net:
// TestLargeInspectedTree.
const cycleStates = 50_000

// Symmetry.
const (
	colourRounds = 20
	mostImages   = 120 // of a state under the swaps that cross others
)

// Limits.
const (
	mostCases  = 4096        // joint cases of a block
	mostPhases = 1_000_000   // tests in a mission, or flights in a cycle
	mostEffort = 400_000_000 // of a network, which is about half a minute
)
