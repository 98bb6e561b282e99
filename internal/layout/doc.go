// Package layout draws a net on a grid, the same way every time.
//
// Each node has a cell of its own, with room for its name above and a number below. Nodes between
// which tokens flow form a block that runs from left to right, blocks of one component form a
// cluster, and clusters are packed in rows. Every arc leaves a node to the right and enters one from
// the left, each at its own height. One that does not end in the next column gets tracks of its own
// between the cells, which grow to make room.
package layout
