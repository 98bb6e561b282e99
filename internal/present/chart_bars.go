package present

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// BarsSVG draws a bar for each of some finite values that are not negative, the first at the top.
func BarsSVG(label string, names []string, values []float64) ([]byte, error) {
	const longestName, axisHeight = 36, 50
	bars, err := plotter.NewBarChart(plotter.Values(reversed(values)), lineHeight*0.7)
	if err != nil {
		return nil, err
	}
	bars.Horizontal, bars.Color, bars.LineStyle.Width = true, colours[0], 0
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = nil, color.Gray{Y: 0xe0}
	p := plot.New()
	sans(&p.X.Label.TextStyle, &p.X.Tick.Label, &p.Y.Tick.Label)
	p.Add(grid, bars)
	names = reversed(names)
	for i, name := range names {
		names[i] = abridged(name, longestName)
	}
	p.NominalY(names...)
	p.X.Label.Text, p.X.Min = label, 0
	scale(&p.X, false)
	return svgOf(vg.Length(len(values))*lineHeight+axisHeight, func(page draw.Canvas) {
		p.Draw(draw.Crop(page, margin, -2*margin, 0, -margin))
	})
}

func reversed[T any](list []T) []T {
	list = slices.Clone(list)
	slices.Reverse(list)
	return list
}
