package draw

import (
	"encoding/xml"
	"image"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"faultnet/netfile"
	"faultnet/petri"
)

// picture is what the tests read of an SVG.
type picture struct {
	Width  int      `xml:"width,attr"`
	Height int      `xml:"height,attr"`
	Texts  []string `xml:"svg>text"`
	Labels []string `xml:"svg>g>text"`
	Paths  []string `xml:"svg>path"`
	Boxes  []struct {
		X      int `xml:"x,attr"`
		Y      int `xml:"y,attr"`
		Width  int `xml:"width,attr"`
		Height int `xml:"height,attr"`
	} `xml:"svg>rect"`
}

func parse(t *testing.T, svg []byte) (p picture) {
	t.Helper()
	if err := xml.Unmarshal(svg, &p); err != nil {
		t.Fatal(err)
	}
	return p
}

func TestDiagramKeepsBoxesApartAndInside(t *testing.T) {
	for seed := range uint64(50) {
		r := rand.New(rand.NewPCG(seed, 0))
		boxes := slices.Repeat([]Box{{Title: "a <b> & c"}}, 2+r.IntN(15))
		var arrows []Arrow
		for range r.IntN(25) {
			if a := (Arrow{From: r.IntN(len(boxes)), To: r.IntN(len(boxes))}); a.From != a.To {
				arrows = append(arrows, a)
			}
		}
		p := parse(t, Diagram(boxes, arrows))
		if len(p.Boxes) != len(boxes) || len(p.Paths) != len(arrows) || p.Texts[0] != boxes[0].Title {
			t.Fatalf("seed %d: %d boxes and %d arrows, the first named %q", seed, len(p.Boxes), len(p.Paths), p.Texts[0])
		}
		var placed []image.Rectangle
		for _, b := range p.Boxes {
			frame := image.Rect(b.X, b.Y, b.X+b.Width, b.Y+b.Height)
			if !frame.In(image.Rect(0, 0, p.Width, p.Height)) || slices.ContainsFunc(placed, frame.Overlaps) {
				t.Errorf("seed %d: the box %v is outside the picture, or on another", seed, frame)
			}
			placed = append(placed, frame)
		}
	}
}

// wear has three transitions, whose rates are 0.25, a zero that was given, and a missing one.
func wear() *petri.Net {
	net := &petri.Net{Places: []petri.Place{{Name: "Up", Initial: petri.Const(1)}, {Name: `"Down" <now>`}}}
	for i, name := range []string{"Breaks", "Bends", "Rusts"} {
		net.Parameters = append(net.Parameters, petri.Parameter{Name: name + "Rate", Value: petri.Const([]float64{0.25, 0, 0}[i])})
		net.Parameters[i].Origin.Rule = "event"
		net.Transitions = append(net.Transitions, petri.Transition{
			Name: name, Timing: petri.Exponential, Rate: petri.Param(i), Inputs: []petri.Arc{{Place: 0}}, Outputs: []petri.Arc{{Place: 1}},
		})
	}
	return net
}

func TestNetTellsMissingRateFromZero(t *testing.T) {
	svg, err := NetSVG(WithoutValues(wear(), map[int]bool{2: true}))
	if err != nil {
		t.Fatal(err)
	}
	labels := strings.Join(parse(t, svg).Labels, "|")
	if !strings.Contains(labels, `"Down" <now>|Breaks|0.25|Bends|0|Rusts|rate missing`) {
		t.Errorf("the labels are %s", labels)
	}
}

func TestDOTHasEveryArc(t *testing.T) {
	dot, err := WriteDOT(wear(), netfile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	text := string(dot.Data)
	if strings.Count(text, "p0 -> t") != 3 || strings.Count(text, " -> p1") != 3 || !strings.Contains(text, `\"Down\" <now>`) {
		t.Error(text)
	}
}

func TestALargeNetHasAnOverviewAndAPictureOfEachComponent(t *testing.T) {
	for components, boxes := range map[int]int{30: 30, 50: 1} { // the second are too many, and share a box
		net := &petri.Net{}
		for i := range components { // each fails once the one before it has
			origin := petri.Origin{Component: "unit" + strconv.Itoa(i)}
			net.Places = append(net.Places, petri.Place{Name: origin.Component + ".Up", Initial: petri.Const(1), Origin: origin},
				petri.Place{Name: origin.Component + ".Down", Origin: origin})
			fails := petri.Transition{Name: origin.Component + ".Fails", Timing: petri.Exponential, Origin: origin,
				Inputs: []petri.Arc{{Place: 2 * i}}, Outputs: []petri.Arc{{Place: 2*i + 1}}}
			if i > 0 {
				fails.Guard = petri.Tokens(2*i - 1)
			}
			net.Transitions = append(net.Transitions, fails)
		}
		export, err := WriteSVG(net, netfile.Options{})
		if err != nil {
			t.Fatal(err)
		}
		parse(t, export.Data)
		checkLinks(t, export.Data)
		svg := string(export.Data)
		got := [3]int{strings.Count(svg, ">places: "), strings.Count(svg, "url(#plain)"), strings.Count(svg, ">Fails<")}
		if want := [3]int{boxes, boxes - 1, components}; got != want {
			t.Errorf("there are %v boxes, arrows and transitions, want %v", got, want)
		}
	}
}
