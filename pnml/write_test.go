package pnml

import (
	"bytes"
	"strings"
	"testing"

	"faultnet/internal/formattest"
	"faultnet/netfile"
	"faultnet/petri"
)

var iso = formattest.OneFile(Write, Read)

// readDrawn reads the lowered net, as after a change to the file.
func readDrawn(source netfile.Source) (*petri.Net, []string, error) {
	source.Data = bytes.Replace(source.Data, []byte("page-1"), []byte("page-2"), 1)
	net, warnings, err := Read(source)
	if len(warnings) == 0 || !strings.Contains(warnings[0], "was changed") {
		return net, []string{"no warning of the change"}, err
	}
	return net, warnings[1:], err
}

func TestRandomNetsKeepTheirValues(t *testing.T) {
	iso.RandomNets(t, 30)
	formattest.OneFile(Write, readDrawn).RandomNets(t, 60)
}

func TestGrammar(t *testing.T) {
	byGrammar := map[string][]*netfile.Export{}
	for seed := range uint64(30) {
		_, export := iso.Through(t, formattest.RandomNet(seed))
		grammar := "ptnet"
		if bytes.Contains(export.Data, []byte(inhibitorType)) {
			grammar = "inhibitorptnet"
		}
		byGrammar[grammar] = append(byGrammar[grammar], export)
	}
	for _, grammar := range []string{"ptnet", "inhibitorptnet"} {
		formattest.Validate(t, byGrammar[grammar], "pnml/"+grammar+".pntd", "jing", "-i")
	}
}
