package draw

import (
	"encoding/xml"
	"fmt"
	"image"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// randomTree has shared gates, long names, and gates with more inputs than a page holds.
func randomTree(seed uint64) *Tree {
	r := rand.New(rand.NewPCG(seed, 1))
	t := &Tree{Title: "a <tree> & more", Summary: []string{strings.Repeat("word ", 90)}, Notes: []string{strings.Repeat("note ", 200)}}
	var add func(depth int) int
	add = func(depth int) int {
		if len(t.Events) > 0 && r.IntN(6) == 0 {
			return r.IntN(len(t.Events))
		}
		e := Event{Symbol: Basic, Kind: "state", Figure: "P = 1"}
		if depth > 0 && len(t.Events) < 150 {
			e.Symbol = []Symbol{And, Or, Vote, "spare", "pand"}[r.IntN(5)]
			for range []int{1, 2, 2, 3, 3, 5, 9, 70}[r.IntN(8)] {
				e.Inputs = append(e.Inputs, add(r.IntN(depth+1)*r.IntN(2)))
			}
		}
		e.Name = fmt.Sprint(len(t.Events), " ", strings.Repeat("rack.LeftLane_", r.IntN(3)*r.IntN(8)))
		t.Events = append(t.Events, e)
		return len(t.Events) - 1
	}
	top := Event{Name: "top", Symbol: Or, Inputs: []int{add(6), add(6), add(6)}}
	t.Events, t.Roots = append(t.Events, top), []int{len(t.Events)}
	return t
}

type drawnEvent struct {
	Symbol string   `xml:"class,attr"`
	Name   string   `xml:"title"`
	Texts  []string `xml:"text"`
	Box    struct {
		X      int `xml:"x,attr"`
		Y      int `xml:"y,attr"`
		Width  int `xml:"width,attr"`
		Height int `xml:"height,attr"`
	} `xml:"rect"`
}

// fitting gives the events of a page, and fails unless each has room of its own on it.
func fitting(t *testing.T, page Page) []drawnEvent {
	t.Helper()
	var drawn struct {
		Events []drawnEvent `xml:"g"`
	}
	if err := xml.Unmarshal(page.SVG(), &drawn); err != nil || page.height > pageHeight {
		t.Fatalf("%v, on a page %d high", err, page.height)
	}
	var taken []image.Rectangle
	for _, e := range drawn.Events {
		b := e.Box
		room := image.Rect(b.X, b.Y, b.X+b.Width, b.Y+b.Height+stem+symbolHeight+12)
		if !room.In(image.Rect(0, headerHeight, pageWidth, page.height)) || slices.ContainsFunc(taken, room.Overlaps) {
			t.Fatalf("%q is off its page, or on another event", e.Name)
		}
		taken = append(taken, room)
	}
	return drawn.Events
}

func TestTreePagesFitAndShowEachGateOnce(t *testing.T) {
	for seed := range uint64(15) {
		tree := randomTree(seed)
		pages := tree.Pages("t")
		gates, asInput := map[string]int{}, map[string]int{}
		for _, page := range pages {
			for _, e := range fitting(t, page) {
				switch {
				case slices.Contains(e.Texts, "further inputs"):
				case e.Symbol == "transfer" || e.Symbol == "basic":
					asInput[e.Name]++
				default:
					gates[e.Name]++
				}
			}
		}
		uses := make([]int, len(tree.Events))
		for _, e := range tree.Events {
			for _, input := range e.Inputs {
				uses[input]++
			}
		}
		for i, e := range tree.Events {
			isGate := len(e.Inputs) > 0
			if isGate != (gates[e.Name] == 1) || (!isGate || uses[i] > 1) && asInput[e.Name] != uses[i] {
				t.Fatalf("seed %d: %q has %d uses, but is drawn as %d gates and %d inputs", seed, e.Name, uses[i], gates[e.Name], asInput[e.Name])
			}
		}
		checkLinks(t, Sheets(pages))
	}
}

// checkLinks fails unless each link has exactly one target.
func checkLinks(t *testing.T, svg []byte) {
	t.Helper()
	targets := map[string]int{}
	for _, match := range regexp.MustCompile(` id="([^"]*)"`).FindAllSubmatch(svg, -1) {
		targets[string(match[1])]++
	}
	for _, match := range regexp.MustCompile(`href="#([^"]*)"`).FindAllSubmatch(svg, -1) {
		if count := targets[string(match[1])]; count != 1 {
			t.Fatalf("the link to %s has %d targets", match[1], count)
		}
	}
}

func TestAVoteOverSeveralPagesCountsAllItsInputs(t *testing.T) {
	tree := &Tree{Events: make([]Event, 101), Roots: []int{100}}
	tree.Events[100] = Event{Symbol: Vote, Needed: 7}
	for i := range 100 {
		tree.Events[100].Inputs = append(tree.Events[100].Inputs, i)
	}
	pages := tree.Pages("t")
	if votes := strings.Count(string(Sheets(pages)), ">7/100<"); len(pages) < 2 || votes != len(pages) {
		t.Errorf("%d of %d pages say 7/100", votes, len(pages))
	}
}

func TestNamesBreakBetweenTheirParts(t *testing.T) {
	got := wrap("left_rack.SatelliteSignalReceiver1.data{ServiceOmission}", nameSize, eventWidth-6, nameLines)
	want := []string{"left_rack.", "SatelliteSignal", "Receiver1.data", "{ServiceOmission}"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
