package safety

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"faultnet"
)

func openHazards(t *testing.T, commonCauses ...string) *faultnet.Model {
	t.Helper()
	model, err := faultnet.Open("../testdata/hazards/hazards.aadl", faultnet.Options{CommonCauses: commonCauses})
	if err != nil {
		t.Fatal(err)
	}
	return model
}

func TestEachWayOfDeclaringAHazardHasItsCondition(t *testing.T) {
	var got []string
	for _, h := range Hazards(openHazards(t)) {
		got = append(got, strings.Join([]string{h.Condition, h.Title(), h.Severity, h.Likelihood}, "|"))
	}
	want := []string{
		"Failed|inherited|catastrophic|",
		"Failed|in the library|minor|",
		"event left.Burst|on an event|hazardous|E",
		"left.Failed|in the library|minor|",
		"event right.Burst|on an event|hazardous|E",
		"right.Failed|from outside|minor|",
		"sensor.dies{Loss}|a constant|major|",
		"sensor.reading{Loss}|by type|major|Remote",
		"sensor.reading{Drift}|by type|hazardous|Remote",
		"sensor.drain|on a type set|minor|",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}
