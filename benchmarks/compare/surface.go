package main

import (
	"image"
	"image/color"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot/plotter"
)

const (
	// The surface is sampled on a grid with a side within these limits, as fine
	// as samplingTime allows, and interpolated to pixels.
	coarsest, pixels = 16, 480
	samplingTime     = 2 * time.Second
	bands            = 14
)

// surface holds the values of a problem in two variables on a square grid.
type surface struct {
	axes   [2][]float64
	values []float64 // Row by row.
}

// newSurface covers the start and the best point, with a margin.
func newSurface(c *contest) *surface {
	s, best := &surface{}, c.winner()
	affordable := samplingTime.Seconds() * float64(best.Calls) / max(best.Time.Seconds(), 1e-6)
	side := int(min(max(math.Sqrt(affordable), coarsest), pixels))
	for i := range s.axes {
		half := max(math.Abs(best.X[i]-c.Start[i]), 1e-6*math.Abs(best.X[i]))
		if c.Variables == nil { // The coefficients of a fit have units of their own.
			half = max(half, floats.Distance(best.X, c.Start, 2))
		}
		if half == 0 {
			half = 1
		}
		middle := (best.X[i] + c.Start[i]) / 2
		s.axes[i] = floats.Span(make([]float64, side), middle-half, middle+half)
	}
	grad := make([]float64, 2)
	for _, y := range s.axes[1] {
		for _, x := range s.axes[0] {
			s.values = append(s.values, c.Oracle(grad, []float64{x, y}))
		}
	}
	return s
}

// at interpolates the value at a place in [0, 1)².
func (s *surface) at(x, y float64) float64 {
	side := len(s.axes[0])
	column, across := math.Modf(x * float64(side-1))
	row, up := math.Modf(y * float64(side-1))
	corner := s.values[int(row)*side+int(column):]
	return (1-up)*((1-across)*corner[0]+across*corner[1]) + up*((1-across)*corner[side]+across*corner[side+1])
}

// contours shades the bands between levels, which are closer together near the
// minimum. plotter.Contour will not do: it loops for ever on the straight
// contours of some functions with kinks.
func (s *surface) contours() *plotter.Image {
	sorted, levels := slices.Sorted(slices.Values(s.values)), make([]float64, bands-1)
	for k := range levels {
		levels[k] = sorted[len(sorted)*(k+1)*(k+1)/(bands*bands)]
	}
	shades := image.NewGray(image.Rect(0, 0, pixels, pixels))
	for row := range pixels {
		for column := range pixels {
			band, _ := slices.BinarySearch(levels, s.at((float64(column)+0.5)/pixels, (float64(row)+0.5)/pixels))
			shades.SetGray(column, pixels-1-row, color.Gray{Y: uint8(255 - 4*band - 10*(band%2))})
		}
	}
	last := len(s.axes[0]) - 1
	return plotter.NewImage(shades, s.axes[0][0], s.axes[1][0], s.axes[0][last], s.axes[1][last])
}
