package ctmc

// Entering gives the rate at which a state enters a set from outside.
func (c *Chain) Entering(state int32, set Set) float64 {
	rate := 0.0
	if !set.Has(state) {
		for e := range c.Edges(state) {
			if set.Has(e.To) {
				rate += c.Rates[e.Label]
			}
		}
	}
	return rate
}
