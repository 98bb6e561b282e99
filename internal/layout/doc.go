// Package layout draws a net on a grid, the same way every time.
//
// Each node has a cell of its own, with room for its name above and a number below. Nodes between
// which tokens flow form a block that runs from left to right, blocks of one component form a
// cluster, and clusters are packed in rows. An arc is straight where that crosses no node or label,
// and otherwise follows the gaps between the cells.
package layout
