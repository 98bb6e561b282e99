package netfile

import (
	"errors"

	"faultnet/petri"
)

// ErrInexpressible is wrapped by the error for a sound net that a format cannot hold.
var ErrInexpressible = errors.New("the format cannot express the net")

// Options say how to write a net. The zero value allows exact rewrites only.
type Options struct {
	// Phases, if not zero, allows an Erlang delay of this many phases in place of a fixed one that
	// the format lacks.
	Phases int
	// Instructions, if there are any, are lines that tell the user how to solve the net. They are put in
	// the file. Since they rest on the rates, a writer then does not rescale time.
	Instructions []string
}

// Export is a net as a file.
type Export struct {
	Data []byte
	// Companion is the second file of a format that has two, or nil.
	Companion *Companion
	Names     []Name
	Warnings  []string
}

// Companion is a file that lies beside another, under the same name with its own extension.
type Companion struct {
	Extension string // with its dot
	Data      []byte
	Needed    bool // the first file cannot be used without it
}

// Name ties an identifier in a file to the element of the net that it stands for.
type Name struct {
	Kind   string // "place", "transition", "parameter" or "measure"
	InFile string
	// InNet is empty for an element that the writer added. Where one transition was written
	// as several, they all have its name here.
	InNet  string
	Origin petri.Origin
}

// Source is a file to read.
type Source struct {
	Name string // for messages
	Data []byte // in any encoding that editors use
	// Net names the net to read from a file that holds several. Empty means the first.
	Net string
}

// MeasureName gives the name that a measure of the net has once the file is read.
func (e *Export) MeasureName(name string) string {
	for _, n := range e.Names {
		if n.Kind == "measure" && n.InNet == name {
			return n.InFile
		}
	}
	return name
}
