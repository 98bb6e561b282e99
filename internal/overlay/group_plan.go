package overlay

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"faultnet/internal/diag"
	"faultnet/internal/rulename"
	"faultnet/internal/selector"
	"faultnet/internal/structure"
	"faultnet/petri"
)

const suffixBeta = ".beta"

// Group is a common-cause group. Once it is planned, its Members are the names of causes.
type Group struct {
	selector.CommonCause
	Name      string // if empty, it is made from the members
	Constants selector.Constants
	Origin    petri.Origin

	causes []*Cause
}

// Cause is a failure that can be a member of a group.
type Cause struct {
	Name      string
	Component string
	Drawn     bool        // it has a probability, not a rate
	Number    *petri.Expr // that rate or probability

	transitions []int
	weights     []*petri.Expr // that of each transition's branch, or nil
	betas       []*petri.Expr // of its groups
	taken       float64       // their sum
	lasting     []int         // the places of the common causes from which its own are derived
}

// Causes lists the failures of the net's own, in their order. In an architecture each is a parameter, and in
// the net of another tool an exponential transition.
func (o *Overlay) Causes() []*Cause {
	byParameter := map[int]*Cause{}
	var causes []*Cause
	for i := range o.net.Transitions {
		t := &o.net.Transitions[i]
		number, weight := cmp.Or(t.Rate, petri.Const(1)), (*petri.Expr)(nil)
		if o.architecture == nil {
			if t.Timing == petri.Exponential {
				causes = append(causes, &Cause{Name: t.Name, Number: number, transitions: []int{i}, weights: []*petri.Expr{nil}})
			}
			continue
		}
		if number.Op == petri.OpMul && t.Timing == petri.Exponential {
			number, weight = number.Args[0], number.Args[1]
		}
		if number.Op != petri.OpParam || !o.architecture.Failures[o.net.Parameters[number.Index].Name] {
			continue
		}
		if byParameter[number.Index] == nil {
			p := o.net.Parameters[number.Index]
			byParameter[number.Index] = &Cause{
				Name: p.Name, Component: p.Origin.Component, Number: number, Drawn: t.Timing == petri.Immediate,
			}
		}
		c := byParameter[number.Index]
		c.transitions, c.weights = append(c.transitions, i), append(c.weights, weight)
	}
	for _, parameter := range slices.Sorted(maps.Keys(byParameter)) {
		causes = append(causes, byParameter[parameter])
	}
	order := map[string]int{}
	for i := 0; o.architecture != nil && i < len(o.architecture.Parts); i++ {
		order[o.architecture.Parts[i]] = i
	}
	slices.SortStableFunc(causes, func(a, b *Cause) int { return order[a.Component] - order[b.Component] })
	return causes
}

// planGroups lets a group of the user's replace one of the model that has the same members.
func (o *Overlay) planGroups(texts []string) error {
	var faults diag.Log
	var groups []Group
	scope := &selector.Scope{What: "exponential transition"}
	if o.architecture != nil {
		groups, scope.Types, scope.What = slices.Clone(o.architecture.Groups), o.architecture.Types, "failure with a rate or a probability"
	}
	declared := len(groups)
	for _, text := range texts {
		group, err := selector.ParseCommonCause(text)
		faults.Add(err)
		groups = append(groups, Group{CommonCause: group})
	}
	if faults.Err() != nil || groups == nil {
		return faults.Err()
	}
	causes := o.Causes()
	scope.Targets = o.targetsOf(causes)
	names := map[string]bool{}
	for i, g := range groups {
		written := strings.Join(g.Members, ",")
		if err := o.findMembers(&g, scope, causes); err != nil {
			faults.Errorf(structure.Pos(g.Origin), "the common cause of %s: %v", written, err)
			continue
		}
		same := slices.IndexFunc(o.Groups, func(other Group) bool { return slices.Equal(other.Members, g.Members) })
		switch {
		case same >= 0 && i >= declared && o.Groups[same].Origin.File != "":
			o.log.Warnf(structure.Pos(o.Groups[same].Origin), "the beta of %s is overridden by the one that is given", o.Groups[same].Name)
			o.Groups[same].Beta, o.Groups[same].Constants = g.Beta, selector.Constants{}
		case same >= 0 && g.Name == "":
			faults.Errorf(structure.Pos(g.Origin), "the common cause of %s is given twice", written)
		default:
			g.Name = claim(names, cmp.Or(g.Name, selector.GroupName(g.Members)))
			g.Origin.Rule, g.Origin.Element, g.Origin.Component = rulename.CommonCause, g.Name, "" // it belongs to no part
			o.Groups = append(o.Groups, g)
		}
	}
	return faults.Err()
}

// targetsOf lets an event stand for its one rate, also if that is named after a mode or an error type.
func (o *Overlay) targetsOf(causes []*Cause) []selector.Target {
	targets, rates := make([]selector.Target, len(causes)), map[string]int{}
	for i, c := range causes {
		targets[i].Name = c.Name
		if o.architecture != nil {
			targets[i].Short, targets[i].Constants = o.net.Parameters[c.Number.Index].Origin.Element, o.architecture.Constants[c.Name]
			rates[targets[i].Short]++
		}
	}
	for i := range targets {
		if rates[targets[i].Short] > 1 {
			targets[i].Short = ""
		}
	}
	return targets
}

func (o *Overlay) findMembers(g *Group, scope *selector.Scope, causes []*Cause) error {
	var members []int
	for _, term := range g.Members {
		found, err := scope.Select(term, o.log)
		if err != nil && o.architecture != nil {
			found.Targets, err = o.onlyCauses(term, causes, err)
		}
		if err != nil {
			return err
		}
		members = append(members, found.Targets...)
	}
	slices.Sort(members)
	members = slices.Compact(members)
	g.Members, g.causes = scope.Names(members), nil
	if len(members) < 2 {
		return fmt.Errorf("a group needs two or more members, and this has only %s", g.Members[0])
	}
	takenBy := map[int]*Cause{}
	for _, member := range members {
		c := causes[member]
		g.causes = append(g.causes, c)
		for _, i := range c.transitions {
			t := &o.net.Transitions[i]
			if t.Servers > 1 || t.Servers == petri.InfiniteServers || len(structure.Places(t.Rate)) > 0 {
				return fmt.Errorf("the rate of %s depends on the marking", c.Name)
			}
			for _, place := range placesOf(t.Inputs) {
				if other := takenBy[place]; other != nil && other != c {
					return fmt.Errorf("%s and %s both leave %s, so they cannot occur together", other.Name, c.Name, o.net.Places[place].Name)
				}
				takenBy[place] = c
			}
		}
	}
	return nil
}

// onlyCauses lets a part stand for its one failure. If the term names no part either, the error stays.
func (o *Overlay) onlyCauses(term string, causes []*Cause, unknown error) ([]int, error) {
	parts := o.partScope()
	found, err := parts.Select(term, o.log)
	if err != nil {
		return nil, unknown
	}
	var members []int
	for _, part := range parts.Names(found.Targets) {
		var names []string
		for i, c := range causes {
			if isIn(c.Component, part) {
				members, names = append(members, i), append(names, c.Name)
			}
		}
		if names == nil {
			return nil, errors.New(part + " has no failure with a constant rate or a probability")
		}
		if len(names) > 1 {
			return nil, fmt.Errorf("%s has several failures; name one of %s", part, diag.Few(names, namesShown))
		}
	}
	return members, nil
}

const namesShown = 5
