package results

import (
	"cmp"
	"slices"
	"strings"

	"faultnet"
	"faultnet/internal/output"
	"faultnet/internal/present"
	"faultnet/safety"
	"faultnet/solve"
)

// Hazards holds the results of safety.AssessHazards.
type Hazards struct {
	Model *faultnet.Model
	*safety.HazardTable
}

func (x Hazards) source() (string, *faultnet.Model) { return "fha", x.Model }

func (x Hazards) text() string {
	all := present.HazardResults(x.HazardTable)
	notes := present.NotesOn(all...)
	table := present.Hazards(x.HazardTable, notes, present.Shorten)
	if len(x.Hazards) > 0 {
		table.Remarks = append(table.Remarks, "CSV, a workbook and JSON have every field of the hazards, in full.")
	}
	return present.Text(table) + legend(notes, all...)
}

// computed is nil if there was nothing to solve, or if the net's zero says nothing of the system.
func computed(r solve.Result) *number {
	if r.Measure == "" || r.Unknown {
		return nil
	}
	return valueOf(r)
}

// hazardColumn is a column of OSATE's report that shows the field of a record with that title.
type hazardColumn struct {
	title string
	sets  string // the property sets whose report has it; empty for all
}

var hazardColumns = []hazardColumn{
	{"Hazard Title", ""}, {"Description", ""}, {"Crossreference", ""}, {"Failure", ""}, {"Failure Effect", ""},
	{"Operational Phases", ""}, {"Environment", ""}, {"Risk", ""}, {"Mishap", ""}, {"Failure Condition", ""},
	{"Severity", ""}, {"Likelihood", ""}, {"Probability", ""},
	{"Failure Condition Classification", "ARP4761"}, {"Severity Level", "MILSTD882"}, {"Severity Category", "MILSTD882"},
	{"Qualitative Probability", "ARP4761 MILSTD882"}, {"Probability Level", "MILSTD882"},
	{"Quantitative Probability", "ARP4761 MILSTD882"},
	{"Qualitative Probability Objective", "ARP4761"}, {"Quantitative Probability Objective", "ARP4761"},
	{"Target Severity Level", "MILSTD882"}, {"Target Probability Level", "MILSTD882"},
	{"Target Severity", ""}, {"Target Likelihood", ""}, {"Development Assurance Level", ""},
	{"Verification Method", ""}, {"Safety Report", ""}, {"Comment", ""},
}

func (c hazardColumn) of(h *safety.Hazard) string {
	switch key := strings.ToLower(strings.ReplaceAll(c.title, " ", "")); key {
	case "operationalphases":
		return cmp.Or(h.Fields["phases"], h.Fields["phase"])
	case "severity":
		_, label, _ := strings.Cut(h.Label, "::")
		return cmp.Or(label, h.Label)
	case "likelihood":
		return h.Likelihood
	default:
		return h.Fields[key]
	}
}

// csv has the columns of OSATE's report for EMV2, and those of the other two property sets if the model uses them.
func (x Hazards) csv() *output.Table {
	columns := slices.DeleteFunc(slices.Clone(hazardColumns), func(c hazardColumn) bool {
		return c.sets != "" && !slices.ContainsFunc(x.Hazards, func(h safety.AssessedHazard) bool {
			return slices.Contains(strings.Fields(c.sets), strings.ToUpper(h.Set)) || c.of(&h.Hazard) != ""
		})
	})
	titles := []string{"Component", "Error Model Element"}
	for _, c := range columns {
		titles = append(titles, c.title)
	}
	t := output.NewTable(append(titles, "Property Set", "Modes", "Severity Class", "Condition", "Specified Probability",
		"Computed Probability", "Unit", "Verdict", "Mission Time", "Computed Within Mission", "Computed Per Flight Hour",
		"Lower", "Upper", "Bound", "Warnings", "Position")...)
	for _, h := range x.Hazards {
		cells := []string{present.HazardComponent(&h.Hazard), present.HazardElement(&h.Hazard)}
		for _, c := range columns {
			cells = append(cells, c.of(&h.Hazard))
		}
		r, unit := compared(&h), "per mission"
		if h.Specified != nil && h.Specified.PerHour {
			unit = "per flight hour"
		}
		trust := newTrustJSON(r)
		if r.Unknown {
			trust = trustJSON{}
		}
		t.Add(append(cells, h.Set, strings.Join(h.Modes, ", "), h.Severity, h.Condition, roundedOrEmpty(targetValue(h.Specified), -1),
			roundedOrEmpty(computed(r), -1), unit, string(h.Verdict), x.Time, roundedOrEmpty(computed(h.Mission), -1),
			roundedOrEmpty(computed(h.PerHour), -1), roundedOrEmpty(trust.Lower, -1), roundedOrEmpty(trust.Upper, -1), string(trust.Bound),
			cmp.Or(h.Reason, trust.Error, warningsCell(r)), h.Origin.Position())...)
	}
	return t
}

func (x Hazards) sheets() []sheet { return []sheet{{"Hazards", x.csv()}} }

// compared gives the result that has the unit of the specified figure.
func compared(h *safety.AssessedHazard) solve.Result {
	if h.Specified != nil && h.Specified.PerHour {
		return h.PerHour
	}
	return h.Mission
}

func (x Hazards) json() any {
	type hazardJSON struct {
		Component     string            `json:"component"`
		Kind          string            `json:"kind"`
		Element       string            `json:"element"`
		Types         []string          `json:"types"`
		Modes         []string          `json:"modes"`
		Set           string            `json:"property_set"`
		Title         string            `json:"title"`
		Severity      string            `json:"severity"`
		Label         string            `json:"severity_label"`
		Likelihood    string            `json:"likelihood"`
		Fields        map[string]string `json:"fields"`
		Condition     string            `json:"condition"`
		Reason        string            `json:"reason,omitempty"`
		Specified     *number           `json:"specified"`
		Computed      *number           `json:"computed"`
		PerHour       bool              `json:"per_hour"`
		Measure       string            `json:"measure"`
		Verdict       safety.Verdict    `json:"verdict,omitempty"`
		Within        *number           `json:"within"`
		PerFlightHour *number           `json:"per_flight_hour"`
		placeJSON
		trustJSON
	}
	hazards := []hazardJSON{}
	for _, h := range x.Hazards {
		r := compared(&h)
		if h.Fields == nil {
			h.Fields = map[string]string{}
		}
		hazards = append(hazards, hazardJSON{
			h.Component, h.Kind, h.Element, array(h.Types), array(h.Modes), h.Set, h.Title(), h.Severity, h.Label, h.Likelihood, h.Fields,
			h.Condition, h.Reason, targetValue(h.Specified), computed(r), h.Specified != nil && h.Specified.PerHour, r.Measure, h.Verdict,
			computed(h.Mission), computed(h.PerHour), newPlaceJSON(h.Origin), newTrustJSON(r),
		})
	}
	return struct {
		Mission  string       `json:"mission"`
		Hazards  []hazardJSON `json:"hazards"`
		Warnings []string     `json:"warnings"`
	}{x.Time, hazards, allWarnings(x.Model, nil, present.HazardResults(x.HazardTable)...)}
}
