package dft

import "faultnet/internal/diag"

// written is a tree as both writers see it: with the lifetime of each event, and the common cause of each member of a group.
type written struct {
	*Tree
	values []float64
	names  []string
	taken  map[string]bool
	lives  map[*Node]Lifetime
	causes map[int]int
	log    diag.Log
}

// newWritten refuses the tests and groups that neither format can express. The format is for messages.
func newWritten(t *Tree, values []float64, format string, under []int) *written {
	w := &written{Tree: t, values: values, lives: map[*Node]Lifetime{}, causes: map[int]int{}}
	g, _ := Lower(t, values)
	g.Separate()
	for v := range g.Nodes {
		if n := &g.Nodes[v]; n.Op == OpEvent && (n.Role == "" || n.Role == "own") {
			w.lives[n.Source] = n.Life
		}
	}
	for v := range t.Nodes {
		if t.Nodes[v].Kind == CommonCause {
			for _, member := range t.Nodes[v].Children[1:] {
				w.causes[member] = t.Nodes[v].Children[0]
			}
		}
	}
	refused := map[int]bool{}
	for _, v := range under {
		n := &t.Nodes[v]
		if w.lives[n].Missed > 0 {
			w.log.Errorf(n.Pos, "%s cannot express the coverage of the periodic test of %q", format, n.Name)
		}
		if w.lives[n].SeveralTests {
			w.log.Errorf(n.Pos, "%s cannot express the several periodic tests of %q", format, n.Name)
		}
		if cause, grouped := w.causes[v]; grouped && !refused[cause] {
			life, single := w.lives[&t.Nodes[cause]]
			if refused[cause] = !single || life.Shock; refused[cause] {
				w.log.Errorf(n.Pos, "%s cannot express the common cause %s, since its members are not restored together",
					format, t.Nodes[cause].Name)
			}
		}
	}
	return w
}

// factor is the chance that an event with a lifetime can fail at all.
func (w *written) factor(n *Node) float64 {
	if n.hasLifetime() {
		return n.Value(Prob, w.values, 1)
	}
	return 1
}

// newName gives a name like another that is still free.
func (w *written) newName(like string) string {
	if w.taken == nil {
		w.taken = map[string]bool{}
		for _, name := range w.names {
			w.taken[name] = true
		}
	}
	for w.taken[like] {
		like += "_"
	}
	w.taken[like] = true
	return like
}
