package greatspn

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"faultnet/internal/netio"
	"faultnet/internal/structure"
	"faultnet/netfile"
	"faultnet/petri"
)

var (
	editorSyntax = &netio.Syntax{
		Forms: netio.Forms(map[petri.Op]string{
			petri.OpTokens: "#%s", petri.OpEq: "(%s==%s)", petri.OpNe: "(%s!=%s)",
			petri.OpNot: "(!%s)", petri.OpAnd: "(%s && %s)", petri.OpOr: "(%s || %s)",
			petri.OpMin: "Min[%s,%s]", petri.OpMax: "Max[%s,%s]", petri.OpIf: "If[%s,%s,%s]",
		}),
		Truth: [2]string{"False", "True"}, Whole: true,
	}
	// solverSyntax is what all of GreatSPN's solvers take in a .def file.
	solverSyntax = &netio.Syntax{
		Forms: netio.Forms(map[petri.Op]string{
			petri.OpTokens: "#%s", petri.OpEq: "(%s=%s)", petri.OpNe: "(%s/=%s)",
			petri.OpNot: "(~%s)", petri.OpAnd: "(%s & %s)", petri.OpOr: "(%s | %s)",
		}),
		Truth: [2]string{"(0=1)", "(1=1)"}, Whole: true,
	}
)

const reserved = "a abs acos act acts all asin atan binomial cn call card ceil cos e exp fba factorial false floor " +
	"fract fromlist " +
	"fromtable fromtimetable if infinite log max min mod prob_ta pow round s sin sqrt subclass tan true z agent circular clock d " +
	"enum ever in is ordered subset unordered when with x i r p diracdelta rect uniform triangular erlang truncatedexp pareto reset"

// target describes GreatSPN, whose expressions stand in measures and in the given roles only.
func target(net *petri.Net, options netfile.Options, syntax *netio.Syntax, roles ...netio.Role) *netio.Target {
	return &netio.Target{
		Name: "GreatSPN",
		Says: func(role netio.Role, e *petri.Expr) bool {
			if role == netio.Condition {
				return syntax.Says(petri.Apply(petri.OpNot, e), false)
			}
			return slices.Contains(roles, role) &&
				syntax.Says(petri.Apply(petri.OpAdd, e), role == netio.Multiplicity || role == netio.Reward)
		},
		Stores: func(m petri.Measure) bool {
			return m.Kind == petri.Steady || m.Kind == petri.Mean || m.Kind == petri.Formula && netio.Linear(m.Expr) ||
				m.Kind == petri.Throughput && net.Transitions[m.Transition].Timing == petri.Exponential
		},
		Timings: []petri.Timing{petri.Deterministic, petri.Uniform, petri.Erlang},
		Phases:  options.Phases, Instructions: options.Instructions,
		Servers: func(int) bool { return true },
		Names:   netio.Naming{Reserved: reserved},
	}
}

// notation writes the expressions of a prepared net.
type notation struct {
	*netio.Lowered
	netio.Printer
}

func newNotation(r *netio.Lowered, syntax *netio.Syntax) notation {
	return notation{r, netio.Printer{Syntax: syntax, Places: r.Places, Parameters: r.Parameters}}
}

func (n *notation) distribution(t *petri.Transition) string {
	switch t.Timing {
	case petri.Uniform:
		return fmt.Sprintf("Uniform[%s, %s]", n.Real(t.Delay[0]), n.Real(t.Delay[1]))
	case petri.Erlang:
		return fmt.Sprintf("Erlang[%s, %s]", n.Real(t.Delay[1]), n.Count(t.Delay[0]))
	default:
		return fmt.Sprintf("I[%s]", n.Real(t.Delay[0]))
	}
}

// measure writes a sum of multiples of results, which is all that GreatSPN's grammar allows.
func (n *notation) measure(m petri.Measure) string {
	var sum strings.Builder
	n.terms(&sum, m, 1)
	if text, positive := strings.CutPrefix(sum.String(), " + "); positive {
		return text
	}
	return "0.0 P{" + n.Truth[1] + "}" + sum.String()
}

func (n *notation) terms(sum *strings.Builder, m petri.Measure, factor float64) {
	if m.Kind == petri.Formula {
		n.formula(sum, m.Expr, m.Parts, factor)
		return
	}
	if factor < 0 {
		sum.WriteString(" - ")
	} else {
		sum.WriteString(" + ")
	}
	if math.Abs(factor) != 1 {
		sum.WriteString(netio.Decimal(math.Abs(factor)) + " ")
	}
	switch m.Kind {
	case petri.Steady:
		sum.WriteString("P{" + n.Condition(m.Expr) + "}")
	case petri.Mean:
		sum.WriteString("E{" + n.Count(m.Expr) + "}")
	default:
		sum.WriteString("X{" + n.Transitions[m.Transition] + "}")
	}
}

func (n *notation) formula(sum *strings.Builder, e *petri.Expr, parts []petri.Measure, factor float64) {
	switch {
	case e.Op == petri.OpConst:
		n.terms(sum, petri.Measure{Kind: petri.Steady, Expr: petri.Bool(true)}, factor*e.Value)
	case e.Op == petri.OpPart:
		n.terms(sum, parts[e.Index], factor)
	case e.Op == petri.OpMul && e.Args[0].Op == petri.OpConst:
		n.formula(sum, e.Args[1], parts, factor*e.Args[0].Value)
	case e.Op == petri.OpMul:
		n.formula(sum, e.Args[0], parts, factor*e.Args[1].Value)
	case e.Op == petri.OpSub:
		n.formula(sum, e.Args[0], parts, factor)
		n.formula(sum, e.Args[1], parts, -factor)
	default:
		for _, arg := range e.Args {
			n.formula(sum, arg, parts, factor)
		}
	}
}

// warnOfLimits tells what GreatSPN's numerical solver will refuse.
func warnOfLimits(r *netio.Lowered) {
	r.WarnUnstored("GreatSPN")
	g := structure.Explore(r.Net, structure.SmallBudget)
	if _, loop := g.Classes(); loop {
		r.Warnf("immediate transitions form a loop, which GreatSPN's DSPN-Tool refuses")
	}
	if a, b, found := g.ConcurrentDelays(r.Net); found {
		r.Warnf("the delays of %s and %s can run at once, so GreatSPN can only simulate this net",
			r.Transitions[a], r.Transitions[b])
	}
}
