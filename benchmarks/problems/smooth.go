package problems

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/optimize/functions"
)

// Smooth returns problems without kinks, on which quasi-Newton methods are at
// home: Rosenbrock's function, which is not convex, Powell's singular function,
// and a quadratic in 100 variables with condition number 1000.
func Smooth() []Problem {
	rosenbrock, powell := functions.ExtendedRosenbrock{}, functions.ExtendedPowellSingular{}
	curvature := make([]float64, 100)
	for i := range curvature {
		curvature[i] = math.Pow(1000, float64(i)/99)
	}
	return []Problem{
		{Name: "rosenbrock", Start: []float64{-1.2, 1}, Oracle: func(grad, x []float64) float64 {
			rosenbrock.Grad(grad, x)
			return rosenbrock.Func(x)
		}},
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
