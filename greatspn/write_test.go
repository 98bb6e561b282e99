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
		t.Run(name, func(t *testing.T) { format.RandomNets(t, 100) })
	}
}
