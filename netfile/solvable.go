package netfile

import "faultnet/petri"

// Solvable holds the nets from which another tool can compute one measure, and the way from the
// figures that the tool prints to that measure.
type Solvable struct {
	Nets []SolvableNet
	// Formula gives the measure, in the time unit of the model. It has only numbers, the four basic
	// operations and OpPart, whose index counts the figures of all nets in order.
	Formula *petri.Expr
	// FormulaText is the formula in the names of the figures.
	FormulaText string
	// Instructions say in sentences what to click, which figures to read, and the formula.
	Instructions []string
}

// SolvableNet is one file for the tool to solve.
type SolvableNet struct {
	*Export
	// Net is what the file holds. Its measures are the figures, in order.
	Net     *petri.Net
	Figures []Figure
	// Balanced names two transitions whose throughputs agree to four digits unless the tool has stopped
	// early, which PIPE 5 does now and then. It is empty where that cannot happen.
	Balanced []string
}

// Figure is a number to read from a tool.
type Figure struct {
	// Name is unique among all nets. In PIPE it names a row in the table of throughputs, and in the
	// other tools a stored measure.
	Name string
	// Transient says that the figure is the value of that measure at Time, in a transient analysis.
	Transient bool
	Time      float64
	// Accuracy is the relative error to expect from the tool's stopping rule, apart from the rounding
	// of the digits that it prints. It is zero where the user chooses the tool's precision.
	Accuracy float64
}
