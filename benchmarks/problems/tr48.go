package problems

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/benchmarks/internal/formats"
)

// transport is the dual of a transportation problem, Σⱼ dⱼ maxᵢ(xᵢ − aᵢⱼ) − s·x.
func transport(t *formats.Transport) Problem {
	n, cost, demand, supply := len(t.Supply), t.Cost, t.Demand, t.Supply
	oracle := func(grad, x []float64) float64 {
		floats.ScaleTo(grad, -1, supply)
		f := floats.Dot(grad, x)
		for j, d := range demand {
			i, margin := largest(n, func(i int) float64 { return x[i] - cost[i*n+j] })
			f += d * margin
			grad[i] += d
		}
		return f
	}
	return Problem{Oracle: oracle, Start: make([]float64, n), Optimum: math.NaN()}
}
