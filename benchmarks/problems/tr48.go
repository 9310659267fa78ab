package problems

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// readTR48 reads the dual of a transportation problem, Σⱼ dⱼ maxᵢ(xᵢ − aᵢⱼ) − s·x,
// from 48 rows of a, then d, then s.
func readTR48(in *scanner) (Problem, error) {
	const n = 48
	cost := in.numbers("a cost", n*n)
	demand := in.amounts("a demand", n)
	supply := in.amounts("a supply", n)
	if err := in.finish(); err != nil {
		return Problem{}, err
	}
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
	return Problem{Oracle: oracle, Start: make([]float64, n), Optimum: math.NaN()}, nil
}
