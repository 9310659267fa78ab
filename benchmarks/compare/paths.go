package main

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"
)

const pathColumns = 3

// pathFigure draws, for each method, its first calls over the contours.
func pathFigure(c *contest) *figure {
	best, names := c.winner().X, c.Variables
	if names == nil {
		names = []string{"x[0]", "x[1]"}
	}
	contours := newSurface(c).contours()
	start := &plotter.Scatter{XYs: plotter.XYs{{X: c.Start[0], Y: c.Start[1]}}, GlyphStyle: draw.GlyphStyle{Color: color.Black, Radius: 3.5, Shape: draw.SquareGlyph{}}}
	goal := &plotter.Scatter{XYs: plotter.XYs{{X: best[0], Y: best[1]}}, GlyphStyle: draw.GlyphStyle{Color: color.Black, Radius: 5, Shape: draw.CrossGlyph{}}}

	columns := min(pathColumns, len(c.entries))
	panels := make([]*plot.Plot, (len(c.entries)+columns-1)/columns*columns)
	for k, e := range c.entries {
		p := newPanel(fmt.Sprintf("%s: the first %d calls of %s", c.Name, len(e.path), e.Method), names[0], names[1])
		line := &plotter.Line{LineStyle: draw.LineStyle{Color: styleOf(k).Color, Width: 1}}
		for _, x := range e.path {
			if math.Abs(x[0])+math.Abs(x[1]) < mostGap {
				line.XYs = append(line.XYs, plotter.XY{X: x[0], Y: x[1]})
			}
		}
		p.Add(contours, line, &plotter.Scatter{XYs: line.XYs, GlyphStyle: draw.GlyphStyle{Color: line.Color, Radius: 1.8, Shape: draw.CircleGlyph{}}}, start, goal)
		p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = contours.DataRange()
		panels[k] = p
	}
	f := newFigure(slices.Collect(slices.Chunk(panels, columns))...)
	f.legend.Add("start", start)
	f.legend.Add("best point", goal)
	return f
}
