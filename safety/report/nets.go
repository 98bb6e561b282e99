package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"faultnet/internal/draw"
	"faultnet/petri"
)

// mostNodes is the size of the largest net that is drawn.
const mostNodes = 300

// nets draws the net of each component, and those that differ only in their rates once.
func (w *writer) nets() []block {
	var firsts []*draw.Part
	like := map[*draw.Part][]string{}
	for _, part := range draw.Parts(draw.WithoutValues(w.model.Net, w.model.MissingRates())) {
		if part.Like == part {
			firsts = append(firsts, part)
		} else {
			like[part.Like] = append(like[part.Like], part.Component)
		}
	}
	blocks := []block{{Remarks: []string{"A circle is a place. One with a dashed rim is marked while its condition holds. " +
		"A white box is a transition with a constant rate, a grey one has another distribution of its delay, " +
		"and a bar is immediate. " +
		"A line without a head tests a place, and one that ends in a ring is inhibited by it. " +
		"faultnet explain gives the rule and the source line of each."}}}
	for _, part := range firsts[:min(len(firsts), mostPictures)] {
		b := drawNet(cmp.Or(part.Component, w.model.Root, "The model as a whole"), part.Net)
		b.Remarks, b.Folded = slices.Concat(b.Remarks, conditions(part.Net), alike(like[part], "net")), len(firsts) > 12
		blocks = append(blocks, b)
	}
	return append(blocks, undrawn(len(firsts))...)
}

// conditions writes out those of the derived places that are too long for the picture.
func conditions(net *petri.Net) (texts []string) {
	const fits, longest = 40, 400
	parser := petri.NewParser(net, nil)
	for _, p := range net.Places {
		if p.Derived == nil {
			continue
		}
		if text := []rune(strings.ReplaceAll(parser.FormatExpr(p.Derived), "#", "")); len(text) > longest {
			texts = append(texts, p.Name+" is marked while "+string(text[:longest])+"…")
		} else if len(text) > fits || len(net.Transitions) == 0 {
			texts = append(texts, p.Name+" is marked while "+string(text)+".")
		}
	}
	return texts
}

func drawNet(title string, net *petri.Net) block {
	if len(net.Transitions) == 0 && slices.ContainsFunc(net.Places, func(p petri.Place) bool { return p.Derived != nil }) {
		return block{Title: title} // its conditions say all
	}
	if nodes := len(net.Places) + len(net.Transitions); nodes > mostNodes {
		return block{
			Title: title, Remarks: []string{fmt.Sprintf("Not drawn: it has %d places and transitions. "+
				"faultnet explain lists them.", nodes)},
		}
	}
	svg, err := draw.NetSVG(net)
	if err != nil {
		return block{Title: title, Remarks: []string{fmt.Sprintf("Not drawn: %v.", err)}}
	}
	b := pictureBlock(title, "The Petri net of "+title, svg)
	b.Natural = true
	return b
}
