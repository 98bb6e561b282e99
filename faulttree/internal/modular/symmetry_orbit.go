package modular

import (
	"bytes"
	"slices"

	"faultnet/internal/graph"
)

// swap is a symmetry that is its own inverse: pairs of nodes, in the order in which they are compared.
type swap [][2]int

func (pairs swap) apply(s []byte) {
	for _, p := range pairs {
		s[p[0]], s[p[1]] = s[p[1]], s[p[0]]
	}
}

// symmetry picks one of the images of a state. Any will do, but the same for all is best.
//
// Swaps of like subtrees, nested or apart, sort a state. Swaps that cross those, as the columns of
// a table cross its rows, cannot, so their images are tried one by one.
type symmetry struct{ sorting, crossing []swap }

func newSymmetry(swaps []swap, nodes int) (y symmetry) {
	moves := make([][]int, nodes) // the swaps that move each node
	for i, pairs := range swaps {
		for _, p := range pairs {
			moves[p[0]], moves[p[1]] = append(moves[p[0]], i), append(moves[p[1]], i)
		}
	}
	crossed, order := make([][]int, len(swaps)), make([]int, len(swaps))
	for i, pairs := range swaps {
		common := map[int]int{}
		for _, p := range pairs {
			for _, j := range slices.Concat(moves[p[0]], moves[p[1]]) {
				common[j]++
			}
		}
		for j, shared := range common {
			if shared < 2*min(len(pairs), len(swaps[j])) && commute(pairs, swaps[j]) {
				crossed[i] = append(crossed[i], j)
			}
		}
		order[i] = i
	}
	family := make([]int, len(swaps)) // how many subtrees it and its like permute; the largest gains most from sorting
	for i, pairs := range swaps {
		if crossed[i] != nil {
			family[i] = orbit(swaps, moves, pairs[0][0], func(j int) bool {
				return len(swaps[j]) == len(pairs) && !slices.Contains(crossed[i], j)
			})
		}
	}
	slices.SortStableFunc(order, func(i, j int) int { return family[j] - family[i] })
	sorts := make([]bool, len(swaps))
	for _, i := range order {
		sorts[i] = !slices.ContainsFunc(crossed[i], func(j int) bool { return sorts[j] })
		if sorts[i] {
			y.sorting = append(y.sorting, swaps[i])
		} else {
			y.crossing = append(y.crossing, swaps[i])
		}
	}
	return y
}

// orbit counts the images of a node under some of the swaps.
func orbit(swaps []swap, moves [][]int, node int, chosen func(swap int) bool) int {
	return len(graph.Reach(func(v int) (images []int) {
		for _, j := range moves[v] {
			if chosen(j) {
				images = append(images, swaps[j][slices.IndexFunc(swaps[j], func(p [2]int) bool {
					return p[0] == v || p[1] == v
				})][:]...)
			}
		}
		return images
	}, node))
}

// commute tells whether b maps each pair of a to a pair of a.
func commute(a, b swap) bool {
	image, partner := map[int]int{}, map[int]int{}
	for _, p := range a {
		image[p[0]], image[p[1]], partner[p[0]], partner[p[1]] = p[0], p[1], p[1], p[0]
	}
	for _, p := range b {
		image[p[0]], image[p[1]] = p[1], p[0]
	}
	return !slices.ContainsFunc(a, func(p [2]int) bool {
		other, moved := partner[image[p[0]]]
		return !moved || other != image[p[1]]
	})
}

// sort applies swaps as long as one makes the state less.
func (y *symmetry) sort(s []byte) {
	for moved := true; moved; {
		moved = false
		for _, pairs := range y.sorting {
			for i, p := range pairs {
				if first, second := s[p[0]], s[p[1]]; first != second {
					if first > second {
						pairs[i:].apply(s)
						moved = true
					}
					break
				}
			}
		}
	}
}

// images lists the sorted images of a sorted state under the crossing swaps, up to a limit.
func (y *symmetry) images(s []byte) [][]byte {
	found := [][]byte{s}
	for i := 0; i < len(found) && len(found) < mostImages; i++ {
		for _, pairs := range y.crossing {
			image := bytes.Clone(found[i])
			pairs.apply(image)
			y.sort(image)
			if !slices.ContainsFunc(found, func(other []byte) bool { return bytes.Equal(other, image) }) {
				found = append(found, image)
			}
		}
	}
	return found
}
