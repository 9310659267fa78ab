package program

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/internal/matrix"
)

// sharpenSteps bounds the conjugate gradients that sharpen a ray.
const sharpenSteps = 200

// Unbounded reports whether a ready-made objective falls for ever along a ray near the solver's
// step, but for the rounding of the data.
func (p *Program) Unbounded() bool {
	u := slices.Clone(p.Solver.Z[:p.set.N])
	for i, v := range u {
		if math.Abs(v)*math.Sqrt(p.Problem.Metric[i]) < Mendable*p.Solver.Length {
			u[i] = 0
		}
	}
	d, level := p.basis.Step(u), matrix.NewSparse(p.set.N)
	if p.set.NeedsCuts() || !p.falls(d, Mendable, level) {
		return false
	}
	sharpen(d, level)
	return p.falls(d, feasible.Rounding, matrix.NewSparse(p.set.N))
}

// falls clears the variables of d that a bound would stop, and reports whether the objective
// then falls for ever along it, within the constraints. A row whose product is within a share of
// its terms counts as level, and those terms are added to level as shares of their sum.
func (p *Program) falls(d []float64, share float64, level *matrix.Matrix) bool {
	for i, v := range d {
		if lower, upper := p.set.Bounds(i); v < 0 && lower > math.Inf(-1) || v > 0 && upper < math.Inf(1) {
			d[i] = 0
		}
	}
	along := func(a *matrix.Matrix, i int) (product, size float64) {
		if product, size = a.AccurateDot(i, d); math.Abs(product) > share*size || size == 0 {
			return product, size
		}
		for j, v := range a.Entries(i) {
			level.Append(int32(j), v*d[j]/size)
		}
		level.EndRow()
		return 0, size
	}
	if slope, size := p.Objective.Recession(d, along); !(slope < -cancelled*size) {
		return false
	}
	for _, l := range p.limits {
		if slope, size := l.Recession(d, along); !(slope <= share*size) {
			return false
		}
	}
	for k, r := range p.constraints.rows {
		if z, _ := along(p.constraints.inX, k); z < 0 && r.Lower > math.Inf(-1) || z > 0 && r.Upper < math.Inf(1) {
			return false
		}
	}
	return true
}

// sharpen changes the entries of d, by the least shares of themselves, so that each row of
// level adds up to 0. It takes conjugate gradient steps on the normal equations.
func sharpen(d []float64, level *matrix.Matrix) {
	factors, residual, image := slices.Repeat([]float64{1}, len(d)), make([]float64, level.Rows), make([]float64, level.Rows)
	slope, direction, before := make([]float64, len(d)), make([]float64, len(d)), math.Inf(1)
	level.Mul(residual, factors)
	for k := 0; k < sharpenSteps && floats.Norm(residual, math.Inf(1)) > feasible.Rounding/100; k++ {
		level.SharedTransposed(slope, residual)
		square := floats.Dot(slope, slope)
		level.Mul(image, floats.AddScaledTo(direction, slope, square/before, direction))
		length := square / floats.Dot(image, image)
		floats.AddScaled(factors, -length, direction)
		floats.AddScaled(residual, -length, image)
		before = square
	}
	floats.Mul(d, factors)
}
