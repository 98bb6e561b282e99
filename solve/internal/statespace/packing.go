package statespace

import (
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"faultnet/internal/diag"
	"faultnet/internal/structure"
	"faultnet/internal/work"
	"faultnet/petri"
)

// Marking is a packed marking of Generator.Words words.
type Marking = []uint64

// field is where a marking keeps the tokens of one place.
type field struct {
	word         int32
	shift, width uint8
}

// widest is the width beyond which a count is not exact as a floating-point number.
const widest = 52

func (f field) most() uint64         { return 1<<f.width - 1 }
func (f field) mask() uint64         { return f.most() << f.shift }
func (f field) get(m Marking) uint64 { return m[f.word] >> f.shift & f.most() }

func (f field) set(m Marking, tokens uint64) { m[f.word] = m[f.word]&^f.mask() | tokens<<f.shift }

// overflow says that a place has more tokens than its field holds.
type overflow struct{ Place int }

func (o *overflow) Error() string { return fmt.Sprintf("place %d has outgrown its field", o.Place) }

// guessWidths gives each place room for the most tokens that any place upstream starts with.
func guessWidths(net *petri.Net) ([]uint8, error) {
	widths := make([]uint8, len(net.Places))
	var rich []int
	for p := range net.Places {
		tokens := structure.InitialTokens(&net.Places[p])
		if tokens >= 1<<widest {
			return nil, work.Stopf(work.States, "place %s starts with too many tokens to count", net.Places[p].Name)
		}
		widths[p] = uint8(bits.Len64(uint64(tokens) | 1))
		if widths[p] > 1 {
			rich = append(rich, p)
		}
	}
	// A transition passes on no more than its narrowest input holds.
	for pass := 0; pass < 8 && rich != nil; pass++ {
		for i := range net.Transitions {
			t, width := &net.Transitions[i], uint8(widest)
			for _, arc := range t.Inputs {
				width = min(width, widths[arc.Place])
			}
			for _, arc := range t.Outputs {
				if len(t.Inputs) > 0 {
					widths[arc.Place] = max(widths[arc.Place], width)
				}
			}
		}
	}
	for p := range net.Places {
		if place := &net.Places[p]; place.Capacity > 0 && place.Derived == nil {
			widths[p] = uint8(min(bits.Len(uint(place.Capacity)), widest))
		}
	}
	return widths, nil
}

func (gen *Generator) layOut(widths []uint8) {
	gen.fields, gen.Words = make([]field, len(widths)), 1
	used := uint8(0)
	for p, width := range widths {
		if used+width > 64 {
			gen.Words, used = gen.Words+1, 0
		}
		gen.fields[p] = field{int32(gen.Words - 1), used, width}
		used += width
	}
}

// Tokens gives the tokens on a place.
func (gen *Generator) Tokens(m Marking, place int) int64 { return int64(gen.fields[place].get(m)) }

// Pack fills m from the tokens on the places that are not derived. Each count must fit its field.
func (gen *Generator) Pack(m Marking, tokens func(place int) int64) {
	clear(m)
	for p, f := range gen.fields {
		if gen.Net.Places[p].Derived == nil {
			f.set(m, uint64(tokens(p)))
		}
	}
	for i := range gen.loops {
		gen.loops[i].evaluate(m)
	}
}

// Convert copies a marking of a narrower generator for the same net into m.
func (gen *Generator) Convert(m Marking, from *Generator, old Marking) {
	clear(m)
	for p, f := range gen.fields {
		m[f.word] |= from.fields[p].get(old) << f.shift
	}
}

// Widen makes a generator with more room on a place. It returns a Stop once the place has far more
// tokens than any number in the net explains.
func (gen *Generator) Widen(place int) (*Generator, error) {
	const suspicious, singly = 20, 12
	old := gen.fields[place].width
	if old >= widest || old >= suspicious && float64(gen.fields[place].most()) > 16*gen.Scale() {
		name := gen.Net.Places[place].Name
		stop := work.Stopf(work.Unbounded, "%s", ErrorAt(gen.Net.Places[place].Origin,
			"the net seems to be unbounded: place %s passes %d tokens", name, gen.fields[place].most()))
		stop.Places = []string{name}
		return nil, stop
	}
	width := min(old*5/2+1, widest)
	return gen.widened(func(p int) bool { return p == place || gen.widenings >= singly && old < 8 }, width), nil
}

// Wide makes a generator in which no place overflows before 2^32 tokens.
func (gen *Generator) Wide() *Generator { return gen.widened(func(int) bool { return true }, 32) }

func (gen *Generator) widened(grows func(place int) bool, width uint8) *Generator {
	widths := make([]uint8, len(gen.fields))
	for p, f := range gen.fields {
		widths[p] = f.width
		if grows(p) && gen.Net.Places[p].Derived == nil && gen.Net.Places[p].Capacity == 0 {
			widths[p] = max(f.width, width)
		}
	}
	wider := compile(gen.Net, widths, gen.options)
	wider.widenings = gen.widenings + 1
	return wider
}

// Scale gives the largest number that the net could compare a count of tokens with.
func (gen *Generator) Scale() float64 {
	scale := 1.0
	var exprs []*petri.Expr
	for p := range gen.Net.Places {
		place := &gen.Net.Places[p]
		scale, exprs = max(scale, structure.InitialTokens(place), float64(place.Capacity)), append(exprs, place.Derived)
	}
	for i := range gen.Net.Transitions {
		t := &gen.Net.Transitions[i]
		exprs = append(exprs, slices.DeleteFunc(structure.Expressions(t), func(e *petri.Expr) bool {
			return e != nil && e == t.Rate && e.Op == petri.OpConst
		})...)
	}
	return max(scale, largest(exprs...))
}

// largest gives the magnitude of the largest constant in some expressions.
func largest(exprs ...*petri.Expr) float64 {
	largest := 0.0
	structure.VisitLeaves(func(e *petri.Expr) { largest = max(largest, e.Value, -e.Value) }, exprs...)
	return largest
}

// Retry calls run with the generator, and with a wider one after each *Overflow.
func (gen *Generator) Retry(run func(*Generator) error) error {
	for {
		err := run(gen)
		overflow, ok := errors.AsType[*overflow](err)
		if !ok {
			return err
		}
		if gen, err = gen.Widen(overflow.Place); err != nil {
			return err
		}
	}
}

// ErrorAt formats an error at the origin of an element.
func ErrorAt(o petri.Origin, format string, args ...any) error {
	return diag.Errorf(structure.Pos(o), format, args...)
}

// Flag puts one token or none on a place that no derived place reads.
func (gen *Generator) Flag(m Marking, place int, marked bool) {
	gen.fields[place].set(m, 0)
	if marked {
		gen.fields[place].set(m, 1)
	}
}
