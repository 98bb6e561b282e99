package faultnet

import "faultnet/petri"

// mostDefaultMeasures keeps the file of a large model from filling TimeNET's window with measures.
const mostDefaultMeasures = 50

// timeNETMeasures gives the measures for a file that would hold none, and so give no result. The probability of
// a condition is named for neither analysis, since it serves both.
func (m *Model) timeNETMeasures() (measures []petri.Measure) {
	parser := petri.NewParser(m.Net, m.resolve)
	if m.Components == 0 && m.Tree == nil {
		measures, _ = m.placeMeasures(parser) // a net without places has none
		return measures[:min(len(measures), mostDefaultMeasures)]
	}
	for _, failure := range m.Failures[:min(len(m.Failures), mostDefaultMeasures)] {
		name := quote(parser, failure.Name)
		if e, err := parser.Expr(name); err == nil {
			measures = append(measures, petri.Measure{Name: "P(" + name + ")", Kind: petri.Steady, Expr: e})
		}
	}
	return measures
}
