package main

import (
	"image"
	"image/color"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"
)

const (
	// At most so many points of a series are drawn, evenly spaced.
	mostPoints = 3000
	// An image is enlarged to about so many dots a side, or its pixels would be blurred.
	imageDots = 512
)

// smoothingFigure draws the noisy data beside the best solution, on the same scale.
func smoothingFigure(c *contest) *figure {
	best, data := c.winner(), c.Noisy.RawMatrix()
	left, right := newPanel(c.Name+": the data", "", ""), newPanel(c.Name+": the solution of "+best.Method, "", "")
	f := newFigure([]*plot.Plot{left, right})
	if data.Rows > 1 {
		black, white := floats.Min(best.X), floats.Max(best.X)
		addImage(left, data.Data, data.Cols, black, white)
		addImage(right, best.X, data.Cols, black, white)
		return f
	}
	dots := &plotter.Scatter{XYs: series(data.Data), GlyphStyle: draw.GlyphStyle{Color: color.Gray{Y: 150}, Radius: 1, Shape: draw.CircleGlyph{}}}
	line := &plotter.Line{XYs: series(best.X), LineStyle: styleOf(0)}
	left.Add(dots)
	right.Add(dots, line)
	f.legend.Add("data", dots)
	f.legend.Add("solution", line)
	return f
}

func series(values []float64) (points plotter.XYs) {
	for i := 0; i < len(values); i += len(values)/mostPoints + 1 {
		points = append(points, plotter.XY{X: float64(i), Y: values[i]})
	}
	return points
}

// addImage draws pixels, which come row by row, in shades of grey.
func addImage(p *plot.Plot, pixels []float64, width int, black, white float64) {
	height, zoom := len(pixels)/width, imageDots/width+1
	picture := image.NewGray(image.Rect(0, 0, zoom*width, zoom*height))
	for dot := range picture.Pix {
		row, column := dot/picture.Stride/zoom, dot%picture.Stride/zoom
		if v := pixels[row*width+column]; v > black {
			picture.Pix[dot] = uint8(255 * min(1, (v-black)/(white-black)))
		}
	}
	p.Add(plotter.NewImage(picture, 0, 0, float64(width), float64(height)))
	p.HideAxes()
}
