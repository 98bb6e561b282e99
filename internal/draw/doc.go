// Package draw draws nets, fault trees and block diagrams.
//
// [WriteSVG] and [WriteDOT] draw a net as it is, with nothing lowered.
// A derived place has a dashed rim. An immediate transition is a black bar, an exponential one a white
// box, and any other a grey box. A test arc has no head, an inhibitor arc ends in a circle, and a dotted
// line shows a place that a guard, a rate or a derived place reads. A large net is drawn by its [Parts].
//
// [Tree.Pages] draws a fault tree with the symbols of IEC 61025. It cuts the tree into pieces that fit on A4, joins
// them by transfer symbols, and puts as many on each [Page] as fit. Each gate is drawn once.
//
// [Diagram] draws boxes and arrows as SVG, in layers from left to right.
//
// No picture needs Graphviz, and each is the same every time.
package draw
