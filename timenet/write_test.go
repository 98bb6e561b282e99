package timenet

import (
	"testing"

	"faultnet/internal/formattest"
	"faultnet/netfile"
)

var generations = map[string]formattest.Format{
	"ilmenau": formattest.OneFile(Write, Read),
	"berlin":  formattest.OneFile(WriteBerlin, Read),
}

func TestRandomNetsKeepTheirValues(t *testing.T) {
	generations["ilmenau"].RandomNets(t, 100)
	generations["berlin"].RandomNets(t, 30)
}

func TestSchema(t *testing.T) {
	for name, format := range generations {
		var exports []*netfile.Export
		for seed := range uint64(20) {
			_, export := format.Through(t, formattest.RandomNet(seed))
			exports = append(exports, export)
		}
		formattest.Validate(t, exports, "timenet-"+name+"/eDSPN.xsd", "xmllint", "--noout", "--nonet", "--schema")
	}
}
