package bdd

// Possible tells whether the function's probability, and its complement, are above zero.
// Unlike Probability, it cannot underflow.
func (d *Diagram) Possible(variables []Prob) (holds, fails bool) {
	reached := make([]bool, len(d.nodes))
	reached[d.root] = true
	for i := len(d.nodes) - 1; i >= 2; i-- {
		if n := d.nodes[i]; reached[i] {
			reached[n.high] = reached[n.high] || variables[n.variable].P > 0
			reached[n.low] = reached[n.low] || variables[n.variable].Q > 0
		}
	}
	return reached[True], reached[False]
}
