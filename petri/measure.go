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
	Average                       // mean over the times up to Time of the probability that Expr holds
	PerHour                       // expected number of times that Expr comes to hold up to Time, for each hour
	// PerFlightHour is the probability that Expr holds at some moment of a flight of length Time, averaged over the
	// flights of the common multiple of all test intervals, for each hour of a flight. What no periodic transition
	// restores starts each flight as new.
	PerFlightHour
)

// HasTime tells whether a measure of this kind takes a Time.
func (k MeasureKind) HasTime() bool { return k == At || k == Within || k.isMeanOverTime() }

// isMeanOverTime tells whether a measure of this kind divides by its Time.
func (k MeasureKind) isMeanOverTime() bool { return k == Average || k == PerHour || k == PerFlightHour }

// String gives the name by which a measure of this kind is written, such as "per_hour".
func (k MeasureKind) String() string {
	if int(k) >= len(measureNames) || k == Formula {
		return "formula"
	}
	return measureNames[k]
}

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
