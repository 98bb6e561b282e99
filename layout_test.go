package faultnet_test

import (
	"image"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/beevik/etree"

	"faultnet"
)

// What a person needs to follow a net in PIPE's window: a small sheet, short arcs, headings, and names that say something.
func TestTheExamplesCanBeFollowedInPIPE(t *testing.T) {
	for _, c := range []struct {
		file            string
		sheet           image.Point
		median, mean    float64 // of the lengths of the arcs
		headings, names string
	}{
		{"examples/cooling/packages/Cooling.aadl", image.Pt(1800, 1300), 100, 200, "Cooling::Plant.impl pump1 control cpu",
			"pump1_and_pump2_Failed control_blind_enabled Failed_on_control inlet_reading_off"},
		{"examples/autopilot/autopilot.aadl", image.Pt(4600, 3300), 300, 550, "nav.GPS hci.Proc2", "Failed_on_rudder"},
	} {
		model, err := faultnet.Open(c.file, faultnet.Options{})
		if err != nil {
			t.Fatal(err)
		}
		export, err := model.Export(faultnet.ExportOptions{Format: "pipe2"})
		if err != nil {
			t.Fatal(err)
		}
		doc := etree.NewDocument()
		if err := doc.ReadFromBytes(export.Data); err != nil {
			t.Fatal(err)
		}
		reach, median, mean := measureArcs(doc)
		if !reach.In(image.Rectangle{Max: c.sheet}) || median > c.median || mean > c.mean {
			t.Errorf("%s: the arcs reach %v, with a median length of %.0f and a mean of %.0f", c.file, reach, median, mean)
		}
		for heading := range strings.FieldsSeq(c.headings) {
			if doc.FindElement("//labels[text='"+heading+"']") == nil {
				t.Errorf("%s: there is no heading %s", c.file, heading)
			}
		}
		for name := range strings.FieldsSeq(c.names) {
			if doc.FindElement("//*[@id='"+name+"']") == nil {
				t.Errorf("%s: there is no %s", c.file, name)
			}
		}
	}
}

func measureArcs(doc *etree.Document) (reach image.Point, median, mean float64) {
	arcs := doc.FindElements("//arc")
	lengths := make([]float64, len(arcs))
	for k, arc := range arcs {
		var last image.Point
		for i, e := range arc.SelectElements("arcpath") {
			x, _ := strconv.Atoi(e.SelectAttrValue("x", ""))
			y, _ := strconv.Atoi(e.SelectAttrValue("y", ""))
			if i > 0 {
				lengths[k] += math.Hypot(float64(x-last.X), float64(y-last.Y))
			}
			last, reach = image.Pt(x, y), image.Pt(max(reach.X, x), max(reach.Y, y))
		}
		mean += lengths[k] / float64(len(arcs))
	}
	slices.Sort(lengths)
	return reach, lengths[len(lengths)/2], mean
}
