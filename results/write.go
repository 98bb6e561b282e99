package results

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"slices"

	"faultnet"
	"faultnet/internal/input"
	"faultnet/internal/output"
)

// Results is what one analysis has found: a Solution, Summary, Verification, Hazards, Assessment, Sweep, CutSets,
// FailureModes, Importance, Modules, Comparison or Explanation.
type Results interface {
	// source gives the name of the command that has such results, and the model.
	source() (command string, model *faultnet.Model)
	text() string
	json() any
	csv() *output.Table
}

// Run says how some results were obtained, for the head of their JSON. It may be empty.
type Run struct {
	Settings map[string]any // whatever it takes to get the same results again
	Inputs   []string       // the files that were read besides those of the model
}

// WriteText writes tables and sentences for people. Their layout may change in any release.
func WriteText(w io.Writer, r Results) error {
	_, err := io.WriteString(w, r.text())
	return err
}

// WriteCSV writes one table, with a row of titles.
func WriteCSV(w io.Writer, r Results) error { return r.csv().WriteCSV(w) }

// WriteJSON writes one object, as docs/results.schema.json describes it. It reads the input files
// again, to record their hashes.
func WriteJSON(w io.Writer, r Results, run Run) error {
	head, err := newHeader(r, run)
	if err != nil {
		return err
	}
	var both, indented bytes.Buffer
	encoder := json.NewEncoder(&both)
	encoder.SetEscapeHTML(false)
	if err := errors.Join(encoder.Encode(head), encoder.Encode(r.json())); err != nil {
		return err
	}
	// The encoder ends each value with the only line break that it ever writes.
	joined := bytes.Replace(both.Bytes(), []byte("}\n{"), []byte(","), 1)
	if err := json.Indent(&indented, joined, "", "  "); err != nil {
		return err
	}
	_, err = indented.WriteTo(w)
	return err
}

// jsonSchema changes only if a field of the JSON output changes its meaning or goes away.
const jsonSchema = 1

// header starts the JSON output of every command with what it takes to get the same again.
type header struct {
	Schema   int            `json:"schema"`
	Command  string         `json:"command"`
	Version  string         `json:"version"`
	Model    string         `json:"model"`
	TimeUnit string         `json:"time_unit"`
	Settings map[string]any `json:"settings"`
	Inputs   []input.Digest `json:"inputs"`
}

func newHeader(r Results, run Run) (header, error) {
	command, model := r.source()
	inputs, err := input.Digests(slices.Concat(model.Files, run.Inputs))
	if err != nil {
		return header{}, err
	}
	head := header{jsonSchema, command, faultnet.Version(), model.Files[0], model.TimeUnit(), map[string]any{}, inputs}
	for name, value := range run.Settings {
		if x, ok := value.(float64); ok {
			value = number(x)
		}
		head.Settings[name] = value
	}
	return head, nil
}
