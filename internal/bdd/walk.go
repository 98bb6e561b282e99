package bdd

// Top gives the first variable that f depends on. For a constant it is above every variable.
func (b *Builder) Top(f Ref) int { return int(b.nodes[f].variable) }

// Given is f with a value for a variable that does not come after its first.
func (b *Builder) Given(f Ref, variable int, value bool) Ref {
	low, high := b.nodes[f].branches(f, int32(variable))
	if value {
		return high
	}
	return low
}
