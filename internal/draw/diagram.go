package draw

import (
	"fmt"
	"image"

	"github.com/rivo/uniseg"

	"faultnet/internal/layered"
	"faultnet/internal/output"
)

// Box has a title and two lines under it.
type Box struct {
	Title, Kind, Figure string
	Alarm               bool
	Link                string // the identifier of an element in the same file, if any
}

// Style tells arrows apart.
type Style uint8

// The styles.
const (
	Plain Style = iota
	Dashed
	Strong
)

// Arrow joins two different boxes.
type Arrow struct {
	From, To int
	Style    Style
}

// Sizes, in pixels.
const (
	boxHeight = 58
	gap       = 14
	charWidth = 7.8
	mostChars = 30
	rowWidth  = 720 // of the boxes without arrows
)

var boxSpacing = layered.Spacing{Nodes: gap, Lanes: gap, Layers: 56, Widest: 20 * (boxHeight + gap)}

var strokes = map[Style]string{
	Plain:  `stroke="#7b8794" marker-end="url(#plain)"`,
	Dashed: `stroke="#7b8794" stroke-dasharray="5 4" marker-end="url(#plain)"`,
	Strong: `stroke="#b3410e" stroke-width="2.2" marker-end="url(#strong)"`,
}

// shorten keeps the end of a long text, which is what tells paths and qualified names apart.
func shorten(text string) string {
	runes := []rune(output.Printable(text))
	if len(runes) > mostChars {
		return "…" + string(runes[len(runes)-mostChars+1:])
	}
	return string(runes)
}

type drawing struct {
	pen
	boxWidth int
	size     image.Point
}

// Diagram draws boxes and arrows, from left to right. Boxes without an arrow stand in rows below the others.
func Diagram(boxes []Box, arrows []Arrow) []byte { return stack(diagram(boxes, arrows)) }

func diagram(boxes []Box, arrows []Arrow) Page {
	d := &drawing{}
	for _, box := range boxes {
		for _, text := range []string{box.Title, box.Kind, box.Figure} {
			d.boxWidth = max(d.boxWidth, 20+int(charWidth*float64(uniseg.StringWidth(shorten(text)))))
		}
	}
	// The layers are laid out from the top down, and then turned on their side.
	var nodes []layered.Node
	numbers, joined := map[int]int{}, map[[2]int]bool{}
	for _, arrow := range arrows {
		joined[[2]int{arrow.From, arrow.To}] = true
		for _, box := range []int{arrow.From, arrow.To} {
			if _, ok := numbers[box]; !ok {
				numbers[box], nodes = len(nodes), append(nodes, layered.Node{Left: boxHeight / 2, Right: boxHeight / 2, Height: d.boxWidth})
			}
		}
	}
	edges := make([]layered.Edge, len(arrows))
	for i, arrow := range arrows {
		side := 0
		if joined[[2]int{arrow.To, arrow.From}] { // each of the two keeps to its own
			side = map[bool]int{true: -5, false: 5}[arrow.From < arrow.To]
		}
		edges[i] = layered.Edge{From: numbers[arrow.From], To: numbers[arrow.To], FromX: side, ToX: side}
	}
	layout := layered.Arrange(nodes, edges, boxSpacing)
	turn := func(at image.Point) image.Point { return image.Pt(gap+at.Y, gap+at.X-layout.Bounds.Min.X) }
	for i, route := range layout.Routes {
		from := turn(route[0])
		path := fmt.Sprintf("M%d %d", from.X, from.Y)
		for _, at := range route[1:] {
			to := turn(at)
			path, from = path+fmt.Sprintf("C%[1]d %[2]d %[1]d %[4]d %[3]d %[4]d", (from.X+to.X)/2, from.Y, to.X, to.Y), to
		}
		d.printf(`<path d="%s" fill="none" %s/>`, path, strokes[arrows[i].Style])
	}
	if len(nodes) > 0 {
		d.size.Y = gap + layout.Bounds.Dx()
	}
	below, columns, loose := d.size.Y+gap, max(1, rowWidth/(d.boxWidth+gap)), 0
	for i, box := range boxes {
		var corner image.Point
		if node, ok := numbers[i]; ok {
			corner = turn(layout.At[node]).Sub(image.Pt(0, boxHeight/2))
		} else {
			corner = image.Pt(gap+loose%columns*(d.boxWidth+gap), below+loose/columns*(boxHeight+gap))
			loose++
		}
		if box.Link == "" {
			d.box(box, corner)
		} else {
			d.linked(box.Link, func() { d.box(box, corner) })
		}
	}
	return Page{ID: "diagram", width: d.size.X + gap, height: d.size.Y + gap, body: d.Bytes()}
}

func (d *drawing) box(box Box, at image.Point) {
	colours := `fill="#f5f7fa" stroke="#52606d"`
	if box.Alarm {
		colours = `fill="#fde8e8" stroke="#a61b1b" stroke-width="2.5"`
	}
	d.printf(`<rect x="%d" y="%d" width="%d" height="%d" rx="6" %s/>`, at.X, at.Y, d.boxWidth, boxHeight, colours)
	styles := []string{`font-weight="bold" font-size="13"`, `font-size="12" fill="` + muted + `"`, `font-size="12"`}
	for i, text := range []string{box.Title, box.Kind, box.Figure} {
		d.text(at.X+d.boxWidth/2, at.Y+18+16*i, styles[i], shorten(text))
	}
	d.size = image.Pt(max(d.size.X, at.X+d.boxWidth), max(d.size.Y, at.Y+boxHeight))
}
