package pnml

import (
	"testing"

	"faultnet/internal/formattest"
)

var (
	pipe2 = formattest.OneFile(WritePIPE2, Read)
	pipe5 = formattest.OneFile(WritePIPE5, Read)
)

func TestRandomNetsKeepTheirValuesInPIPE(t *testing.T) {
	pipe2.RandomNets(t, 100)
	pipe5.RandomNets(t, 100)
}
