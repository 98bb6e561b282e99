package pnml

import (
	"cmp"
	"slices"
	"strings"

	"github.com/beevik/etree"

	"faultnet/internal/diag"
	"faultnet/internal/netio"
	"faultnet/internal/structure"
	"faultnet/petri"
)

// plain takes the count out of PIPE's "Colour,n,Colour,n". A net is coloured once two colours occur.
func (r *reader) plain(e *etree.Element, text string) string {
	fields := strings.Split(text, ",")
	if len(fields) == 1 {
		return strings.ReplaceAll(text, "@", ",")
	}
	if first := strings.TrimSpace(fields[0]); len(fields)%2 != 0 || strings.Trim(first, "0123456789") == "" {
		r.Fail(e, "%s is neither a number nor a list of colours and numbers", netio.Quote(text))
		return "1"
	}
	count := "0"
	for pair := range slices.Chunk(fields, 2) {
		colour, value := strings.TrimSpace(pair[0]), strings.TrimSpace(pair[1])
		if value == "0" || value == "" {
			continue
		}
		r.colour = cmp.Or(r.colour, colour)
		if r.colour != colour {
			r.Add(netio.Coloured(r.Doc.Pos(r.net), "it has tokens of several colours"))
		}
		count = strings.ReplaceAll(value, "@", ",")
	}
	return count
}

// definitionOf gives the name of the parameter that PIPE has tied to a node.
func definitionOf(e *etree.Element, key string) string {
	for _, block := range e.SelectElements("toolspecific") {
		if name := netio.Attr(block, key, ""); name != "" {
			return name
		}
	}
	return ""
}

func (r *reader) flag(e *etree.Element, tag string) bool {
	text := strings.ToLower(label(e, tag))
	if text != "" && text != "true" && text != "false" {
		r.Fail(e, "<%s> holds %s, but must be true or false", tag, netio.Quote(text))
	}
	return text == "true"
}

func (r *reader) foreignTiming(e *etree.Element, index int) {
	r.Known(e, "id name graphics toolspecific orientation rate timed infiniteServer priority deterministic delay")
	t, pos := &r.Net.Transitions[index], r.Doc.Pos(e)
	if properties := promProperties(e); properties["distributionType"] != "" {
		r.promTiming(properties, t)
		return
	}
	if e.SelectElement("timed") == nil && e.SelectElement("rate") == nil {
		r.untimed = append(r.untimed, index)
		return
	}
	if class := definitionOf(e, "externalClass"); class != "" {
		r.Fail(e, "%s runs the Java class %s, which is not supported", t.Name, class)
	}
	rate := cmp.Or(definitionOf(e, "rateDefinition"), strings.ReplaceAll(label(e, "rate"), "@", ","), "1")
	switch {
	case r.flag(e, "deterministic"):
		t.Timing, t.Delay = petri.Deterministic, []*petri.Expr{r.Expr(label(e, "delay"), netio.Real, pos, "delay")}
	case r.flag(e, "timed"):
		t.Timing, t.Rate = petri.Exponential, r.Expr(rate, netio.Real, pos, "rate")
		if r.flag(e, "infiniteServer") {
			t.Servers = petri.InfiniteServers
			r.Warnf(pos, "the rate of %s is multiplied by its enabling degree; PIPE 2.5 ignores infinite servers, "+
				"and PIPE 4 ignores their rate", t.Name)
		}
	default:
		if e.SelectElement("timed") == nil {
			r.Assume(pos, "%s has a rate but does not say whether it is timed; it is taken as immediate, as in PIPE", t.Name)
		}
		t.Rate = r.Expr(rate, netio.Real, pos, "weight")
		t.Priority = r.Int(strings.TrimPrefix(cmp.Or(label(e, "priority"), "1"), "Default,"), pos, "priority")
	}
}

func promProperties(e *etree.Element) map[string]string {
	properties := map[string]string{}
	for _, block := range e.SelectElements("toolspecific") {
		if netio.Attr(block, "tool", "") == "StochasticPetriNet" {
			for _, p := range block.SelectElements("property") {
				properties[netio.Attr(p, "key", "")] = strings.TrimSpace(p.Text())
			}
		}
	}
	return properties
}

var promTimings = map[string]petri.Timing{
	"DETERMINISTIC": petri.Deterministic, "UNIFORM": petri.Uniform, "NORMAL": petri.Normal, "LOGNORMAL": petri.LogNormal,
}

func (r *reader) promTiming(properties map[string]string, t *petri.Transition) {
	pos, kind := structure.Pos(t.Origin), properties["distributionType"]
	if kind == "IMMEDIATE" {
		t.Rate = r.Expr(cmp.Or(properties["weight"], "1"), netio.Real, pos, "weight")
		t.Priority = r.Int(cmp.Or(properties["priority"], "0"), pos, "priority")
		return
	}
	var numbers []*petri.Expr
	for text := range strings.SplitSeq(properties["distributionParameters"], ";") {
		numbers = append(numbers, r.Expr(text, netio.Real, pos, "parameter"))
	}
	if timing, ok := promTimings[kind]; ok {
		t.Timing, t.Delay = timing, numbers
	} else if kind == "EXPONENTIAL" && len(numbers) == 1 {
		t.Timing, t.Rate = petri.Exponential, netio.Quotient(petri.Const(1), numbers[0])
		r.Assume(pos, "the parameter of the exponential transition %s is taken as its mean delay", t.Name)
	} else {
		r.Errorf(pos, "the distribution %s of %s is not supported", netio.Quote(kind), t.Name)
	}
}

var promUnits = map[string]string{"milliseconds": "ms", "seconds": "s", "minutes": "min", "hours": "h", "days": "d", "years": "y"}

// finishTiming settles what concerns all transitions.
func (r *reader) finishTiming() {
	var names []string
	for _, i := range r.untimed {
		t := &r.Net.Transitions[i]
		t.Timing, names = petri.Exponential, append(names, t.Name)
	}
	if len(names) > 0 {
		r.Assume(r.Doc.Pos(r.transitions[r.untimed[0]]),
			"the file gives no timing for %s; each is taken as exponential with rate 1", diag.Few(names, 5))
	}
	properties := promProperties(r.net)
	r.Net.TimeUnit = cmp.Or(r.Net.TimeUnit, promUnits[strings.ToLower(properties["timeUnit"])])
	timed, general := 0, false
	for _, t := range r.Net.Transitions {
		if t.Timing != petri.Immediate {
			timed, general = timed+1, general || t.Timing > petri.Exponential
		}
	}
	policy := strings.ToLower(properties["executionPolicy"])
	if policy != "" && timed > 1 && !strings.Contains(policy, "enabling") && (general || !strings.Contains(policy, "race")) {
		r.Fail(r.net, "the execution policy %q is not supported, only a race with enabling memory", policy)
	}
}
