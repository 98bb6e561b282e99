// Package petri holds a stochastic Petri net, its expressions and its measures.
// It knows nothing of AADL or of any file format.
//
// # Firing
//
// A transition has concession when its guard holds, every input and test place has at least the
// arc's weight, every inhibitor place has less than the arc's weight, and no place would pass its
// capacity. Weights are evaluated in the marking before the firing. A rate or an immediate
// transition's weight that is zero disables the transition.
//
// A marking in which an immediate transition has concession is vanishing, and takes no time. Of
// those with the largest priority, one fires, chosen in proportion to the weights. In any other
// marking, called tangible, the timed transitions race. Measures see tangible markings only,
// unless Net.CountVanishing is set.
//
// # Derived places
//
// A derived place has one token while its condition holds and none otherwise, in every marking,
// vanishing ones too. Transitions may test it or be inhibited by it, but never move its token.
// Derived places may depend on each other in a loop if the loop passes only through And, Or and
// AtLeast; they then take the least fixed point.
package petri
