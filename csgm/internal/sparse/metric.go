package sparse

import (
	"cmp"
	"math"
	"slices"
)

// balancePasses of Ruiz's method bring the largest entry of each row and column near 1.
const balancePasses = 10

// metricFor returns the weight of each variable in the proximal term, such that its unit
// changes nothing. That is the squared norm of its column in the rows of the terms. If
// there are no rows, or the loop has found other units than the set's, it goes by units.
func (m *Model) metricFor(units []float64) []float64 {
	metric := make([]float64, m.set.N)
	if !slices.Equal(units, m.set.Units) {
		for i, u := range units {
			metric[i] = 1 / (u * u)
		}
		return metric
	}
	for _, r := range m.rows {
		for i := range r.A.Rows {
			weight := r.Weight
			if r.Loss.Weights != nil {
				weight *= r.Loss.Weights[i]
			}
			columns, values := r.A.Row(i)
			for k, v := range values {
				if columns != nil {
					k = int(columns[k])
				}
				metric[k] += weight * v * weight * v
			}
		}
	}
	mean := 0.0
	for i, v := range metric {
		mean += v * m.set.Unit(i) * m.set.Unit(i) / float64(len(metric))
	}
	if mean == 0 {
		return m.master.constraints.balance()
	}
	for i, v := range metric {
		metric[i] = cmp.Or(v, mean/(m.set.Unit(i)*m.set.Unit(i)))
	}
	return metric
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
