// Package picture draws a net as it is, with nothing lowered: as SVG, or as DOT for Graphviz.
//
// A derived place has a dashed rim. An immediate transition is a black bar, an exponential one a white
// box, and any other a grey box. A test arc has no head, an inhibitor arc ends in a circle, and a dotted
// line shows a place that a guard or a rate reads.
package picture
