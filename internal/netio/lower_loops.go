package netio

import (
	"slices"

	"faultnet/petri"
)

// loop collects the rules of derived places that depend on each other.
type loop struct {
	places      map[int]bool // the derived places, and the gates between them
	depends     map[*petri.Expr]bool
	mark, clear []rule
}

// reaches tells whether a condition reads the loop.
func (l *loop) reaches(e *petri.Expr) bool {
	result, ok := l.depends[e]
	if !ok {
		result = e.Op == petri.OpTokens && l.places[e.Index] || slices.ContainsFunc(e.Args, l.reaches)
		l.depends[e] = result
	}
	return result
}

func (l *loop) add(mark []rule, empty rule) {
	l.mark, l.clear = append(l.mark, mark...), append(l.clear, empty)
	for _, p := range empty.take {
		l.places[p] = true
	}
}

// buildLoop adds gates that are only marked. A copy of each input notices when that input is lost,
// and has the whole loop emptied.
func (c *circuit) buildLoop(places []int, conditions map[int]*petri.Expr) {
	l := &loop{places: map[int]bool{}, depends: map[*petri.Expr]bool{}}
	for _, p := range places {
		l.places[p] = true
	}
	c.loop = l
	for _, p := range places {
		o := c.undo(p)
		c.drive(p, c.clause(conditions[p], o), o)
	}
	c.loop = nil

	o := owner{c.net.Places[places[0]].Name, c.net.Places[places[0]].Origin}
	reset := c.place(o, ".reset", 1)
	for i := range l.clear {
		l.clear[i].when = []literal{{place: reset, k: 1}}
	}
	var watch []rule
	for _, input := range l.inputs() {
		who, _ := c.mention(input.place, o)
		seen := c.place(o, ".input."+who, 1)
		name := owner{c.net.Places[seen].Name, o.origin}
		watch = append(watch,
			rule{owner: name.with(".off"), when: []literal{input.negated(), {reset, 1, true}}, take: []int{seen},
				put: []int{reset}},
			rule{owner: name.with(".on"), when: []literal{input, {seen, 1, true}}, put: []int{seen}})
	}
	done := []rule{{owner: o.with(".emptied"), take: []int{reset}}}
	c.rules = append(c.rules, slices.Concat(l.clear, done, watch, l.mark)...)
	c.settle(slices.Concat(watch, l.mark))
	for p := range l.places {
		c.flickers[p] = true
	}
}

// inputs lists what the loop reads from outside itself.
func (l *loop) inputs() []literal {
	var inputs []literal
	seen := map[literal]bool{}
	for _, r := range l.mark {
		for _, input := range r.when {
			if !l.places[input.place] && !seen[input] {
				seen[input] = true
				inputs = append(inputs, input)
			}
		}
	}
	return inputs
}
