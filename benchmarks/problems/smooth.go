package problems

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/functions"

	"github.com/nonsmooth/nonsmooth/adapter/terms"
)

// Smooth returns convex problems without kinks, on which quasi-Newton methods
// are at home: a soft maximum of 100 linear functions in 20 variables, Powell's
// singular function, and a quadratic in 100 variables with condition number 1000.
func Smooth() []Problem {
	powell := functions.ExtendedPowellSingular{}
	curvature := make([]float64, 100)
	for i := range curvature {
		curvature[i] = math.Pow(1000, float64(i)/99)
	}
	return []Problem{
		logSumExp(50, 20),
		{Name: "powell", Start: slices.Repeat([]float64{3, -1, 0, 1}, 5), Oracle: func(grad, x []float64) float64 {
			powell.Grad(grad, x)
			return powell.Func(x)
		}},
		{Name: "quadratic", Start: make([]float64, len(curvature)), Oracle: func(grad, x []float64) (f float64) {
			for i, c := range curvature {
				offset := x[i] - math.Sin(float64(i))
				grad[i] = c * offset
				f += grad[i] * offset / 2
			}
			return f
		}},
	}
}

// logSumExp is log Σ exp(±aᵢ·x), which is least at 0 by symmetry.
func logSumExp(pairs, n int) Problem {
	a := mat.NewDense(2*pairs, n, nil)
	a.Apply(func(i, j int, _ float64) float64 {
		return float64(1-2*(i%2)) * math.Sin(float64((i/2+1)*(j+1)*(j+2)))
	}, a)
	p := ofTerms(n, terms.LogSumExp(a, nil))
	p.Name, p.Start, p.Optimum = "logsumexp", constant(n, 1), math.Log(float64(2*pairs))
	return p
}
