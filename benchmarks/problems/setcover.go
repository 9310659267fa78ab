package problems

import "github.com/nonsmooth/nonsmooth/benchmarks/internal/formats"

type setCover formats.SetCover

// reducedCost is negative for the columns that the subproblem at u selects.
func (c *setCover) reducedCost(column int, u []float64) float64 {
	reduced := c.Cost[column]
	for _, i := range c.Covers[column] {
		reduced -= u[i]
	}
	return reduced
}

// dual relaxes the rows: max over u ≥ 0 of Σuᵢ + Σⱼ min(0, reduced cost of j).
func (c *setCover) dual() Problem {
	oracle := func(grad, u []float64) (f float64) {
		for i, v := range u {
			f -= v
			grad[i] = -1
		}
		for j, rows := range c.Covers {
			if reduced := c.reducedCost(j, u); reduced < 0 {
				f -= reduced
				for _, i := range rows {
					grad[i]++
				}
			}
		}
		return f
	}
	p := dual(c.Rows, oracle, func(u []float64, add func(Part, float64)) {
		for j := range c.Covers {
			if c.reducedCost(j, u) < 0 {
				add(Part{"column", [2]int{j + 1}}, 1)
			}
		}
	})
	p.Lower, p.Notes = make([]float64, c.Rows), c.Notes
	return p
}
