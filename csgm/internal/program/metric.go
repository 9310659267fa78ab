package program

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// balancePasses of Ruiz's method bring the largest entry of each row and column near 1.
const balancePasses = 10

// SetMetric sets the weight of each variable in the proximal term, such that its unit
// changes nothing. That is the squared norm of its column in the rows of the terms. If
// there are no rows, or units is not nil, it goes by units.
func (p *Program) SetMetric(units []float64) {
	p.Problem.Metric, p.metricSet = p.findMetric(units), false
}

func (p *Program) findMetric(units []float64) []float64 {
	metric := make([]float64, p.set.N)
	if units != nil && p.basis == nil {
		for i, u := range units {
			metric[i] = 1 / (u * u)
		}
		return metric
	}
	p.Objective.AddSquares(metric)
	p.squares = slices.Clone(metric)
	for _, l := range p.limits {
		own := make([]float64, len(metric))
		l.AddSquares(own)
		floats.AddScaled(metric, typicalRatio(metric, own), own)
	}
	mean := 0.0
	for i, v := range metric {
		mean += v * p.set.Unit(i) * p.set.Unit(i) / float64(len(metric))
	}
	if mean == 0 {
		return p.constraints.balance()
	}
	for i, v := range metric {
		metric[i] = cmp.Or(v, mean/(p.set.Unit(i)*p.set.Unit(i)))
	}
	return metric
}

// typicalRatio returns the geometric mean of a/b where both are positive, or 1.
func typicalRatio(a, b []float64) float64 {
	logs, count := 0.0, 0.0
	for i, v := range a {
		if v > 0 && b[i] > 0 {
			logs, count = logs+math.Log(v/b[i]), count+1
		}
	}
	return math.Exp(logs / max(1, count))
}

// balance returns the metric in which the rows of the constraints are of like size.
func (c *constraints) balance() []float64 {
	c.update()
	units, largest := make([]float64, c.set.N), make([]float64, c.set.N)
	for i := range units {
		units[i] = c.set.Unit(i)
	}
	for range balancePasses {
		clear(largest)
		for i := range c.matrix.Rows {
			columns, values := c.matrix.Row(i)
			top := 0.0
			for k, j := range columns {
				top = max(top, math.Abs(values[k])*units[j])
			}
			for k, j := range columns {
				largest[j] = max(largest[j], math.Abs(values[k])*units[j]/top)
			}
		}
		for i, v := range largest {
			if v > 0 {
				units[i] = min(units[i]/math.Sqrt(v), maxBalance*c.set.Unit(i))
			}
		}
	}
	for i, u := range units {
		units[i] = 1 / (u * u)
	}
	return units
}

// maxBalance limits how far one tiny entry can stretch the unit of its variable.
const maxBalance = 1e4

// Steepness returns the norm of a slope in the inverse of the metric.
func (p *Program) Steepness(slope []float64) float64 {
	slope = slices.Clone(slope)
	p.basis.Slope(slope, nil)
	square := 0.0
	for i, g := range slope {
		square += g / p.Problem.Metric[i] * g
	}
	return math.Sqrt(square)
}
