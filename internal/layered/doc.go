// Package layered lays a graph out in layers from top to bottom (Sugiyama, Tagawa and Toda 1981), the same way
// every time. It serves the nodes of a net, the frames around them, and block diagrams.
//
// [Arrange] turns the edges that close a cycle, gives each node a layer, orders each layer so that few edges
// cross, and moves each node towards its neighbours. Nodes do not overlap. An edge that passes a layer has a lane
// there, and slants only between layers, so it crosses no node. The exception is a graph that would need more
// than mostLanes lanes, whose longest edges go straight.
package layered
