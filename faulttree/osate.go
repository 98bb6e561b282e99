package faulttree

import (
	"fmt"

	"faultnet/faulttree/internal/dft"
	"faultnet/internal/osatetree"
	"faultnet/petri"
)

func (m *Model) readOSATE(path, text string, _ Options) ([]petri.Parameter, error) {
	saved, err := osatetree.Read(path, text)
	if err != nil {
		return nil, err
	}
	tree, doubts, err := dft.FromOSATE(saved)
	if err != nil {
		return nil, err
	}
	m.source, m.Top = &dynamicTree{Tree: tree, chosen: true, doubts: doubts}, tree.Nodes[tree.Top].Name
	if len(saved.Tops) > 1 {
		for _, top := range saved.Tops {
			m.OtherTops = append(m.OtherTops, top.Name)
		}
		m.Warnings = append(m.Warnings, fmt.Sprintf("%s: the file names no top event, and %d events have no gate above them; "+
			"top stands for any of these", path, len(m.OtherTops)))
	}
	return tree.Parameters, nil
}

// readersCaveats gives the doubts of the reader that hold for these values, each with its node.
func (t *dynamicTree) readersCaveats(values []float64) (doubts []dft.Doubt) {
	for _, d := range t.doubts {
		if d.Kind != petri.Unquantified || t.Nodes[d.Node].Value(dft.Prob, values, 0) == 0 {
			doubts = append(doubts, d)
		}
	}
	return doubts
}
