// Package graph holds algorithms on graphs and partitions that know nothing of models: [Reach], strongly connected
// [Components], independent [Modules], [UnionFind], and partition refinement by colours ([RefineColours]) and by [Signatures].
package graph
