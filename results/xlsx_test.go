package results

import (
	"bytes"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"faultnet/internal/output"
)

func TestWorkbookKeepsTextAndNumbersApart(t *testing.T) {
	table := output.NewTable("text", "rate", "reference")
	table.Add(`=HYPERLINK("x")`, "1.25e-07", "1.1")
	table.Add("<b> & \x07\nnext", "inf", "1.10")
	table.Add(strings.Repeat("ä", excelize.TotalCellChars+1))
	var written bytes.Buffer
	if err := writeWorkbook(&written, []sheet{{"Failure modes", table}, {"Empty", output.NewTable("none")}}); err != nil {
		t.Fatal(err)
	}
	file, err := excelize.OpenReader(&written)
	if err != nil {
		t.Fatal(err)
	}
	for cell, want := range map[string]struct {
		value  string
		isText bool
	}{
		"A2": {`=HYPERLINK("x")`, true}, "B2": {"0.000000125", false}, "C2": {"1.1", true},
		"A3": {"<b> &  \nnext", true}, "B3": {"inf", true}, "C3": {"1.10", true},
	} {
		value, _ := file.GetCellValue("Failure modes", cell, excelize.Options{RawCellValue: true})
		kind, _ := file.GetCellType("Failure modes", cell)
		formula, _ := file.GetCellFormula("Failure modes", cell)
		if value != want.value || (kind == excelize.CellTypeInlineString) != want.isText || formula != "" {
			t.Errorf("%s holds %q of type %d with the formula %q, want %+v", cell, value, kind, formula, want)
		}
	}
	if long, _ := file.GetCellValue("Failure modes", "A4"); !strings.Contains(long, "cut short") {
		t.Error("a text that is too long for a cell was cut without a word")
	}
	if panes, _ := file.GetPanes("Empty"); !panes.Freeze || panes.YSplit != 1 {
		t.Errorf("the titles are not frozen: %+v", panes)
	}
}
