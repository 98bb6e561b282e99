package petri

import (
	"errors"
	"fmt"
	"strings"
)

// Parser reads expressions and measures in the names of one net. It does not see elements that
// are added to the net later, and is not for use by several goroutines at once.
//
// From the loosest to the tightest, the operators are or; and; not; the comparisons =, !=, <,
// <=, > and >=; + and -; * and /; and the minus sign. The operands are numbers, names, #place,
// $parameter, true, false, deadlock, "k ormore (...)", "k orless (...)", and the functions min,
// max, floor, ceil and if.
//
// A bare name is a condition, else a place, else a parameter. An exact name wins, even over true,
// false and deadlock; else letter case is ignored. "port{A, B}" is "port{A} or port{B}".
// Odd names stand in quotes.
type Parser struct {
	// Mission, if not empty, is the time of at(C) and within(C), such as "10h".
	Mission string

	net     *Net
	resolve func(name string) (*Expr, error)
	bare    bareNames
	// These three are made on first need, as a large net has many names and a measure uses few kinds.
	places, parameters, transitions func() *nameIndex[int]
	measures                        nameIndex[int]
}

// NewParser indexes the names of a net. If resolve is not nil, it is asked for each bare name that
// the net does not have exactly, and returns nil and no error for one that it does not know either.
func NewParser(n *Net, resolve func(name string) (*Expr, error)) *Parser {
	p := &Parser{net: n, resolve: resolve}
	p.bare = bareNames{conditions: n.Conditions, places: n.Places, parameters: n.Parameters}
	p.places = lazyIndex(n.Places, func(e *Place) string { return e.Name })
	p.parameters = lazyIndex(n.Parameters, func(e *Parameter) string { return e.Name })
	p.transitions = lazyIndex(n.Transitions, func(e *Transition) string { return e.Name })
	for i := range n.Measures {
		p.measures.add(n.Measures[i].Name, i)
	}
	return p
}

// Expr reads a number or a condition over the marking.
func (p *Parser) Expr(text string) (*Expr, error) {
	r := p.newReader(text)
	e := r.expr()
	if err := r.finish(); err != nil {
		return nil, err
	}
	return e, nil
}

// name gives the meaning of a bare name.
func (p *Parser) name(name string, quoted bool) (*Expr, error) {
	if e := p.bare.exact(name); e != nil {
		return e, nil
	}
	if e := keywordValue(name); e != nil && !quoted {
		return e, nil
	}
	if base, types, ok := strings.Cut(name, "{"); ok && !quoted {
		return p.typedName(strings.TrimSpace(base), strings.Split(strings.TrimSuffix(types, "}"), ","))
	}
	return p.looseName(name, quoted)
}

func (p *Parser) typedName(base string, types []string) (*Expr, error) {
	choices := make([]*Expr, len(types))
	for i, errorType := range types {
		errorType = strings.TrimSpace(errorType)
		if errorType == "" {
			return nil, errors.New("an error type is missing between the braces")
		}
		var err error
		if choices[i], err = p.name(base+"{"+errorType+"}", true); err != nil {
			return nil, err
		}
	}
	if len(choices) == 1 {
		return choices[0], nil
	}
	return Apply(OpOr, choices...), nil
}

// looseName gives the meaning of a name that the net does not have exactly.
func (p *Parser) looseName(name string, quoted bool) (*Expr, error) {
	if p.resolve != nil {
		if e, err := p.resolve(name); e != nil || err != nil {
			return e, err
		}
	}
	if len(p.bare.all().matches(name)) == 0 {
		if e := keywordValue(strings.ToLower(name)); e != nil && !quoted {
			return e, nil
		}
		if len(p.transitions().matches(name)) > 0 {
			return nil, fmt.Errorf("%[1]s is a transition, not a condition; its measure is throughput(%[1]s)", quoteName(name))
		}
	}
	return p.bare.all().find("name", name)
}

func keywordValue(word string) *Expr {
	switch word {
	case "true", "false":
		return Bool(word == "true")
	case "deadlock":
		return Apply(OpDeadlock)
	default:
		return nil
	}
}
