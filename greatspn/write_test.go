package greatspn

import (
	"testing"

	"faultnet/internal/formattest"
	"faultnet/netfile"
	"faultnet/petri"
)

var formats = map[string]formattest.Format{
	"project": formattest.OneFile(WriteProject, ReadProject),
	"storm":   formattest.OneFile(WriteStorm, ReadProject),
	"net": {Write: WriteNet, Read: func(e *netfile.Export) (*petri.Net, []string, error) {
		return ReadNet(netfile.Source{Name: "a.net", Data: e.Data}, netfile.Source{Name: "a.def", Data: e.Companion.Data})
	}},
}

func TestRandomNetsKeepTheirValues(t *testing.T) {
	for name, format := range formats {
		t.Run(name, func(t *testing.T) { format.RandomNets(t, 60) })
	}
}

func TestTimingsAndCaveats(t *testing.T) {
	formats["project"].Timings(t, petri.Deterministic, petri.Uniform, petri.Erlang)
	formats["net"].Timings(t, petri.Deterministic, petri.Uniform, petri.Erlang)
	formats["storm"].Timings(t)
	for _, format := range formats {
		format.Caveats(t)
	}
}

func TestParametersStay(t *testing.T) {
	net := formattest.Unit(0, petri.Exponential, 3)
	net.Parameters, net.Transitions[0].Rate = []petri.Parameter{{Name: "psu.Failure", Value: petri.Const(7)}}, petri.Param(0)
	back, _ := formats["project"].Through(t, net)
	if err := back.Set("psu_Failure", 1); err != nil {
		t.Fatal(err)
	}
	formattest.Expect(t, back, "outage", 0.25)
}
