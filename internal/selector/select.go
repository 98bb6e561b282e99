package selector

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"faultnet/internal/diag"
	"faultnet/internal/lazyregexp"
	"faultnet/internal/units"
)

// Target is a part, a cause or a parameter that a selector can reach.
type Target struct {
	Name  string
	Short string     // another name for it, as a basic event's stands for its rate
	Kind  units.Kind // what it takes; Plain if that is not known
	// Spare marks one that a selector reaches only by its own name, or if it reaches nothing else.
	Spare bool
	// Divided marks a cause that has no one value, but one for each error type or each parameter of its lifetime.
	Divided bool
	Constants
}

// Constants are the property constants that a value comes from.
type Constants struct {
	Names []string // as "Set::Name"
	Use   Use
}

// Use says how a value follows from a constant.
type Use uint8

// The uses.
const (
	Same     Use = iota
	Inverse      // the constant is the mean time of a rate
	Indirect     // it is only one of several numbers that make the value
)

// Scope is all that selectors can reach.
type Scope struct {
	Targets []Target
	// Types gives the classifiers of each component by its path, as "Pkg::Type.impl", with their ancestors.
	Types map[string][]string
	What  string // names a target in messages

	named map[string][]int // by their names in lower case
}

// Selection is what a selector reaches.
type Selection struct {
	Text    string
	Targets []int // ascending
	// Exact says that the text is the name of its one target.
	Exact bool
	// ByConstant says that the text is a property constant.
	ByConstant bool
}

// IsPattern tells a term with a wildcard.
func IsPattern(term string) bool { return strings.ContainsAny(term, "*?") }

// compile gives the form of the names that fit a pattern, in any letter case. A ? stands for one character of a
// name and a * for any number of them. A * at the start, or alone between dots, spans dots too.
func compile(pattern string) *regexp.Regexp {
	var form strings.Builder
	for i, r := range pattern {
		switch {
		case r == '*' && (i == 0 || pattern[i-1] == '*' || strings.HasPrefix(pattern[i-1:], ".*.")):
			form.WriteString(".*")
		case r == '*':
			form.WriteString(`[^.]*`)
		case r == '?':
			form.WriteString(`[^.]`)
		default:
			form.WriteString(regexp.QuoteMeta(string(r)))
		}
	}
	return regexp.MustCompile("(?i)^" + form.String() + "$")
}

// Select finds the targets of a selector. A term that reaches none is an error.
func (s *Scope) Select(text string, log *diag.Log) (Selection, error) {
	terms := strings.Split(text, ",")
	if s.byName(text) != nil { // a net may have any names
		terms = []string{text}
	}
	found := Selection{Text: text}
	for _, term := range terms {
		term = strings.TrimSpace(term)
		targets := s.byName(term)
		found.Exact = len(targets) == 1 && len(terms) == 1
		if targets != nil {
			s.warnOfType(term, targets, log)
		} else if targets = s.byConstant(term); targets != nil {
			found.ByConstant = len(terms) == 1
		} else if targets = s.byKind(term); targets == nil {
			return found, s.unknown(term)
		}
		found.Targets = append(found.Targets, targets...)
	}
	slices.Sort(found.Targets)
	found.Targets = slices.Compact(found.Targets)
	return found, nil
}

func (s *Scope) byName(term string) []int {
	if s.named == nil {
		s.named = map[string][]int{}
		for i, t := range s.Targets {
			for _, name := range slices.Compact([]string{t.Name, t.Short}) {
				if key := strings.ToLower(name); name != "" {
					s.named[key] = append(s.named[key], i)
				}
			}
		}
	}
	alike := s.named[strings.ToLower(term)]
	for _, is := range []func(Target) bool{
		func(t Target) bool { return t.Name == term }, func(t Target) bool { return t.Short == term },
	} {
		if i := slices.IndexFunc(alike, func(i int) bool { return is(s.Targets[i]) }); i >= 0 {
			return alike[i : i+1]
		}
	}
	return alike
}

// where lists the targets that pass a test, and the spare ones only if no other does.
func (s *Scope) where(test func(Target) bool) []int {
	var found, spare []int
	for i, t := range s.Targets {
		switch {
		case !test(t):
		case t.Spare:
			spare = append(spare, i)
		default:
			found = append(found, i)
		}
	}
	if found == nil {
		return spare
	}
	return found
}

func (s *Scope) byConstant(term string) []int {
	return s.where(func(t Target) bool {
		return slices.ContainsFunc(t.Names, func(name string) bool { return spells(term, name) })
	})
}

// spells tells whether a text is a qualified name, with or without its package or property set.
func spells(text, qualified string) bool {
	return strings.EqualFold(text, qualified) || strings.EqualFold(text, qualified[strings.LastIndexByte(qualified, ':')+1:])
}

var subscript = lazyregexp.New(`\[\d+\]`)

// byKind finds the targets of a pattern, of a whole array or of a component type.
func (s *Scope) byKind(term string) []int {
	if !IsPattern(term) {
		return s.where(func(t Target) bool {
			return strings.Contains(t.Name, "[") && strings.EqualFold(term, subscript().ReplaceAllString(t.Name, "")) ||
				s.hasType(t.Name, term) || t.Short != "" && s.hasType(t.Short, term)
		})
	}
	form := compile(term)
	if found := s.where(func(t Target) bool { return t.Short != "" && form.MatchString(t.Short) }); found != nil {
		return found
	}
	return s.where(func(t Target) bool { return t.Name != "" && form.MatchString(t.Name) })
}

// hasType tells whether a term is a name with a component type in place of the component's path.
func (s *Scope) hasType(name, term string) bool {
	for end := 0; end <= len(name) && s.Types != nil; end++ {
		rest := name[end:]
		if end == 0 && name != "" {
			rest = "." + name
		}
		start := len(term) - len(rest)
		if rest != "" && rest[0] != '.' || start <= 0 || !strings.EqualFold(term[start:], rest) {
			continue
		}
		if slices.ContainsFunc(s.Types[name[:end]], func(classifier string) bool { return spells(term[:start], classifier) }) {
			return true
		}
	}
	return false
}

// warnOfType speaks up where a part is named as its type is, and other parts have that type too.
func (s *Scope) warnOfType(term string, named []int, log *diag.Log) {
	if s.Targets[named[0]].Name == term || s.Types == nil {
		return
	}
	if ofType := s.byKind(term); ofType != nil && !slices.Equal(ofType, named) {
		log.Warnf(diag.Pos{}, "%s is read as %s alone; for all components of that type, put its package in front, as in Pkg::%s",
			term, s.Targets[named[0]].Name, term)
	}
}

// namesShown is how many names a message lists.
const namesShown = 5

func (s *Scope) unknown(term string) error {
	var names, longer []string
	for _, t := range s.Targets {
		if !t.Spare && t.Name != "" {
			names = append(names, t.Name)
		}
	}
	form := compile(strings.TrimPrefix(term, "*"))
	for _, name := range names {
		first, last := strings.IndexByte(name, '.'), strings.LastIndexByte(name, '.')
		if first > 0 && (form.MatchString(name[:last]) || form.MatchString(name[first+1:])) {
			longer = append(longer, name)
		}
	}
	hint := diag.Suggest(term, names)
	if hint == "" && longer == nil {
		longer = names
	}
	if longer != nil {
		hint = "; there are " + diag.Few(longer, namesShown)
	}
	if IsPattern(term) {
		return fmt.Errorf("%s matches no %s%s", term, s.What, hint)
	}
	return fmt.Errorf("the model has no %s %s%s", s.What, cmp.Or(term, `""`), hint)
}

// Names gives the names of some targets.
func (s *Scope) Names(targets []int) []string {
	names := make([]string, len(targets))
	for i, target := range targets {
		names[i] = s.Targets[target].Name
	}
	return names
}

// Winners gives, for each target that is reached, the most specific of the selections that reach it: its own
// name, else the one that reaches only a part of what each other does. Of two that reach the same, that with
// more letters wins. Two that merely overlap are an error, unless they agree.
func (s *Scope) Winners(selections []Selection, agree func(a, b int) bool) (map[int]int, error) {
	letters := func(a Selection) int { return len(a.Text) - strings.Count(a.Text, "*") - strings.Count(a.Text, "?") }
	breadth := func(a Selection) int {
		if a.Exact {
			return 0
		}
		return len(a.Targets)
	}
	order := make([]int, len(selections))
	for i := range order {
		order[i] = i
	}
	compare := func(a, b int) int {
		x, y := selections[a], selections[b]
		return cmp.Or(cmp.Compare(breadth(x), breadth(y)), cmp.Compare(letters(y), letters(x)))
	}
	slices.SortStableFunc(order, compare)
	winners, settled := map[int]int{}, map[[2]int]bool{}
	for _, i := range order {
		for _, target := range selections[i].Targets {
			first, taken := winners[target]
			if !taken {
				winners[target] = i
			}
			if pair := [2]int{first, i}; !taken || settled[pair] {
				continue
			}
			isPart := isSubset(selections[first].Targets, selections[i].Targets) && compare(first, i) < 0
			if !isPart && !agree(first, i) {
				return nil, fmt.Errorf("%s and %s both reach %s and differ, and neither is more specific; name it by itself",
					selections[first].Text, selections[i].Text, s.Targets[target].Name)
			}
			settled[[2]int{first, i}] = true
		}
	}
	return winners, nil
}

func isSubset(part, whole []int) bool {
	return !slices.ContainsFunc(part, func(x int) bool {
		_, found := slices.BinarySearch(whole, x)
		return !found
	})
}
