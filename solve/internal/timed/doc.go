// Package timed is the graph of the tangible markings of a net with general delays. It knows which
// clocks run in each marking and which of them outlive each move, but nothing of their ages.
//
// The graph grows on demand, since the timing may rule out markings that the net alone allows.
package timed
