package present

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"faultnet/internal/option"
	"faultnet/internal/output"
	"faultnet/petri"
	"faultnet/safety"
	"faultnet/solve"
)

// shown gives the first rows that have figures, and says what became of the others.
func shown[T any](s *Section, rows []T, most int, noun string, errOf func(T) error) []T {
	kept := slices.DeleteFunc(slices.Clone(rows), func(row T) bool { return errOf(row) != nil })
	if i := slices.IndexFunc(rows, func(row T) bool { return errOf(row) != nil }); i >= 0 {
		s.Remarks = append(s.Remarks, fmt.Sprintf("The ranking is incomplete: it lacks %d of %s (%v).",
			len(rows)-len(kept), Counted(len(rows), noun), errOf(rows[i])))
	}
	if len(kept) > most {
		s.Remarks = append(s.Remarks, fmt.Sprintf("These are the first %d of %d; %s changes that.",
			most, len(kept), option.Top))
	}
	return kept[:min(most, len(kept))]
}

// unlessZero gives a figure of a row that lacks rates, where a zero tells nothing.
func unlessZero(e safety.Estimate) string {
	if math.Abs(e.Value) <= e.Error {
		return Unknown
	}
	return Estimate(e, 4)
}

// approximation explains a ranking whose figures come from cut sets.
func approximation(source string) []string {
	if source == "" {
		return nil
	}
	return []string{"The model is too large to be solved again for each row, so these figures come from " + source + ". " +
		"Their errors are estimated, not proved. The rows are ranked by the lower ends of their intervals, " +
		"and rows whose intervals overlap may belong in another order."}
}

// Sensitivities is the table of the first few.
func Sensitivities(r *safety.Ranking[safety.Sensitivity], most int) Section {
	s := Section{Title: "Sensitivity to each rate, probability and delay"}
	s.Table = output.NewTable("Parameter", "Value", "Elasticity", "Slope", "Position")
	rows := shown(&s, r.Rows, most, "parameter", func(row safety.Sensitivity) error { return row.Err })
	for _, row := range rows {
		elasticity := safety.Estimate{Value: row.Elasticity, Error: row.ElasticityError}
		value, growth, slope := Digits(row.Value, 6), Estimate(elasticity, 4), Estimate(row.Slope, 4)
		if row.Missing {
			value = Unknown
		}
		if row.Unknown {
			growth, slope = Unknown, unlessZero(row.Slope)
		}
		s.Table.Add(row.Parameter, value, growth, slope, Position(row.Origin))
	}
	s.Remarks = append(s.Remarks, "If a parameter grows by one per cent, "+
		"the measure grows by about as many per cent as the elasticity says. "+
		"The slope is the derivative of the measure by the parameter.")
	s.Remarks = append(s.Remarks, approximation(r.Approximation)...)
	if len(r.Rows) == 0 {
		s.Remarks = []string{"No named rate, probability or delay can affect the measure."}
	}
	return s
}

// Importances is the table of the first few.
func Importances(r *safety.Ranking[safety.Importance], most int) Section {
	s := Section{Title: "Importance of components"}
	s.Table = output.NewTable("Component", "Fussell-Vesely", "Birnbaum", "Risk achievement", "Risk reduction")
	rows := shown(&s, r.Rows, most, "component", func(row safety.Importance) error { return row.Err })
	for _, row := range rows {
		if row.Unknown {
			s.Table.Add(row.Component, Unknown, unlessZero(row.Birnbaum), Unknown, Unknown)
			continue
		}
		achievement := safety.Estimate{Value: row.Achievement, Error: row.AchievementError}
		reduction := safety.Estimate{Value: row.Reduction, Error: row.ReductionError}
		s.Table.Add(row.Component, Estimate(row.FussellVesely, 4), Estimate(row.Birnbaum, 4), Estimate(achievement, 4),
			Estimate(reduction, 4))
	}
	s.Remarks = append(s.Remarks, "Fussell-Vesely is the share of the risk that would go if the component never failed, "+
		"and risk reduction is the factor by which the risk would then fall. "+
		"Risk achievement is the factor by which the risk grows if the component has failed permanently. "+
		"Birnbaum is the difference between the probabilities in these two cases.")
	s.Remarks = append(s.Remarks, approximation(r.Approximation)...)
	if len(r.Rows) == 0 {
		s.Remarks = []string{"No component has a fault that leads to the condition."}
	}
	return s
}

func share(part, whole solve.Result) string {
	if part.Err != nil || whole.Err != nil || whole.Value == 0 || part.Value == 0 {
		return ""
	}
	return Digits(100*part.Value/whole.Value, warranted(RelativeError(part)+RelativeError(whole), 3)) + "%"
}

// Causes gives the cut sets and, if there are probabilities to rank them by, the sequences.
func Causes(c *safety.Causes, notes *Notes) []Section {
	if c.Result.Unknown || c.Kind != petri.Within {
		return []Section{CutSets(c, notes)}
	}
	return []Section{CutSets(c, notes), sequences(c)}
}

// CutSets is the table of the cut sets.
func CutSets(c *safety.Causes, notes *Notes) Section {
	s := Section{Title: "Minimal cut sets"}
	quantity := "Probability"
	if c.Kind == petri.PerHour || c.Kind == petri.PerFlightHour {
		quantity = "Per hour"
	}
	s.Table = output.NewTable("Causes", quantity, "Share", "Size", "Bound", "Missing rates")
	someRates := slices.ContainsFunc(c.CutSets, func(set safety.CutSet) bool { return len(set.Unquantified) < len(set.Causes) })
	for _, set := range c.CutSets {
		causes, value := strings.Join(set.Causes, ", "), Value(set.Result)
		if set.Causes == nil {
			causes = "none is needed"
		}
		if set.Unquantified != nil {
			value = Unknown
			set.Result.Bound = ""
		}
		lacking := ""
		if someRates {
			lacking = strings.Join(set.Unquantified, ", ")
		}
		s.Table.Add(causes, value, share(set.Result, c.Result), strconv.Itoa(len(set.Causes)), Trust(set.Result), lacking)
	}
	marks := cmp.Or(notes.Marks(Raising(c.Result.Caveats)), "the warnings")
	more := "The system may have more: see " + marks + "."
	switch {
	case c.Complete && c.Found == 0:
		s.Remarks = []string{"No combination of causes leads to the condition."}
		return s
	case c.Complete && c.Found == len(c.CutSets):
		s.Remarks = []string{"The list is complete."}
	case c.Complete:
		s.Remarks = []string{fmt.Sprintf("These are the likeliest %d of all %d; %s changes that.",
			len(c.CutSets), c.Found, option.Top)}
	case c.Exhaustive && c.Found == 0:
		s.Remarks = []string{"The model has no cut sets for the condition, but the system may have some: see " + marks + "."}
		return s
	case c.Exhaustive && c.Found == len(c.CutSets):
		s.Remarks = []string{"These are all the cut sets of what is modelled. " + more}
	case c.Exhaustive:
		s.Remarks = []string{fmt.Sprintf("These are the first %d of the %d cut sets of what is modelled; %s changes that. %s",
			len(c.CutSets), c.Found, option.Top, more)}
	case c.Result.Unknown:
		s.Remarks = []string{fmt.Sprintf("These are the smallest %d of %d that were found, and there may be more; "+
			"%s widens the search.", len(c.CutSets), c.Found, option.Top)}
	case c.Floor >= 1:
		s.Remarks = []string{fmt.Sprintf("These are the likeliest %d of %d that were solved, and there may be more; "+
			"%s widens the search.", len(c.CutSets), c.Found, option.Top)}
	default:
		s.Remarks = []string{fmt.Sprintf("These are the likeliest %d of %d that were solved, and there may be more; "+
			"%s widens the search. "+
			"Without repair, each of the others is estimated at no more than %s.", len(c.CutSets), c.Found, option.Top,
			Digits(c.Floor, 2))}
	}
	if c.Result.Unknown {
		s.Remarks = append(s.Remarks, "The smallest come first. A cut set of size 1 is a single point of failure.")
		return s
	}
	if r := c.Result; r.Optimistic != nil && *r.Optimistic != r.Value {
		s.Remarks = append(s.Remarks, "The model leaves an order of events open, and these figures are for one such order.")
	}
	s.Remarks = append(s.Remarks, "The probability of a cut set is that of the failure if only these faults occur, "+
		"while repairs go on. "+
		"Cut sets overlap, so shares need not add up to 100%.")
	return s
}

// sequences is the table of the sequences.
func sequences(c *safety.Causes) Section {
	s := Section{
		Title: "Likeliest sequences", Table: output.NewTable("Events", "Failures on demand", "Probability", "Share", "Bound"),
	}
	for _, q := range c.Sequences {
		s.Table.Add(strings.Join(q.Events, " → "), strings.Join(q.Draws, ", "), Value(q.Result), share(q.Result, c.Result),
			Trust(q.Result))
	}
	if c.Unordered > 0 {
		s.Remarks = append(s.Remarks, fmt.Sprintf("Likelier sequences may lie in %s whose orders were too many or too costly "+
			"to solve.",
			Counted(c.Unordered, "cut set")))
	} else if len(c.Sequences) == 0 {
		s.Remarks = append(s.Remarks, "No sequence has a probability above zero.")
	}
	return s
}
