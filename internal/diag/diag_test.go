package diag

import (
	"errors"
	"strings"
	"testing"
)

func TestLogDropsRepeatsAndCountsTheRest(t *testing.T) {
	var log Log
	if log.Err() != nil {
		t.Fatal("an empty log has an error")
	}
	for line := 1; line <= 25; line++ {
		log.Errorf(Pos{"a.aadl", line, 3}, "bad")
		log.Add(errors.Join(Errorf(Pos{"a.aadl", line, 3}, "bad")))
	}
	lines := strings.Split(log.Err().Error(), "\n")
	if len(lines) != 21 || lines[0] != "a.aadl:1:3: bad" || lines[20] != "and 5 more errors" {
		t.Errorf("got %q", lines)
	}
}

func TestSuggest(t *testing.T) {
	names := []string{"left", "right", "Failed"}
	for name, want := range map[string]string{
		"lefft": "; did you mean left?", "FAILD": "; did you mean Failed?", "supply": "",
	} {
		if got := Suggest(name, names); got != want {
			t.Errorf("Suggest(%q) = %q, want %q", name, got, want)
		}
	}
}
