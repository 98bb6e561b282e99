package present

import (
	"bytes"
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"faultnet/internal/output"
)

// Series is one line. It has a gap wherever a value is not finite, or has no place on a logarithmic axis.
type Series struct {
	Name string
	X, Y []float64
	Mark bool // it is a limit and no result, so it is drawn in grey
}

// Chart is some lines over one axis.
type Chart struct {
	XLabel, YLabel string
	// LogY draws the size of values that are all negative, and says so in the label.
	LogX, LogY bool
	Series     []Series
}

// MostSeries is how many lines a reader can tell apart. Any more are left out, and the legend counts them.
const MostSeries = 16

// span gives the least and the greatest size of the values other than zero, and their signs.
func (c Chart) span() (least, most float64, positive, negative bool) {
	least = math.Inf(1)
	for _, s := range c.Series {
		for _, y := range s.Y {
			if y != 0 && finite(y) {
				least, most, positive, negative = min(least, math.Abs(y)), max(most, math.Abs(y)), positive || y > 0, negative ||
					y < 0
			}
		}
	}
	return least, most, positive, negative
}

// Wide tells whether the values are better shown on a logarithmic axis, which would hide a line at zero.
func (c Chart) Wide() bool {
	least, most, positive, negative := c.span()
	return positive != negative && most > 200*least && (most > 1e6*least || !slices.ContainsFunc(c.Series, Series.isZero))
}

func (s Series) isZero() bool {
	return !slices.ContainsFunc(s.Y, func(y float64) bool { return y != 0 })
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// The colours of Okabe and Ito 2008, which readers with any colour vision can tell apart.
var colours = []color.RGBA{
	{0x00, 0x72, 0xb2, 0xff}, {0xd5, 0x5e, 0x00, 0xff}, {0x00, 0x9e, 0x73, 0xff}, {0xcc, 0x79, 0xa7, 0xff},
	{0xe6, 0x9f, 0x00, 0xff}, {0x56, 0xb4, 0xe9, 0xff}, {0x00, 0x00, 0x00, 0xff},
}

// dashes tell lines apart in print, and where one hides another.
var dashes = [][]vg.Length{nil, {7, 3}, {2, 2.5}, {9, 3, 2, 3}, {4, 4}}

func lineStyle(i int, s Series) draw.LineStyle {
	if s.Mark {
		return draw.LineStyle{Color: color.Gray{Y: 0x66}, Width: 1, Dashes: []vg.Length{12, 4}}
	}
	return draw.LineStyle{Color: colours[i%len(colours)], Width: 1.8, Dashes: dashes[i%len(dashes)]}
}

const (
	width      vg.Length = 440
	height     vg.Length = 250
	margin     vg.Length = 8
	fontSize   vg.Length = 11
	lineHeight vg.Length = 15
)

func sans(styles ...*text.Style) {
	for _, style := range styles {
		style.Font.Variant, style.Font.Size = "Sans", fontSize
	}
}

func (c Chart) plot() *plot.Plot {
	p := plot.New()
	sans(&p.X.Label.TextStyle, &p.Y.Label.TextStyle, &p.X.Tick.Label, &p.Y.Tick.Label)
	p.X.Label.Text, p.Y.Label.Text, p.Y.Label.Padding = output.Printable(c.XLabel), output.Printable(c.YLabel), 4
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{Y: 0xe0}, color.Gray{Y: 0xe0}
	p.Add(grid)
	sign := 1.0
	if _, _, positive, negative := c.span(); c.LogY && negative && !positive {
		sign, p.Y.Label.Text = -1, "minus the "+p.Y.Label.Text
	}
	for i, s := range c.Series[:min(len(c.Series), MostSeries)] {
		for _, run := range c.runs(s, sign) {
			style := lineStyle(i, s)
			p.Add(&plotter.Line{XYs: run, LineStyle: style})
			if len(run) <= 12 && !s.Mark {
				p.Add(&plotter.Scatter{XYs: run,
					GlyphStyle: draw.GlyphStyle{Color: style.Color, Radius: 2, Shape: draw.CircleGlyph{}}})
			}
		}
	}
	scale(&p.X, c.LogX)
	scale(&p.Y, c.LogY)
	return p
}

// runs cuts a series at its gaps.
func (c Chart) runs(s Series, sign float64) []plotter.XYs {
	runs := []plotter.XYs{nil}
	for i, x := range s.X {
		if y := sign * s.Y[i]; finite(y) && (x > 0 || !c.LogX) && (y > 0 || !c.LogY) {
			runs[len(runs)-1] = append(runs[len(runs)-1], plotter.XY{X: x, Y: y})
		} else {
			runs = append(runs, nil)
		}
	}
	return slices.DeleteFunc(runs, func(run plotter.XYs) bool { return run == nil })
}

// legend gives the text for each line, and for those that are left out.
func (c Chart) legend() (entries []string) {
	const longest = 64
	for _, s := range c.Series[:min(len(c.Series), MostSeries)] {
		name := abridged(s.Name, longest)
		switch {
		case !slices.ContainsFunc(s.Y, finite):
			name += " (no finite value)"
		case s.isZero():
			name += " (zero)"
		}
		entries = append(entries, name)
	}
	if more := len(c.Series) - MostSeries; more > 0 {
		entries = append(entries, fmt.Sprintf("%d more lines are not drawn", more))
	}
	return entries
}

// abridged leaves out the middle of a long name.
func abridged(text string, longest int) string {
	name := []rune(output.Printable(text))
	if len(name) > longest {
		name = slices.Concat(name[:longest/2], []rune("…"), name[len(name)-longest/2:])
	}
	return string(name)
}

func pageHeight(charts []Chart) vg.Length {
	return vg.Length(len(charts))*height + vg.Length(len(charts[0].legend()))*lineHeight + 2*margin
}

// paint stacks charts that have the same series, above one legend.
func paint(page draw.Canvas, charts []Chart) {
	page.SetColor(color.White)
	page.Fill(page.Path())
	legend := charts[0].legend()
	top := vg.Length(len(legend))*lineHeight + margin
	var plots [][]*plot.Plot
	for _, c := range charts {
		plots = append(plots, []*plot.Plot{c.plot()})
	}
	tiles := draw.Tiles{Rows: len(charts), Cols: 1, PadY: margin}
	for i, row := range plot.Align(plots, tiles, draw.Crop(page, margin, -2*margin, top+margin/2, -margin)) {
		plots[i][0].Draw(row[0])
	}
	style := plots[0][0].X.Tick.Label
	style.XAlign, style.YAlign = draw.XLeft, draw.YCenter
	for i, name := range legend {
		y := top - (vg.Length(i)+0.5)*lineHeight
		if i < MostSeries {
			page.StrokeLine2(lineStyle(i, charts[0].Series[i]), 2*margin, y, 6*margin, y)
		}
		page.FillText(style, vg.Point{X: 7 * margin, Y: y}, name)
	}
}

// ChartSVG draws one or more charts that have the same series.
func ChartSVG(charts ...Chart) ([]byte, error) {
	return svgOf(pageHeight(charts), func(page draw.Canvas) { paint(page, charts) })
}

func svgOf(height vg.Length, paint func(draw.Canvas)) ([]byte, error) {
	canvas := vgsvg.New(width, height)
	paint(draw.New(canvas))
	var out bytes.Buffer
	_, err := canvas.WriteTo(&out)
	return bytes.ReplaceAll(out.Bytes(), []byte("font-family:Liberation Sans;"),
		[]byte("font-family:Liberation Sans,Arial,sans-serif;")), err
}

// ChartPNG is as ChartSVG.
func ChartPNG(charts ...Chart) ([]byte, error) {
	canvas := vgimg.NewWith(vgimg.UseWH(width, pageHeight(charts)), vgimg.UseDPI(192))
	paint(draw.New(canvas), charts)
	var out bytes.Buffer
	_, err := vgimg.PngCanvas{Canvas: canvas}.WriteTo(&out)
	return out.Bytes(), err
}
