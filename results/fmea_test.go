package results_test

import (
	"bytes"
	"encoding/csv"
	"errors"
	"slices"
	"testing"

	"github.com/xuri/excelize/v2"

	"faultnet"
	"faultnet/results"
	"faultnet/safety"
	"faultnet/solve"
)

func TestAHazardTitleNeverBecomesAFormula(t *testing.T) {
	const title = "=1+1 supply lost"
	model, err := faultnet.Open("../testdata/fmea/valve.aadl", faultnet.Options{})
	if err != nil {
		t.Fatal(err)
	}
	found := results.FailureModes{Model: model}
	if found.FMEA, err = safety.FailureModes(t.Context(), model, nil, "", solve.Settings{}); err != nil {
		t.Fatal(err)
	}
	var text, workbook bytes.Buffer
	if err := errors.Join(results.WriteCSV(&text, found), results.WriteXLSX(&workbook, found, results.Run{})); err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(&text).ReadAll()
	if cells := slices.Concat(rows...); err != nil || slices.Contains(cells, title) || !slices.Contains(cells, "'"+title) {
		t.Errorf("the CSV lacks the title behind an apostrophe, or has it bare: %v", err)
	}
	file, err := excelize.OpenReader(&workbook)
	if err != nil {
		t.Fatal(err)
	}
	cells, err := file.SearchSheet("Failure modes", title)
	if err != nil || len(cells) != 2 {
		t.Fatalf("the title is in the cells %v, and not once for each supply: %v", cells, err)
	}
	if formula, _ := file.GetCellFormula("Failure modes", cells[0]); formula != "" {
		t.Errorf("%s has the formula %s", cells[0], formula)
	}
}
