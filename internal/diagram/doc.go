// Package diagram draws boxes and arrows as SVG, in layers from left to right (Sugiyama, Tagawa and
// Toda 1981). It needs no Graphviz, and draws the same picture every time.
package diagram
