package netio

import (
	"encoding/json"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"faultnet/internal/diag"
	"faultnet/internal/lazyregexp"
	"faultnet/internal/units"
	"faultnet/petri"
)

// A note is a heading, and then a line "faultnet/1 KIND {JSON}" for each caveat and unstored measure.
const noteVersion = "1"

var (
	headingPattern = lazyregexp.New(`Written by faultnet\.(?: Time unit: (\w+)\.)?(?: Rates are multiplied by ([1-9]\d{0,30})\.)?( Vanishing markings count\.)?`)
	hyphens        = lazyregexp.New(`--+`)
	entryPattern   = lazyregexp.New(`^\s*faultnet/(\d+) (caveat|measure) (.*)`)
)

// CaveatKinds has each kind as files call it.
var CaveatKinds = []string{"unquantified", "assumed", "unsupported"}

// Direction reads the direction of a caveat. A file may leave it out.
func Direction(word string) petri.Direction {
	for d := petri.Higher; d <= petri.HigherOrLower; d++ {
		if d.String() == word {
			return d
		}
	}
	return petri.Unstated
}

type entry struct {
	Kind      string   `json:"kind,omitempty"`
	Direction string   `json:"direction,omitempty"`
	Name      string   `json:"name,omitempty"`
	Text      string   `json:"text"`
	Places    []string `json:"places,omitempty"`
	File      string   `json:"file,omitempty"`
	Line      int      `json:"line,omitempty"`
}

// Heading gives the first line of a note. The scale is the factor by which the rates were multiplied.
func Heading(net *petri.Net, scale float64) string {
	heading := "Written by faultnet."
	if canonical, err := units.Canonical(net.TimeUnit); err == nil && net.TimeUnit != "" {
		heading += " Time unit: " + canonical + "."
	}
	if scale != 1 {
		heading += fmt.Sprintf(" Rates are multiplied by %.0f.", scale)
	}
	if net.CountVanishing {
		heading += " Vanishing markings count."
	}
	return heading
}

// Scale gives the factor by which the rates in a file were multiplied, as its heading says.
func Scale(content string) float64 {
	if heading := headingPattern().FindStringSubmatch(content); heading != nil && heading[2] != "" {
		scale, _ := strconv.ParseFloat(heading[2], 64) // it has only digits
		return scale
	}
	return 1
}

// Note gives the lines that a writer puts in a comment: what the format has no place for.
func Note(r *Lowered, scale float64) string {
	var note strings.Builder
	note.WriteString(Heading(r.Net, scale) + "\n")
	note.WriteString(Comment(r.Instructions))
	safe := strings.NewReplacer("--", `-\u002d`, "|", `\u007c`) // these would end a comment
	add := func(kind string, e entry) {
		data, _ := json.Marshal(e) // strings and integers cannot fail
		fmt.Fprintf(&note, "faultnet/%s %s %s\n", noteVersion, kind, safe.Replace(string(data)))
	}
	for _, c := range r.Net.Caveats {
		e := entry{Kind: CaveatKinds[c.Kind], Direction: c.Direction.String(), Text: c.Text, File: BaseName(c.Origin.File),
			Line: c.Origin.Line}
		for _, p := range c.Places {
			e.Places = append(e.Places, r.Places[p])
		}
		add("caveat", e)
	}
	printer := petri.NewParser(r.Renamed(), nil)
	for i, m := range r.Net.Measures {
		if time, _ := Analysis(m); r.transient && !math.IsInf(time, 1) && writable(m) {
			add("measure", entry{Kind: storedKind, Name: r.Measures[i], Text: printer.FormatMeasure(m)})
		}
	}
	for _, m := range r.Unstored {
		if writable(m) {
			add("measure", entry{Name: m.Name, Text: printer.FormatMeasure(m)})
		}
	}
	return note.String()
}

// Comment gives lines of text without what would end a comment in any format.
func Comment(lines []string) string {
	var text strings.Builder
	for _, line := range lines {
		line = strings.Join(strings.Fields(strings.ReplaceAll(line, "|", "/")), " ")
		text.WriteString(hyphens().ReplaceAllString(line, "-") + "\n")
	}
	return text.String()
}

// BaseName drops the folders from a path, so that an export is the same wherever it is made.
func BaseName(path string) string {
	if path == "" {
		return ""
	}
	return filepath.Base(path)
}

// readNote gives the net what the note in its file holds.
func (b *Builder) readNote(content string) {
	heading := headingPattern().FindStringSubmatch(content)
	if heading == nil {
		return
	}
	b.Net.CountVanishing = heading[3] != ""
	if b.Net.TimeUnit == "" {
		b.Net.TimeUnit = heading[1]
	}
	if scale := Scale(content); scale != 1 {
		for i := range b.Net.Transitions {
			if t := &b.Net.Transitions[i]; t.Timing == petri.Exponential && t.Rate != nil {
				t.Rate = Quotient(t.Rate, petri.Const(scale))
			}
		}
	}
	parser, pos := petri.NewParser(&b.Net, nil), diag.Pos{File: b.file}
	for line := range strings.Lines(content) {
		pos.Line++
		var e entry
		switch match := entryPattern().FindStringSubmatch(line); {
		case match == nil:
		case match[1] != noteVersion:
			b.Errorf(pos, "this note has version %s, and needs a later faultnet", match[1])
		case json.Unmarshal([]byte(match[3]), &e) != nil:
			b.Errorf(pos, "the note on a %s is damaged; correct or delete this line", match[2])
		case match[2] == "caveat":
			b.notedCaveat(e, pos)
		default:
			if m, err := parser.Measure(e.Text); err != nil {
				b.Warnf(pos, "the measure %s is left out: %v", e.Name, err)
			} else {
				b.notedMeasure(e, m)
			}
		}
	}
}

// storedKind marks a measure whose condition the file stores, but not its time.
const storedKind = "stored"

func (b *Builder) notedMeasure(e entry, m petri.Measure) {
	if e.Kind != storedKind {
		b.store(e.Name, m)
	} else if i := slices.IndexFunc(b.Net.Measures, func(other petri.Measure) bool { return other.Name == e.Name }); i >= 0 {
		m.Name = e.Name
		b.Net.Measures[i] = m
	}
}

func (b *Builder) notedCaveat(e entry, pos diag.Pos) {
	kind := slices.Index(CaveatKinds, e.Kind)
	if kind < 0 {
		b.Errorf(pos, "%q is no kind of caveat", e.Kind)
		return
	}
	c := petri.Caveat{Kind: petri.CaveatKind(kind), Direction: Direction(e.Direction), Text: e.Text,
		Origin: petri.Origin{File: e.File, Line: e.Line}}
	for _, id := range e.Places {
		p, ok := b.places[id]
		if !ok { // renamed since, so the caveat could concern any result
			c.Places = nil
			break
		}
		c.Places = append(c.Places, p)
	}
	b.Net.Caveats = append(b.Net.Caveats, c)
}
