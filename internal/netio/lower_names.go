package netio

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"faultnet/netfile"
	"faultnet/petri"
)

// Naming says which identifiers a format takes. All are a letter, then letters, digits and "_".
// They are unique in a file, whatever their kind and letter case.
type Naming struct {
	Longest  int    // zero means any length
	Usual    int    // the length to which names are cut, unless their last word needs more; zero means Longest
	Reserved string // words with spaces between them, in any letter case
}

// leastKept is the length to which a word may be cut.
const leastKept = 3

// namer hands out identifiers.
type namer struct {
	Naming
	taken map[string]bool
	tried map[string]int // the last number given to each clashing name
}

func newNamer(rules Naming) *namer {
	n := &namer{rules, map[string]bool{}, map[string]int{}}
	for word := range strings.FieldsSeq(strings.ToLower(rules.Reserved)) {
		n.taken[word] = true
	}
	return n
}

func isLetter(c rune) bool { return 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' }

func words(name string) []string {
	return strings.FieldsFunc(name, func(c rune) bool { return !isLetter(c) && (c < '0' || c > '9') && c != '_' })
}

// claim gives a name as it is, if the format takes it and it is free.
func (n *namer) claim(name string) string {
	if w := words(name); len(w) != 1 || w[0] != name || !isLetter(rune(name[0])) ||
		n.Longest > 0 && len(name) > n.Longest || n.taken[strings.ToLower(name)] {
		return ""
	}
	n.taken[strings.ToLower(name)] = true
	return name
}

// derive makes an identifier that recalls a name. The name may start with the path of its component.
func (n *namer) derive(name, component string) string {
	parts := words(name)
	path := len(parts) - 1
	for path > 0 && !isLetter(rune(parts[path][0])) { // a time or a count goes with the word before it
		path--
	}
	if component != "" && strings.HasPrefix(name, component+".") {
		path = min(path, len(words(component)))
	}
	if len(parts) == 0 || !isLetter(rune(parts[0][0])) {
		parts, path = append([]string{"n"}, parts...), path+1
	}
	head := min(path, strings.Count(name, "("), 1) // the kind of a measure
	longest := n.Longest
	if n.Usual > 0 { // with room for the kind and one word of the path
		longest = min(longest, max(n.Usual, (head+1)*(leastKept+1)+len(parts[len(parts)-1])))
	}
	base := shorten(parts, head, path, longest)
	id := n.claim(base)
	for id == "" {
		n.tried[base]++
		suffix := fmt.Sprint("_", n.tried[base]+1)
		if n.Longest > 0 {
			id = n.claim(shorten(parts, head, path, min(longest, n.Longest-len(suffix))) + suffix)
		} else {
			id = n.claim(base + suffix)
		}
	}
	return id
}

// shorten joins words within a length. The words before the index path are cut first: the longest lose letters, and
// then the outer ones go, from the index head on. Only then are the other words cut, and the last of them last.
func shorten(parts []string, head, path, longest int) string {
	fits := func() bool { return longest == 0 || len(strings.Join(parts, "_")) <= longest }
	parts = slices.Clone(parts)
	cut := func(some []string) {
		for keep := longest; keep >= leastKept && !fits(); keep-- {
			for i, word := range some {
				some[i] = abbreviate(word, keep)
			}
		}
	}
	cut(parts[:path])
	for ; path > head+1 && !fits() && isLetter(rune(parts[1][0])); path-- {
		parts = slices.Delete(parts, head, head+1)
	}
	cut(parts[:len(parts)-1])
	cut(parts)
	joined := strings.Join(parts, "_")
	if !fits() {
		return "n" + joined[len(joined)-longest+1:]
	}
	return joined
}

// abbreviate gives the start of a word. A digit or a capital at its end stays, since siblings tend to differ there.
func abbreviate(word string, length int) string {
	if len(word) <= length {
		return word
	}
	if last := word[len(word)-1]; last < 'a' && last != '_' {
		return word[:length-1] + string(last)
	}
	return word[:1] + strings.TrimRight(word[1:length], "_")
}

// result names the elements. Those that can keep their name do, whatever comes before them.
func (r *rewriter) result() *Lowered {
	result := &Lowered{Net: r.net, Instructions: r.Instructions, transient: r.Transient}
	all := r.net.Measures
	r.net.Measures = nil
	for i, m := range all {
		if r.stored[i] {
			r.net.Measures = append(r.net.Measures, m)
		} else {
			result.Unstored = append(result.Unstored, m)
		}
	}
	var full []string
	add := func(kind, name, inNet string, origin petri.Origin) {
		full = append(full, name)
		result.Names = append(result.Names, netfile.Name{Kind: kind, InNet: inNet, Origin: origin})
	}
	for i, p := range r.net.Places {
		if i < len(r.source.Places) {
			add("place", p.Name, p.Name, p.Origin)
		} else {
			add("place", p.Name, "", p.Origin)
		}
	}
	for _, t := range r.net.Transitions {
		add("transition", t.Name, r.copyOf[t.Name], t.Origin)
	}
	for _, p := range r.net.Parameters {
		add("parameter", p.Name, p.Name, p.Origin)
	}
	for _, m := range r.net.Measures {
		add("measure", m.Name, m.Name, petri.Origin{})
	}
	n, ids := newNamer(r.Names), make([]string, len(full))
	for i, name := range full {
		ids[i] = n.claim(name)
	}
	for i, name := range full {
		if ids[i] == "" {
			ids[i] = n.derive(name, result.Names[i].Origin.Component)
		}
		result.Names[i].InFile = ids[i]
	}
	result.Places, ids = ids[:len(r.net.Places)], ids[len(r.net.Places):]
	result.Transitions, ids = ids[:len(r.net.Transitions)], ids[len(r.net.Transitions):]
	result.Parameters, result.Measures = ids[:len(r.net.Parameters)], ids[len(r.net.Parameters):]
	result.Warnings = r.log.Warnings()
	return result
}

// WarnUnstored tells of each measure that only faultnet will find in the file.
func (r *Lowered) WarnUnstored(target string) {
	for _, m := range r.Unstored {
		if isCondition(m.Kind) && m.Expr.Op == petri.OpTokens {
			r.Warnf("%s cannot store the measure %s; its condition holds while place %s is marked",
				target, m.Name, r.Places[m.Expr.Index])
		} else {
			r.Warnf("%s cannot store the measure %s", target, m.Name)
		}
	}
}

// Renamed gives the net's places, transitions and parameters under their identifiers.
func (r *Lowered) Renamed() *petri.Net {
	net := clone(r.Net)
	net.Conditions, net.Measures = nil, nil
	for i, id := range r.Places {
		net.Places[i].Name = id
	}
	for i, id := range r.Transitions {
		net.Transitions[i].Name = id
	}
	for i, id := range r.Parameters {
		net.Parameters[i].Name = id
	}
	return net
}

// Identifier gives what a name becomes if no other is in its way.
func (rules Naming) Identifier(name string) string {
	n := newNamer(rules)
	return cmp.Or(n.claim(name), n.derive(name, ""))
}

// Identifier gives a name for the net as a whole.
func Identifier(name string) string { return newNamer(Naming{}).derive(cmp.Or(name, "net"), "") }
