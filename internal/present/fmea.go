package present

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"faultnet/internal/diag"
	"faultnet/internal/option"
	"faultnet/internal/output"
	"faultnet/safety"
)

// The lengths at which lists are cut short: in one line, and of lines.
const (
	namesInLine = 3
	linesShown  = 6
)

// figure gives a rate or a criticality in one format, and nothing for NaN.
func figure(x float64) string {
	if math.IsNaN(x) {
		return ""
	}
	return strconv.FormatFloat(x, 'e', 2, 64)
}

// ModeRate gives the rate of a failure mode with its unit, or its probability.
func ModeRate(m *safety.FailureMode, unit string) string {
	if math.IsNaN(m.Rate) || m.Drawn {
		return figure(m.Rate)
	}
	return figure(m.Rate) + "/" + unit
}

// SinglePoint answers whether a failure mode is one.
func SinglePoint(m *safety.FailureMode) string {
	switch {
	case !m.SinglePoint:
		return "no"
	case slices.ContainsFunc(m.Effects, func(e safety.Effect) bool { return e.Decisive && !e.Undecided }):
		return "yes"
	default:
		return "undecided"
	}
}

// EffectNames names the end effects that a failure mode has alone.
func EffectNames(m *safety.FailureMode) (names []string) {
	for _, e := range m.Effects {
		if e.Undecided {
			names = append(names, e.Name+" (undecided)")
		} else {
			names = append(names, e.Name)
		}
	}
	return names
}

// Stops says where the errors of a failure mode stop, and why.
func Stops(m *safety.FailureMode) (stops []string) {
	for i, name := range m.Furthest {
		stops = append(stops, name+" ("+m.Ends[i]+")")
	}
	return stops
}

// Contribution says which end effect a failure mode has together with how many others, and names such others.
func Contribution(c safety.Contribution) string {
	name := c.Name
	if c.Severity != "" {
		name += " (" + c.Severity + ")"
	}
	if len(c.With) == 0 {
		return "perhaps " + name + ", with others"
	}
	return fmt.Sprintf("%s with %d more, such as %s", name, len(c.With), strings.Join(c.With, " + "))
}

// Path joins the steps of a path.
func Path(steps []string) string { return strings.Join(steps, " -> ") }

// FMEASummary says in a few sentences what was analysed and found.
func FMEASummary(f *safety.FMEA) Section {
	single, together, unrated := 0, 0, 0
	for i := range f.Modes {
		switch m := &f.Modes[i]; {
		case m.SinglePoint:
			single++
		case slices.ContainsFunc(m.Contributions, func(c safety.Contribution) bool { return len(c.With) > 0 }):
			together++
		}
		if math.IsNaN(f.Modes[i].Rate) {
			unrated++
		}
	}
	text := fmt.Sprintf("Failure modes: %d. Single points of failure: %d. Others that act together with further failures: %d.",
		len(f.Modes), single, together)
	if unrated > 0 {
		text += fmt.Sprintf(" Without a rate or probability: %d.", unrated)
	}
	return Section{Remarks: append([]string{text}, FMEAWarnings(f)...)}
}

// FMEAWarnings say where the table means less than it seems to.
func FMEAWarnings(f *safety.FMEA) (warnings []string) {
	switch {
	case !slices.ContainsFunc(f.EndEffects, func(e *safety.EndEffect) bool { return !e.Impossible }):
		warnings = append(warnings, "No failure leads to an end effect, so none can be a single point of failure. "+
			"Name the failure of the whole with "+option.State.String()+".")
	case f.Furthest:
		warnings = append(warnings, "No failure state or out propagation of the root depends on its parts, so the end effects are "+
			"the points where errors go no further. "+option.State.String()+" names others.")
	}
	if f.SingleComponents != nil {
		warnings = append(warnings, "Each of these components causes an end effect alone, through several of its own failure modes: "+
			diag.Few(f.SingleComponents, 2*linesShown)+".")
	}
	var initially []string
	for _, e := range f.EndEffects {
		if e.Initially {
			initially = append(initially, e.Name)
		}
	}
	if initially != nil {
		warnings = append(warnings, "These end effects can hold from the start, which hides their other causes: "+
			diag.Few(initially, 2*namesInLine)+".")
	}
	return warnings
}

// EndEffects is the table of the end effects, with the number of failure modes that have each.
func EndEffects(f *safety.FMEA) Section {
	alone, together := map[*safety.EndEffect]int{}, map[*safety.EndEffect]int{}
	for _, m := range f.Modes {
		for _, e := range m.Effects {
			alone[e.EndEffect]++
		}
		for _, c := range m.Contributions {
			together[c.EndEffect]++
		}
	}
	t := output.NewTable("End effect", "Of", "Severity", "Alone", "With others", "Note", "Hazard")
	for _, e := range f.EndEffects {
		note := ""
		if e.Initially {
			note = "can hold from the start"
		} else if e.Impossible {
			note = "no failure leads to it"
		}
		of := "whole"
		if e.OfPart {
			of = "part"
		}
		t.Add(e.Name, of, e.Severity, strconv.Itoa(alone[e]), strconv.Itoa(together[e]), note, strings.Join(e.Hazards, "; "))
	}
	return Section{Title: "End effects, and how many failure modes cause each", Table: t}
}

// SinglePoints is the table of the single points of failure. Long lists are cut short.
func SinglePoints(f *safety.FMEA, unit string) Section {
	s := Section{Title: "Single points of failure", Remarks: []string{"None."}}
	s.Table = output.NewTable("Failure mode", "Rate", "Severity", "Effect probability", "Criticality", "End effects")
	for i := range f.Modes {
		if m := &f.Modes[i]; m.SinglePoint {
			worst, names := m.Effects[0], EffectNames(m)
			decisive := slices.IndexFunc(m.Effects, func(e safety.Effect) bool { return e.Decisive })
			names = Distinct(append([]string{names[0], names[decisive]}, names...))
			s.Table.Add(m.Cause, ModeRate(m, unit), worst.Severity, chance(worst), figure(worst.Criticality), diag.Few(names, 2))
			s.Remarks = []string{Criticality(f, unit)}
		}
	}
	return s
}

func chance(e safety.Effect) string {
	if math.IsNaN(e.Probability) {
		return ""
	}
	return Digits(e.Probability, 3)
}

// Worksheet says for a terminal what follows from one failure mode, a few lines for each.
func Worksheet(m *safety.FailureMode, unit string) string {
	var out strings.Builder
	head := []string{m.Kind, cmp.Or(ModeRate(m, unit), "no rate"), Position(m.Origin)}
	if m.SinglePoint {
		head = append(head, "single point of failure")
	}
	fmt.Fprintf(&out, "%s: %s\n", output.Printable(m.Cause), output.Printable(strings.Join(Distinct(head), ", ")))
	add := func(title string, lines ...string) {
		for i, line := range Distinct(lines) {
			if i == linesShown && len(lines) > i+1 {
				fmt.Fprintf(&out, "  %-14s  and %d more\n", "", len(lines)-i)
				break
			}
			fmt.Fprintf(&out, "  %-14s  %s\n", title, output.Printable(line))
			title = ""
		}
	}
	effects := EffectNames(m)
	for i, e := range m.Effects {
		details := []string{e.Severity}
		if e.Probability < 1 {
			details = append(details, "with probability "+chance(e))
		}
		if details = Distinct(details); len(details) > 0 {
			effects[i] += " (" + strings.Join(details, ", ") + ")"
		}
	}
	var contributions []string
	for _, c := range m.Contributions {
		contributions = append(contributions, Contribution(c))
	}
	add("Local effect", diag.Few(m.Local, linesShown))
	if len(m.Path) > 1 {
		add("Path", Path(m.Path))
	}
	add("End effect", effects...)
	add("Stops at", diag.Few(Stops(m), namesInLine))
	add("Contributes to", contributions...)
	add("Note", m.Notes...)
	return out.String()
}

// Criticality defines the figures of the table.
func Criticality(f *safety.FMEA, unit string) string {
	return fmt.Sprintf("Severity, effect probability and criticality are those of the first end effect, which is the worst. "+
		"The effect probability is that of this effect after one occurrence of the failure mode, if nothing else fails. "+
		"The criticality (MIL-STD-1629A) is the effect probability times the rate times %s %s, or times the probability "+
		"of a failure mode that has no unit.", Digits(f.Time, 6), unit)
}

// Unhandled is the table of the errors that nothing handles. It names at most so many causes of each.
func Unhandled(f *safety.FMEA, most int) Section {
	s := Section{Title: "Errors that nothing handles", Table: output.NewTable("Error", "Why", "Caused alone by", "Position")}
	for _, u := range f.Unhandled {
		s.Table.Add(u.Error, u.Reason, diag.Few(u.Causes, most), Position(u.Origin))
	}
	if f.Unhandled == nil {
		s.Remarks = []string{"None."}
	}
	return s
}

// FailureModes is the table of the first so many failure modes, for a page that can wrap its cells.
func FailureModes(f *safety.FMEA, unit string, most int) Section {
	s := Section{Title: "Failure modes", Table: output.NewTable("Failure mode", "Rate", "Local effect", "Path", "End effects alone",
		"Severity", "Criticality", "Single point", "With other failures", "Position")}
	for i := range f.Modes[:min(len(f.Modes), most)] {
		m, worst := &f.Modes[i], safety.Effect{EndEffect: &safety.EndEffect{}, Criticality: math.NaN()}
		if len(m.Effects) > 0 {
			worst = m.Effects[0]
		}
		var contributions []string
		for _, c := range m.Contributions {
			contributions = append(contributions, Contribution(c))
		}
		s.Table.Add(m.Cause, ModeRate(m, unit), diag.Few(m.Local, namesInLine), strings.Join(m.Path, " → "),
			diag.Few(EffectNames(m), namesInLine), worst.Severity, figure(worst.Criticality), SinglePoint(m),
			diag.Few(contributions, 2), Position(m.Origin))
	}
	s.Remarks = []string{"Long lists are cut short. faultnet fmea writes them in full, also as a workbook."}
	if len(f.Modes) > most {
		s.Remarks = append(s.Remarks, fmt.Sprintf("These are the first %d of %d failure modes.", most, len(f.Modes)))
	}
	return s
}
