package graph

import (
	"reflect"
	"slices"
	"testing"
)

// The cycle 0-1 leads to the cycle 2-3 and to the end 4.
var twoCycles = [][]int{{1}, {0, 4, 2}, {3}, {2}, nil}

func TestClosedComponents(t *testing.T) {
	var found [][]int
	ClosedComponents(twoCycles, func(members []int, closed bool) {
		if closed {
			found = append(found, slices.Sorted(slices.Values(members)))
		}
	})
	if want := [][]int{{4}, {2, 3}}; !reflect.DeepEqual(found, want) {
		t.Errorf("the closed components are %v, want %v", found, want)
	}
	if c := ComponentOf(twoCycles); c[0] != c[1] || c[2] != c[3] || c[0] == c[2] || c[4] != 4 {
		t.Errorf("the components are %v", c)
	}
}

func TestReach(t *testing.T) {
	if got, want := Reach(func(v int) []int { return twoCycles[v] }, 1, 1), []int{1, 0, 4, 2, 3}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
