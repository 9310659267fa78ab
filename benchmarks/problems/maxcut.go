package problems

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// maxCut is Σy + n·λmax(C − diag y), whose minimum is the semidefinite bound on the
// largest cut of a graph.
func maxCut(c *mat.SymDense) Problem {
	n := c.SymmetricDim()
	type scratch struct {
		shifted *mat.SymDense
		eigen   mat.EigenSym
	}
	fresh := func() *scratch { return &scratch{shifted: mat.NewSymDense(n, nil)} }
	oracle := func(s *scratch, grad, y []float64) float64 {
		s.shifted.CopySym(c)
		for i, v := range y {
			s.shifted.SetSym(i, i, c.At(i, i)-v)
		}
		if !s.eigen.Factorize(s.shifted, true) {
			return math.NaN()
		}
		top := s.eigen.RawQ()
		for i := range grad {
			grad[i] = 1 - float64(n)*top.At(i, n-1)*top.At(i, n-1)
		}
		return floats.Sum(y) + float64(n)*s.eigen.RawValues()[n-1]
	}
	return Problem{Oracle: withScratch(fresh, oracle), Start: make([]float64, n), Optimum: math.NaN()}
}
