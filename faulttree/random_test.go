package faulttree

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"faultnet/solve"
)

var (
	seeds = flag.Int("seeds", 40, "how many random trees each test tries")
	keep  = flag.String("keep", "", "write the random trees into this `folder`, for comparison with other tools")
)

// recipe says what a random tree may have.
type recipe struct{ repair, general, copies, trigger, negation bool }

type grower struct {
	*rand.Rand
	recipe
	lines, nodes, primaries []string
}

func (g *grower) pick(words ...string) string { return words[g.IntN(len(words))] }

func (g *grower) some(count int) []string {
	var chosen []string
	for _, i := range g.Perm(len(g.nodes))[:min(count, len(g.nodes))] {
		chosen = append(chosen, g.nodes[i])
	}
	return chosen
}

func (g *grower) event() string {
	life := "lambda=" + g.pick("0.5", "1", "1", "2")
	switch n := g.IntN(10); {
	case n == 0:
		life = "prob=" + g.pick("0.3", "0.6")
	case n == 1:
		life += " phases=2"
	case g.general && n == 2:
		return "table=" + g.pick("0:0.1,0.4:0.5", "0.4:0.3,0.7:1") + " dorm=1"
	case g.general && n == 3:
		return "mean=0 stddev=0.8 dorm=" + g.pick("0", "1")
	case g.general && n < 7:
		life = "shape=" + g.pick("0.7", "2", "3.5") + " rate=1.2"
	}
	if g.repair && g.IntN(3) > 0 {
		life += " repair=" + g.pick("1", "3")
	}
	return life + " dorm=" + g.pick("0", "0.5", "1")
}

func (g *grower) gate() string {
	children := g.some(2 + g.IntN(2))
	kind := g.pick("and", "and", "or", "or", "vot2", "pand", "por", "wsp", "wsp", "wsp", g.pick("pand-excl", "por-excl", "sand", "pand"))
	if kind == "wsp" && slices.Contains(g.primaries, children[0]) {
		kind = "and"
	} else if kind == "wsp" {
		g.primaries = append(g.primaries, children[0])
	}
	return kind + " " + strings.Join(children, " ")
}

func (g *grower) add(name, definition string) {
	g.lines, g.nodes = append(g.lines, name+" "+definition+";"), append(g.nodes, name)
}

// randomTree shares nodes freely. With copies, it repeats all but its first event, for symmetry.
func randomTree(seed int, r recipe) string {
	g := &grower{Rand: rand.New(rand.NewPCG(uint64(seed), 8)), recipe: r}
	events, gates := 3+g.IntN(4), 1+g.IntN(4)
	if r.copies || r.general {
		events, gates = 3+g.IntN(2), 1+g.IntN(2)
	}
	g.add("S", g.event())
	for i := 1; i < events; i++ {
		g.add(fmt.Sprintf("E%d_", i), g.event())
	}
	for i := range gates {
		g.add(fmt.Sprintf("G%d_", i), g.gate())
	}
	if r.trigger {
		g.lines = append(g.lines, "P_ lambda=0.3;")
	}
	last := g.nodes[len(g.nodes)-1]
	for i := range g.IntN(3) {
		if r.trigger {
			g.lines = append(g.lines, fmt.Sprintf("L%d_ fdep P_ %s;", i, strings.Join(g.some(4+g.IntN(5)), " ")))
			continue
		}
		kind := g.pick("fdep", "fdep", "fdep", "pdep=0.4", "seq", "mutex")
		g.lines = append(g.lines, fmt.Sprintf("L%d_ %s %s;", i, kind, strings.Join(g.some(2+g.IntN(2)), " ")))
	}
	if r.copies && !slices.Contains(g.primaries, "S") {
		copied := strings.Join(g.lines[1:], "\n")
		return fmt.Sprintf("toplevel T;\nT %s %sa %[2]sb;\n%s\n%s\n%s\n", g.pick("and", "or"), last, g.lines[0],
			strings.ReplaceAll(copied, "_", "_a"), strings.ReplaceAll(copied, "_", "_b"))
	}
	if r.negation {
		g.add("X", "xor "+strings.Join(g.some(2+g.IntN(2)), " "))
		g.add("N", "not "+g.some(1)[0])
		last = g.pick("X", "N")
	}
	top := slices.Compact(slices.Sorted(slices.Values(append(g.some(g.IntN(3)), last))))
	return fmt.Sprintf("toplevel T;\nT %s %s;\n%s\n", g.pick("and", "or"), strings.Join(top, " "), strings.Join(g.lines, "\n"))
}

func eachTree(t *testing.T, count int, r recipe, check func(text string, dialect Dialect)) {
	for seed := range count {
		text := randomTree(seed, r)
		if *keep != "" {
			if err := os.WriteFile(filepath.Join(*keep, fmt.Sprintf("%s-%d.dft", filepath.Base(t.Name()), seed)), []byte(text), 0o600); err != nil {
				t.Fatal(err)
			}
			continue
		}
		dialect := []Dialect{Storm, Storm, DFTCalc}[seed%3]
		if check(text, dialect); t.Failed() {
			t.Fatalf("seed %d, in the dialect of %s:\n%s", seed, dialect, text)
		}
	}
}

// agree checks a result of one method against that of another.
func agree(t *testing.T, method Method, got, want solve.Result) {
	t.Helper()
	const tolerance = 3e-6
	low, high := min(want.Value, optimistic(want)), max(want.Value, optimistic(want))
	switch {
	case got.Err != nil:
		t.Errorf("%s by %s: %v", want.Measure, method, got.Err)
	case method == Net && got.Value >= low*(1-tolerance) && got.Value <= high*(1+tolerance): // it takes one of the open orders
		if want.Optimistic != nil && !slices.ContainsFunc(got.Caveats, isAboutOrder) {
			t.Errorf("%s from the net has no warning of the range %v to %v", want.Measure, low, high)
		}
	case !near(got.Value, want.Value, tolerance) || !near(optimistic(got), optimistic(want), tolerance):
		t.Errorf("%s is %v to %v by %s (%s), but %v to %v by %s",
			want.Measure, got.Value, optimistic(got), method, got.Method, want.Value, optimistic(want), want.Method)
	}
}

func TestMethodsAgreeOnRandomTrees(t *testing.T) {
	for name, r := range map[string]recipe{"plain": {}, "symmetric": {copies: true}, "triggered": {trigger: true}, "repaired": {repair: true}, "negated": {negation: true}, "both": {repair: true, copies: true}} {
		t.Run(name, func(t *testing.T) {
			eachTree(t, *seeds, r, func(text string, dialect Dialect) {
				methods := []Method{Whole, Net}
				if r == (recipe{}) {
					methods = append(methods, Hybrid)
				}
				for _, question := range []string{"within(T, 0.8)", "at(T, 0.8)", "mttf(T)", "steady(T)"} {
					want := attempt(t, read(t, text, Options{Dialect: dialect}), question, solve.Settings{})
					agree(t, Auto, want, want)
					for _, method := range methods {
						agree(t, method, attempt(t, read(t, text, Options{Dialect: dialect, Method: method}), question, solve.Settings{}), want)
					}
					for _, without := range [][]solve.Reduction{{solve.Cone}, {solve.Order}, solve.Reductions()} {
						got := attempt(t, read(t, text, Options{Dialect: dialect}), question, solve.Settings{Without: without})
						agree(t, Method(fmt.Sprint("auto without ", without)), got, want)
					}
				}
			})
		})
	}
}
