package dft

import (
	"math"
	"strconv"
	"strings"

	"faultnet/internal/option"
	"faultnet/petri"
)

// event reads the key=value pairs of a basic event. A value runs up to the next key.
func (r *reader) event(n *Node, words []token) {
	seen := map[string]bool{}
	for len(words) > 0 {
		end := 2
		for end < len(words) && (end+1 == len(words) || !words[end+1].is("=")) {
			end++
		}
		key := strings.ToLower(words[0].text)
		if end == 2 {
			r.log.Errorf(words[0].pos, "%s of %q has no value", key, n.Name)
			return
		}
		parts := make([]string, end-2)
		for i, part := range words[2:end] {
			parts[i] = part.text
			if i > 0 && part.pos.Line > words[i+1].pos.Line && part.quoted {
				r.log.Errorf(part.pos, "a \";\" seems to be missing before %q", part.text)
				return
			}
		}
		if seen[key] {
			r.log.Errorf(words[0].pos, "%q gives %s twice", n.Name, key)
			return
		}
		seen[key] = true
		if !r.attribute(n, words[0], token{text: strings.Join(parts, " "), pos: words[2].pos}) {
			return
		}
		words = words[end:]
	}
	r.checkLifetime(n)
}

func (r *reader) attribute(n *Node, key, value token) bool {
	word := strings.ToLower(key.text)
	if word == "scale" {
		word = Scale.String()
	}
	for a := range galileoAttributes {
		if word == a.String() {
			return r.give(n, a, value)
		}
	}
	v, isNumber := number(value.text)
	switch {
	case word == "table":
		return r.table(n, value)
	case word == "phases" && isNumber && v >= 1 && v <= maxPhases && v == math.Floor(v):
		n.Phases = int(v)
	case word == "phases":
		r.log.Errorf(value.pos, "phases of %q must be a whole number from 1 to %d, not %q", n.Name, maxPhases, value.text)
		return false
	case (word == "repl" || word == "cov") && isNumber && v == 1:
	case word == "cov" && isNumber && v == 0:
		r.log.Warnf(key.pos, "cov=0 of %q is read as \"no coverage model\", as Storm and DFTCalc read it", n.Name)
	case word == "interval" && isNumber && v >= 0 && v == math.Floor(v):
		n.Threshold = int(min(v, maxPhases))
		if v == 0 { // as in DFTCalc, the event can be renewed, but only its failure can be seen
			n.Threshold = maxPhases
		}
	case word == "interval":
		r.log.Errorf(value.pos, "interval of %q must be the number of one of its phases, not %q", n.Name, value.text)
		return false
	default:
		r.refuse(n, key, value)
		return false
	}
	return true
}

func (r *reader) refuse(n *Node, key, value token) {
	meaning, known := map[string]string{
		"cov": "imperfect coverage", "repl": "replication", "prio": "a repair priority",
		"maintain": "maintenance", "aph": "a phase-type lifetime in another file",
	}[strings.ToLower(key.text)]
	if known {
		r.log.Errorf(key.pos, "%s=%s of %q is %s, which is not supported", key.text, value.text, n.Name, meaning)
	} else {
		r.log.Errorf(key.pos,
			"unknown attribute %q; the attributes are lambda, phases, prob, shape, rate, mean, stddev, table, dorm, "+
				"repair, res and interval", key.text)
	}
}

func number(text string) (float64, bool) {
	v, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	mantissa, _, _ := strings.Cut(strings.ToLower(text), "e")
	underflow := v == 0 && strings.ContainsAny(mantissa, "123456789")
	return v, err == nil && !underflow && !math.IsNaN(v) && !math.IsInf(v, 0)
}

// give reads a number, or arithmetic on the declared parameters.
func (r *reader) give(n *Node, a Attribute, value token) bool {
	if v, ok := number(value.text); ok {
		r.tree.Give(n, a, petri.Const(v))
		return true
	}
	e, err := r.symbols.Expr(value.text)
	plain := err == nil && e.Op != petri.OpConst
	e.Walk(func(part *petri.Expr) { plain = plain && part.Op != petri.OpDeadlock })
	if !plain {
		r.log.Errorf(value.pos, "%s of %q must be a number in range, or arithmetic on what \"param\" declares, not %q", a,
			n.Name, value.text)
		return false
	}
	r.tree.Give(n, a, e)
	return true
}

// table reads "0:0.3,500:0.7".
func (r *reader) table(n *Node, value token) bool {
	var steps []Step
	last := Step{Time: -1}
	for row := range strings.SplitSeq(value.text, ",") {
		left, right, _ := strings.Cut(row, ":")
		time, okTime := number(left)
		failed, okFailed := number(right)
		if !okTime || !okFailed || time < 0 || time <= last.Time || failed < last.Failed || failed > 1 {
			r.log.Errorf(value.pos, "the table of %q needs TIME:PROBABILITY pairs such as 0:0.3,500:0.7, "+
				"with times that rise and probabilities that never fall and stay within 1; %q is none", n.Name, row)
			return false
		}
		last = Step{Time: time, Failed: failed}
		steps = append(steps, last)
	}
	r.tree.Tabulate(n, steps)
	return true
}

func (r *reader) checkLifetime(n *Node) {
	laws := 0
	for _, has := range []bool{n.Has(Lambda), n.Has(Shape), n.Has(Mean), n.Table != nil, n.Has(Prob) && !n.Has(Lambda)} {
		if has {
			laws++
		}
	}
	var fault string
	switch {
	case n.Has(Shape) != n.Has(Scale):
		fault = "needs both shape and rate for a Weibull lifetime; an exponential rate is lambda"
	case n.Has(Mean) != n.Has(Stddev):
		fault = "needs both mean and stddev for a log-normal lifetime"
	case laws != 1:
		fault = "needs exactly one lifetime: lambda, prob, shape and rate, mean and stddev, or table"
	case n.Phases > 1 && !n.Has(Lambda):
		fault = "has phases, which need lambda"
	case n.Has(Prob) && n.Has(Lambda) && r.tree.Dialect == Storm:
		fault = "has both prob and lambda, which Storm forbids; with " + option.Dialect.With("dftcalc") +
			", prob is the chance of ever failing"
	case n.Table != nil && n.Has(Repair):
		fault = "has a table and repair, which is not supported"
	case n.Has(Res) && (!n.Has(Lambda) && !n.Has(Prob) || n.Phases > 1) && !isConstant(r.tree, n, Res, 0):
		fault = "has res, which is supported only with prob, or with lambda and one phase"
	default:
		return
	}
	r.log.Errorf(n.Pos, "%q %s", n.Name, fault)
}
