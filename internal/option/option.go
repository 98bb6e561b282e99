package option

// Name is an option as the library's user knows it: a field, or plain words where it is an argument.
// Print it with %s or String, and never by converting it.
type Name string

// The options that messages name.
const (
	Root            Name = "Options.Root"
	Include         Name = "Options.Include"
	Set             Name = "Options.Set"
	RateUnit        Name = "Options.RateUnit"
	Occurrence      Name = "Options.Probabilities"
	ExclusiveOr     Name = "Options.ExclusiveOr"
	Modes           Name = "Options.Modes"
	Dialect         Name = "Options.Dialect"
	TreeMethod      Name = "Options.TreeMethod"
	Given           Name = "Options.Given"
	Measure         Name = "the measure"
	Time            Name = "the argument for the mission time"
	Format          Name = "the export format"
	Part            Name = "ExportOptions.Part"
	Solvable        Name = "Model.ExportSolvable"
	Phases          Name = "ExportOptions.Phases"
	State           Name = "Goal.State"
	States          Name = "Criteria.States"
	Target          Name = "Criteria.Target"
	Requirements    Name = "Criteria.Requirements"
	Allocation      Name = "Goal.Sound"
	Basis           Name = "Goal.Basis"
	Severity        Name = "Goal.Severities"
	DefaultSeverity Name = "Goal.DefaultSeverity"
	Top             Name = "the limit on rows"
	Effort          Name = "the time allowed"
)

var renamed map[Name]string

// Rename gives options other names in all later messages. It is for a main function, before any work.
func Rename(names map[Name]string) { renamed = names }

func (n Name) String() string {
	if name, ok := renamed[n]; ok {
		return name
	}
	return string(n)
}

// With names the option with a value, as in "the export format imca".
func (n Name) With(value string) string { return n.String() + " " + value }

// Typed is With for words that only a command line has, such as the placeholder NAME=VALUE, or a
// value where the library has a boolean. The library's user reads the option alone.
func (n Name) Typed(words string) string {
	if _, ok := renamed[n]; ok {
		return n.With(words)
	}
	return n.String()
}
