package layout

import (
	"image"
	"slices"
	"strings"
	"testing"

	"faultnet/internal/nettest"
)

func TestNothingOverlaps(t *testing.T) {
	for seed := range uint64(60) {
		net := nettest.Random(seed, nettest.Shape{Components: 1 + int(seed%9), Coupling: 0.6, Immediate: 0.2, Decades: 1})
		var labels []Label
		var components []string
		for _, p := range net.Places {
			components = append(components, p.Origin.Component)
		}
		for _, transition := range net.Transitions {
			components = append(components, transition.Origin.Component)
		}
		for i := range components {
			labels = append(labels, Label{strings.Repeat("a", 1+i*7%30), strings.Repeat("b", i*5%20)})
		}
		d := Draw(net, labels)
		var taken []image.Rectangle
		for node, at := range slices.Concat(d.Places, d.Transitions) {
			frame := d.Clusters[slices.IndexFunc(d.Clusters, func(c Cluster) bool { return c.Name == components[node] })].Frame
			for i, box := range Boxes(at, labels[node]) {
				if slices.ContainsFunc(taken, box.Overlaps) || !box.In(frame) {
					t.Fatalf("seed %d: node %d overlaps another or leaves its frame", seed, node)
				}
				taken = append(taken, box)
				if slices.ContainsFunc(d.Arcs, func(a Arc) bool {
					own := i == 0 && (a.Path[0] == at || a.Path[len(a.Path)-1] == at)
					return !own && crosses(a.Path, box)
				}) {
					t.Fatalf("seed %d: an arc crosses node %d or its label", seed, node)
				}
			}
		}
		for i, c := range d.Clusters {
			if slices.ContainsFunc(d.Clusters[:i], func(other Cluster) bool { return other.Frame.Overlaps(c.Frame) }) {
				t.Fatalf("seed %d: frames overlap", seed)
			}
		}
	}
}
