package interpret

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// dice draws a model. Each model uses a random few of the features, so that some stay simple.
type dice struct {
	*rand.Rand
	features map[string]bool
	richness float64
	slots    int
}

func newDice(seed int) *dice {
	r := rand.New(rand.NewPCG(uint64(seed), 1))
	return &dice{Rand: r, features: map[string]bool{}, richness: 0.1 + 0.5*r.Float64()}
}

func (d *dice) chance(p float64) bool { return d.Float64() < p }

// maybe is true with chance p in the models that have the feature.
func (d *dice) maybe(feature string, p float64) bool {
	if _, known := d.features[feature]; !known {
		d.features[feature] = d.chance(d.richness)
	}
	return d.features[feature] && d.chance(p)
}

func (d *dice) slot() int {
	d.slots++
	return d.slots
}

func (d *dice) fraction() float64 { return float64(5+d.IntN(90)) / 100 }

func pick[T any](d *dice, from []T) T { return from[d.IntN(len(from))] }

// formula is a condition over atoms of either annex.
type formula[A any] struct {
	op   string // empty for an atom
	k    int
	args []*formula[A]
	atom A
}

func atom[A any](a A) *formula[A] { return &formula[A]{atom: a} }

func join[A any](op string, args ...*formula[A]) *formula[A] { return &formula[A]{op: op, args: args} }

func drawFormula[A any](d *dice, depth int, ops []string, draw func() A) *formula[A] {
	if depth == 0 || !d.maybe("operators", 0.6) {
		return atom(draw())
	}
	f := &formula[A]{op: pick(d, ops)}
	n := 2 + d.IntN(2)
	switch f.op {
	case "not":
		n = 1
	case "and", "or":
	default:
		f.k, depth = 1+d.IntN(n-1), 1
	}
	for range n {
		f.args = append(f.args, drawFormula(d, depth-1, ops, draw))
	}
	return f
}

// holds evaluates the formula. A missing one holds.
func (f *formula[A]) holds(exclusive bool, value func(A) bool) bool {
	if f == nil {
		return true
	}
	n := 0
	for _, arg := range f.args {
		if arg.holds(exclusive, value) {
			n++
		}
	}
	switch f.op {
	case "and", "all":
		return n == len(f.args)
	case "or":
		return n == 1 || n > 1 && !exclusive
	case "ormore":
		return n >= f.k
	case "orless":
		return n <= f.k
	case "all -":
		return n == len(f.args)-f.k
	case "not":
		return n == 0
	}
	return value(f.atom)
}

func (f *formula[A]) atoms() (all []A) {
	if f == nil {
		return nil
	}
	if f.op == "" {
		return []A{f.atom}
	}
	for _, arg := range f.args {
		all = append(all, arg.atoms()...)
	}
	return all
}

func (f *formula[A]) String() string {
	if f == nil {
		return ""
	}
	var args []string
	for _, arg := range f.args {
		if arg.op == "" {
			args = append(args, arg.String())
		} else {
			args = append(args, "("+arg.String()+")")
		}
	}
	list := "(" + strings.Join(args, ", ") + ")"
	switch f.op {
	case "":
		return fmt.Sprint(f.atom)
	case "and", "or":
		return strings.Join(args, " "+f.op+" ")
	case "not":
		return "not " + args[0]
	case "all":
		return "all " + list
	case "all -":
		return fmt.Sprintf("all - %d %s", f.k, list)
	}
	return fmt.Sprintf("%d %s %s", f.k, f.op, list)
}

// lines are declarations whose order means nothing.
type lines []string

func (l *lines) add(format string, args ...any) { *l = append(*l, fmt.Sprintf(format, args...)) }

// printer writes declarations as they were drawn or, with a source of chance, shuffled.
type printer struct{ *rand.Rand }

func (p printer) order(l lines) lines {
	l = slices.Clone(l)
	if p.Rand != nil {
		p.Shuffle(len(l), func(i, j int) { l[i], l[j] = l[j], l[i] })
	}
	return l
}

func (p printer) section(head string, l lines) string {
	if len(l) == 0 {
		return ""
	}
	return head + "\n    " + strings.Join(p.order(l), "\n    ") + "\n"
}

func enclose(head, body, tail string) string {
	if body == "" {
		return ""
	}
	return head + "\n" + body + tail + "\n"
}

// schedule says who reacts first: all that a party depends on settles before it.
type schedule struct {
	reaches [32][32]bool
	// ranks picks among parties that race. Without them, all are alike.
	ranks []int
	raced bool
	open  bool // the model has come to a point that the interpreter cannot judge
}

func (o *schedule) depend(from, to int) {
	for a := range o.reaches {
		for b := range o.reaches {
			if (a == from || o.reaches[a][from]) && (b == to || o.reaches[to][b]) {
				o.reaches[a][b] = true
			}
		}
	}
}

// choose gives the moves of the parties whose turn it is.
func (o *schedule) choose(ready [][]move) []move {
	var turn []int
	for b, moves := range ready {
		waits := len(moves) == 0
		for a := range ready {
			waits = waits || len(ready[a]) > 0 && o.reaches[a][b] && !o.reaches[b][a]
		}
		if !waits && (turn == nil || o.reaches[b][turn[0]]) {
			turn = append(turn, b)
		}
	}
	return o.race(ready, turn)
}

func (o *schedule) race(ready [][]move, turn []int) []move {
	if o.raced = o.raced || len(turn) > 1; len(turn) > 1 && o.ranks != nil {
		turn = []int{slices.MinFunc(turn, func(a, b int) int { return o.ranks[a] - o.ranks[b] })}
	}
	var moves []move
	for _, b := range turn {
		moves = append(moves, ready[b]...)
	}
	return moves
}

// toss draws a slot: 1 for yes and 2 for no. It is 0 while it is not drawn.
func toss(s state, slot int, p float64) []move {
	return []move{{s.with(slot, 1), p}, {s.with(slot, 2), 1 - p}}
}
