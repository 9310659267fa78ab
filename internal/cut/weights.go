package cut

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nonsmooth/nonsmooth/internal/nnls"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// Weigh returns the weights that best bound f in the region, for slopes whose errors
// at its centre are errs. The first few are cuts of f, whose weights add up to 1, and
// any others are half-spaces with their slacks. The factorisation stays within about
// the given number of bytes. The slopes are in the units of the region. If yield is
// not nil, the work is cut short once it returns false.
//
// The weights w ≥ 0 of the cuts and ν ≥ 0 of the bounds minimise
//
//	‖Σwₖgₖ + Σνⱼnormalⱼ‖² + (Σwₖerrsₖ + Σνⱼroomⱼ)²/R² + ρ²(Σwₖ − 1)²,
//
// which comes within √2 of the least gap. Once the weights are scaled to add up
// to 1 they do not depend on ρ, so it is chosen to balance the rows.
func Weigh(cuts [][]float64, errs []float64, few int, r Region, bytes int, yield func() bool) []float64 {
	weights := make([]float64, len(cuts))
	if few == 0 {
		return weights
	}
	variables, radius := contested(r, cuts), reach(r)
	errRow, sumRow := len(variables), len(variables)+1
	nearest := floats.MinIdx(errs[:few])
	rho := math.Hypot(floats.Norm(cuts[nearest], 2), errs[nearest]/radius)
	if rho == 0 {
		weights[nearest] = 1
		return weights
	}
	problem := nnls.Problem{Dense: mat.NewDense(len(cuts), sumRow+1, nil), MaxRank: bytes / (8 * (sumRow + 1)), Yield: yield}
	for k, c := range cuts {
		column := problem.Dense.RawRowView(k)
		for row, i := range variables {
			column[row] = c[i]
		}
		if column[errRow] = errs[k] / radius; k < few {
			column[sumRow] = rho
		}
	}
	for row, i := range variables {
		below, above := r.Room(i)
		for _, bound := range [2]struct{ sign, room float64 }{{-1, below}, {1, above}} {
			if bound.room <= radius {
				problem.Sparse = append(problem.Sparse, nnls.Pair{{Row: row, Value: bound.sign}, {Row: errRow, Value: bound.room / radius}})
			}
		}
	}
	copy(weights, problem.Solve())
	if sum := floats.Sum(weights[:few]); sum > 0 && vec.Finite(sum) {
		for k := range weights {
			weights[k] /= sum
		}
		return weights
	}
	clear(weights)
	weights[nearest] = 1
	return weights
}

// contested returns the variables along which some cut leads downhill within
// the region. A bound settles the others, whatever the weights.
func contested(r Region, cuts [][]float64) (variables []int) {
	for i := range r.Centre {
		below, above := r.Room(i)
		for _, c := range cuts {
			if g := c[i]; g > 0 && below > 0 || g < 0 && above > 0 {
				variables = append(variables, i)
				break
			}
		}
	}
	return variables
}

// reach is the radius for which the weights are chosen: the region's, or the
// distance to the farthest corner of the box. If neither is finite, only slopes
// that cancel exactly can prove anything, and any large number will do.
func reach(r Region) float64 {
	corner := 0.0
	for i := range r.Centre {
		below, above := r.Room(i)
		corner = math.Hypot(corner, max(below, above))
	}
	if reach := min(r.Radius, corner); reach > 0 && vec.Finite(reach) {
		return reach
	}
	return 1e3 * max(1, floats.Norm(r.Centre, 2))
}
