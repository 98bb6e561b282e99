package petri

// MeasureKind says which question a measure asks.
type MeasureKind uint8

// The kinds of measure. All start from the initial marking.
const (
	Steady     MeasureKind = iota // long-run probability of Expr
	At                            // probability that Expr holds at Time
	Within                        // probability that Expr has held at some moment up to Time
	MTTF                          // mean time until Expr first holds; infinite if it may never
	Mean                          // long-run mean of Expr
	Throughput                    // long-run firing rate of Transition
	Frequency                     // long-run rate at which Expr comes to hold
	Formula                       // Expr over the values of Parts, which it names by OpPart
)

// Measure is a number to compute of a net.
type Measure struct {
	// Name is what the user typed, or the name under which a file stores the measure.
	Name       string
	Kind       MeasureKind
	Expr       *Expr
	Time       float64 // in the net's time unit
	Transition int
	Parts      []Measure
}
