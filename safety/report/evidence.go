package report

import (
	"slices"
	"strconv"

	"faultnet"
	"faultnet/internal/input"
	"faultnet/internal/output"
	"faultnet/internal/present"
	"faultnet/petri"
)

func (w *writer) assumptions(notes *present.Notes) []block {
	blocks := []block{{Title: "Throughout", Remarks: []string{
		"Every component starts in its initial state. Rates are per " + w.model.TimeUnit() +
			", and are constant unless the model gives another distribution.",
		"Events are independent unless the model joins them. A common cause that the model does not state is not in the results.",
		"faultnet is not a qualified or certified tool.",
	}}}
	if w.model.Timeless() {
		blocks[0].Remarks[0] = "Every component starts in its initial state, and nothing recovers. " +
			"Note that " + present.Timeless + "."
	}
	for kind, title := range []string{
		petri.Unquantified: "Missing rates and causes, which the results leave out",
		petri.Assumed:      "Choices that the model left open",
		petri.Unsupported:  "Constructs that are not supported; a result that they could change is refused",
	} {
		blocks = append(blocks, w.caveatTable(title, notes, petri.CaveatKind(kind)))
	}
	warnings := output.NewTable("Warning")
	for _, text := range slices.Concat(w.model.Warnings, w.Verification.Warnings) {
		warnings.Add(text)
	}
	for _, note := range notes.OfKind(petri.MethodNote) {
		warnings.Add(notes.Marks([]petri.Caveat{note}) + " " + note.Text)
	}
	if w.Assessment != nil {
		for _, text := range w.Assessment.Warnings {
			warnings.Add(text)
		}
	}
	for _, r := range w.model.Ungrouped() {
		warnings.Add(present.Position(r.Origin) + ": " + present.Ungrouped(r))
	}
	for _, s := range []present.Section{
		{Title: "Warnings", Table: warnings},
		{Title: "Periodic tests", Table: present.Tests(w.model, present.Position)},
		{Title: "Common causes", Table: present.CommonCauses(w.model, present.Position)},
		w.parameterTable(false), w.parameterTable(true),
	} {
		if b := exactBlock(s); len(b.Rows) > 0 {
			blocks = append(blocks, b)
		}
	}
	return blocks
}

func (w *writer) caveatTable(title string, notes *present.Notes, kind petri.CaveatKind) block {
	affecting := map[string]bool{}
	for _, caveat := range w.lead.Caveats {
		affecting[caveat.String()] = true
	}
	t := output.NewTable("Note", "What", "The true risk may be", "Could change "+w.subject.Name, "Position")
	for _, caveat := range notes.OfKind(kind) {
		t.Add(notes.Marks([]petri.Caveat{caveat}), caveat.Text, present.Direction(caveat).String(),
			map[bool]string{true: "yes", false: "no"}[affecting[caveat.String()]], present.Position(caveat.Origin))
	}
	b := tableBlock(present.Section{Title: title, Table: t})
	if len(b.Rows) == 0 {
		b.Remarks = []string{"None."}
	}
	return b
}

// parameterTable lists the rates, probabilities and delays that are used, or those that are not.
func (w *writer) parameterTable(used bool) present.Section {
	s := present.Section{Title: "Rates, probabilities and delays that are not used"}
	s.Table = output.NewTable("Name", "Value", "Meaning", "Reason", "Position")
	if used {
		s.Title = "Rates, probabilities and delays that are used"
	}
	for _, n := range w.model.Numbers {
		if n.Used == used {
			s.Table.Add(n.Name, present.Digits(n.Value, -1), n.Meaning, n.Reason, present.Position(n.Origin))
		}
	}
	if values, err := w.model.Net.Values(); used && w.model.Instance == nil && err == nil {
		for i, p := range w.model.Net.Parameters {
			s.Table.Add(p.Name, present.Digits(values[i], -1), "", "", present.Position(p.Origin))
		}
	}
	return s
}

func (w *writer) inputs() ([]block, error) {
	files := output.NewTable("File", "Bytes", "SHA-256")
	inputs, err := input.Digests(slices.Concat(w.model.Files, w.Inputs))
	if err != nil {
		return nil, err
	}
	for _, input := range inputs {
		if input.SHA256 == "" {
			files.Add(input.Path, "", "none: a pipe cannot be read again")
		} else {
			files.Add(input.Path, strconv.Itoa(input.Bytes), input.SHA256)
		}
	}
	run := output.NewTable("Item", "Entry")
	net := w.model.Net
	for _, row := range [][2]string{
		{"Version", "faultnet " + faultnet.Version()}, {"Command", w.Command}, {"Kind of model", w.model.Kind},
		{"Root", w.model.Root},
		{"Net", present.Counted(len(net.Places), "place") + ", " + present.Counted(len(net.Transitions), "transition")},
	} {
		if row[1] != "" {
			run.Add(row[:]...)
		}
	}
	if w.model.Components > 0 {
		run.Add("Components", strconv.Itoa(w.model.Components))
	}
	return []block{tableBlock(present.Section{Title: "Files", Table: files}),
		tableBlock(present.Section{Title: "Run", Table: run})}, nil
}
