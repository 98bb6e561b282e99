package results

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"faultnet"
	"faultnet/internal/output"
	"faultnet/internal/present"
	"faultnet/safety"
)

// FailureModes holds the results of safety.FailureModes.
type FailureModes struct {
	Model *faultnet.Model
	*safety.FMEA
}

func (x FailureModes) source() (string, *faultnet.Model) { return "fmea", x.Model }

func (x FailureModes) text() string {
	unit := x.Model.TimeUnit()
	sections := []present.Section{present.FMEASummary(x.FMEA), present.SinglePoints(x.FMEA, unit)}
	if len(x.EndEffects) > 0 {
		sections = append(sections, present.EndEffects(x.FMEA))
	}
	blocks := []string{present.Text(sections...)}
	for i := range x.Modes {
		blocks = append(blocks, present.Worksheet(&x.Modes[i], unit))
	}
	if x.Model.Instance != nil {
		blocks = append(blocks, present.Text(present.Unhandled(x.FMEA, 1)))
	}
	return strings.Join(blocks, "\n")
}

func (x FailureModes) warnings() []string {
	return allWarnings(x.Model, slices.Concat(present.FMEAWarnings(x.FMEA), present.CaveatTexts(x.Caveats)))
}

type endEffectJSON struct {
	Effect     string   `json:"effect"`
	Severity   string   `json:"severity"`
	Hazards    []string `json:"hazards"`
	OfPart     bool     `json:"of_part"`
	Initially  bool     `json:"initially"`
	Impossible bool     `json:"impossible"`
}

type effectJSON struct {
	Effect      string   `json:"effect"`
	Severity    string   `json:"severity"`
	Path        []string `json:"path"`
	Probability *number  `json:"effect_probability"`
	Criticality *number  `json:"criticality"`
	SinglePoint bool     `json:"single_point"`
	Undecided   bool     `json:"undecided"`
}

type contributionJSON struct {
	Effect   string   `json:"effect"`
	Severity string   `json:"severity"`
	Others   *int     `json:"other_failures"`
	With     []string `json:"with"`
}

type modeJSON struct {
	Cause         string             `json:"cause"`
	Component     string             `json:"component"`
	Kind          string             `json:"kind"`
	Rate          *number            `json:"rate"`
	Probability   *number            `json:"probability"`
	SinglePoint   bool               `json:"single_point"`
	Severity      string             `json:"severity"`
	Criticality   *number            `json:"criticality"`
	Local         []string           `json:"local_effects"`
	Path          []string           `json:"path"`
	Effects       []string           `json:"effects"`
	Details       []effectJSON       `json:"effect_details"`
	Furthest      []string           `json:"furthest_effects"`
	Ends          []string           `json:"furthest_ends"`
	Contributions []contributionJSON `json:"contributes_to"`
	Notes         []string           `json:"notes"`
	Position      string             `json:"position"`
}

type unhandledJSON struct {
	Error    string   `json:"error"`
	Reason   string   `json:"reason"`
	Causes   []string `json:"causes"`
	Position string   `json:"position"`
}

// rateAndProbability gives the one that a failure mode has, and NaN for the other.
func rateAndProbability(m *safety.FailureMode) (rate, probability float64) {
	if m.Drawn {
		return math.NaN(), m.Rate
	}
	return m.Rate, math.NaN()
}

// worstEffect is empty, with unknown figures, for a failure mode that has no end effect alone.
func worstEffect(m *safety.FailureMode) safety.Effect {
	if len(m.Effects) == 0 {
		return safety.Effect{EndEffect: &safety.EndEffect{}, Probability: math.NaN(), Criticality: math.NaN()}
	}
	return m.Effects[0]
}

func newModeJSON(m *safety.FailureMode) modeJSON {
	rate, probability := rateAndProbability(m)
	j := modeJSON{
		Cause: m.Cause, Component: m.Origin.Component, Kind: m.Kind, Rate: known(rate), Probability: known(probability),
		SinglePoint: m.SinglePoint, Severity: worstEffect(m).Severity, Criticality: known(worstEffect(m).Criticality),
		Local: array(m.Local), Path: array(m.Path), Effects: []string{}, Details: []effectJSON{}, Furthest: array(m.Furthest),
		Ends: array(m.Ends), Contributions: []contributionJSON{}, Notes: array(m.Notes), Position: m.Origin.Position(),
	}
	for _, e := range m.Effects {
		j.Effects = append(j.Effects, e.Name)
		j.Details = append(j.Details,
			effectJSON{e.Name, e.Severity, array(e.Path), known(e.Probability), known(e.Criticality), e.Decisive, e.Undecided})
	}
	for _, c := range m.Contributions {
		var others *int
		if len(c.With) > 0 {
			others = new(len(c.With))
		}
		j.Contributions = append(j.Contributions, contributionJSON{c.Name, c.Severity, others, array(c.With)})
	}
	return j
}

func (x FailureModes) json() any {
	effects, modes, unhandled := []endEffectJSON{}, []modeJSON{}, []unhandledJSON{}
	for _, e := range x.EndEffects {
		effects = append(effects, endEffectJSON{e.Name, e.Severity, array(e.Hazards), e.OfPart, e.Initially, e.Impossible})
	}
	for i := range x.Modes {
		modes = append(modes, newModeJSON(&x.Modes[i]))
	}
	for _, u := range x.Unhandled {
		unhandled = append(unhandled, unhandledJSON{u.Error, u.Reason, array(u.Causes), u.Origin.Position()})
	}
	return struct {
		Time       number          `json:"time"`
		Furthest   bool            `json:"furthest"`
		Effects    []endEffectJSON `json:"end_effects"`
		Modes      []modeJSON      `json:"modes"`
		Components []string        `json:"single_components"`
		Unhandled  []unhandledJSON `json:"unhandled"`
		Warnings   []string        `json:"warnings"`
	}{number(x.Time), x.Furthest, effects, modes, array(x.SingleComponents), unhandled, x.warnings()}
}

// csv has a row for each failure mode, and then one for each error that nothing handles.
func (x FailureModes) csv() *output.Table {
	t := x.modeTable(" | ", "cause", "component", "kind", "single_point", "severity", "local_effects", "path", "effects", "hazards",
		"rate", "probability", "effect_probability", "criticality", "furthest_effects", "other_failures",
		"contributes_to", "note", "position")
	for _, u := range x.Unhandled {
		row := make([]string, len(t.Rows()[0]))
		row[0], row[1], row[2] = u.Error, u.Origin.Component, "unhandled error"
		row[len(row)-2], row[len(row)-1] = u.Reason, u.Origin.Position()
		t.Add(row...)
	}
	return t
}

// modeTable has a row for each failure mode, with lists joined by a separator.
func (x FailureModes) modeTable(separator string, titles ...string) *output.Table {
	t := output.NewTable(titles...)
	list := func(items []string) string { return strings.Join(items, separator) }
	for i := range x.Modes {
		m := &x.Modes[i]
		worst, others := worstEffect(m), ""
		rate, probability := rateAndProbability(m)
		var hazards, contributions []string
		for _, e := range m.Effects {
			hazards = append(hazards, e.Hazards...)
		}
		for _, c := range m.Contributions {
			contributions = append(contributions, present.Contribution(c))
		}
		if len(m.Contributions) > 0 && len(m.Contributions[0].With) > 0 {
			others = strconv.Itoa(len(m.Contributions[0].With))
		}
		t.Add(m.Cause, m.Origin.Component, m.Kind, present.SinglePoint(m), worst.Severity, list(m.Local), present.Path(m.Path),
			list(present.EffectNames(m)), list(present.Distinct(hazards)), cell(rate), cell(probability), cell(worst.Probability),
			cell(worst.Criticality), list(present.Stops(m)), others, list(contributions), list(m.Notes), present.Position(m.Origin))
	}
	return t
}

func (x FailureModes) sheets() []sheet {
	unit := x.Model.TimeUnit()
	modes := x.modeTable("\n", "Failure mode", "Component", "Kind", "Single point", "Severity", "Local effect", "Path", "End effects",
		"Hazards", "Rate (1/"+unit+")", "Probability", "Effect probability", "Criticality", "Alone it stops at",
		"Other failures needed", "Contributes to", "Note", "Position")
	pairs := output.NewTable("End effect", "Severity", "Failure mode", "Other failures needed", "Such as", "Effect probability",
		"Criticality", "Path", "Note")
	for _, m := range x.Modes {
		for _, e := range m.Effects {
			pairs.Add(e.Name, e.Severity, m.Cause, "0", "", cell(e.Probability), cell(e.Criticality), present.Path(e.Path),
				undecided(e.Undecided))
		}
		for _, c := range m.Contributions {
			others := ""
			if len(c.With) > 0 {
				others = strconv.Itoa(len(c.With))
			}
			pairs.Add(c.Name, c.Severity, m.Cause, others, strings.Join(c.With, "\n"), "", "", "", undecided(len(c.With) == 0))
		}
	}
	notes := output.NewTable("Note")
	for _, text := range slices.Concat(present.FMEASummary(x.FMEA).Remarks[:1], []string{present.Criticality(x.FMEA, unit)}, x.warnings()) {
		notes.Add(text)
	}
	return []sheet{
		{"Failure modes", modes}, {"End effects", present.EndEffects(x.FMEA).Table}, {"Modes by end effect", pairs},
		{"Unhandled errors", present.Unhandled(x.FMEA, math.MaxInt32).Table}, {"Notes", notes},
	}
}

func undecided(is bool) string {
	if is {
		return "undecided"
	}
	return ""
}
