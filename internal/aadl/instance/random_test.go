package instance_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"faultnet/internal/aadl/aadltest"
)

// Each component has four wires out, in the nested group o, and four in, in the group i.
// There are three ways to declare i.
const bundles = `feature group Pair features x: out event port; y: out event port; end Pair;
	feature group Four features l: feature group Pair; r: feature group Pair; end Four;
	feature group Back inverse of Four end Back;
	feature group Own features l: feature group inverse of Pair; r: feature group inverse of Pair; inverse of Four end Own;
	system N0 features o: feature group Four; i: feature group inverse of Four; end N0;
	system N1 features o: feature group Four; i: feature group Back; end N1;
	system N2 features o: feature group inverse of Back; i: feature group Own; end N2;`

// A connection joins two bundles of one level, and with them the wires that lie below each.
var levels = []struct{ bundles, below []string }{
	{[]string{""}, wires},
	{[]string{".l", ".r"}, []string{".x", ".y"}},
	{wires, []string{""}},
}

var wires = []string{".l.x", ".l.y", ".r.x", ".r.y"}

// wiring is a random hierarchy, as AADL text and as a graph of single wires.
type wiring struct {
	*rand.Rand
	decls   []string
	next    map[string][]string
	outputs []string
}

// body makes the inside of the component at a path, which is empty for the root and else ends in a dot.
func (w *wiring) body(path string, depth int) string {
	text, count := "subcomponents ", 1+w.IntN(3)
	for n := range count {
		child, classifier := fmt.Sprintf("%sc%d.", path, n), fmt.Sprintf("N%d", w.IntN(3))
		if depth > 0 && w.IntN(3) > 0 {
			inside := w.body(child, depth-1)
			classifier += fmt.Sprintf(".v%d", len(w.decls))
			w.decls = append(w.decls, fmt.Sprintf("system implementation %s %s end %[1]s;", classifier, inside))
		}
		for _, wire := range wires {
			w.outputs = append(w.outputs, child+"o"+wire)
		}
		text += fmt.Sprintf("c%d: system %s; ", n, classifier)
	}
	text += "connections "
	for n := range 1 + w.IntN(4) {
		from, to := fmt.Sprintf("c%d.o", w.IntN(count)), fmt.Sprintf("c%d.i", w.IntN(count))
		if kind := w.IntN(3); path != "" && kind == 0 {
			from = "i"
		} else if path != "" && kind == 1 {
			to = "o"
		}
		level := levels[w.IntN(3)]
		from, to = from+level.bundles[w.IntN(len(level.bundles))], to+level.bundles[w.IntN(len(level.bundles))]
		for _, wire := range level.below {
			w.next[path+from+wire] = append(w.next[path+from+wire], path+to+wire)
		}
		forms := []string{"k%d: feature %s -> %s; ", "k%d: feature %s <-> %s; ", "k%d: feature %[3]s <-> %[2]s; "}
		text += fmt.Sprintf(forms[w.IntN(3)], n, from, to)
	}
	return text
}

// connections lists the ways from each output that nothing feeds to each input that leads no further.
func (w *wiring) connections() (lines []string) {
	fed := map[string]bool{}
	for _, targets := range w.next {
		for _, target := range targets {
			fed[target] = true
		}
	}
	var walk func(origin, at string)
	walk = func(origin, at string) {
		if w.next[at] == nil && strings.Contains(at, ".i.") {
			lines = append(lines, origin+" -> "+at)
		}
		for _, next := range w.next[at] {
			walk(origin, next)
		}
	}
	for _, output := range w.outputs {
		if !fed[output] {
			walk(output, output)
		}
	}
	slices.Sort(lines)
	return lines
}

func TestRandomGroupsAgreeWithSingleWires(t *testing.T) {
	for seed := range uint64(300) {
		w := &wiring{Rand: rand.New(rand.NewPCG(seed, 0)), next: map[string][]string{}}
		top := w.body("", 3)
		e := example{decls: bundles + strings.Join(w.decls, "\n"), top: top}
		s, err := e.load(t)
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(w.connections(), aadltest.Connections(s)); diff != "" {
			t.Fatalf("seed %d: -want +got:\n%s\n%s", seed, diff, e.text())
		}
	}
}
