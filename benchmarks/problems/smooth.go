package problems

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize/functions"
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
	slopes := make([][]float64, 2*pairs)
	for i := range pairs {
		a := make([]float64, n)
		for j := range a {
			a[j] = math.Sin(float64((i + 1) * (j + 1) * (j + 2)))
		}
		slopes[2*i], slopes[2*i+1] = a, floats.ScaleTo(make([]float64, n), -1, a)
	}
	fresh := func() *[]float64 {
		values := make([]float64, len(slopes))
		return &values
	}
	oracle := func(values *[]float64, grad, x []float64) float64 {
		for i, a := range slopes {
			(*values)[i] = floats.Dot(a, x)
		}
		f := floats.LogSumExp(*values)
		clear(grad)
		for i, a := range slopes {
			floats.AddScaled(grad, math.Exp((*values)[i]-f), a)
		}
		return f
	}
	return Problem{Name: "logsumexp", Oracle: withScratch(fresh, oracle), Start: constant(n, 1), Optimum: math.Log(float64(len(slopes)))}
}
