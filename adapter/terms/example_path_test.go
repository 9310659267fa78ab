package terms_test

import (
	"fmt"
	"log"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// Cross-validation picks the weight of a lasso: each fold is left out in turn, and is predicted
// by the fits to the rest, for a series of falling weights.
func Example_crossValidation() {
	const rows, n, folds, steps = 200, 1000, 5, 20
	random, a, y := rand.New(rand.NewPCG(1, 1)), mat.NewDense(rows, n, nil), make([]float64, rows)
	a.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, a)
	for i := range y {
		y[i] = 3*a.At(i, 7) - 2*a.At(i, 70) + a.At(i, 700) + random.NormFloat64()
	}

	weights, errs := floats.LogSpan(make([]float64, steps), 3, 0.03), make([]float64, steps)
	method := &csgm.Method{Reuse: csgm.ReuseShape, Tolerance: 1e-6}
	for fold := range folds {
		kept := make([]float64, rows)
		for i := range kept {
			if i%folds != fold {
				kept[i] = 1
			}
		}
		fit, x := terms.Rows(a, terms.Squared(y).Weighted(kept)).Times(1/floats.Sum(kept)), make([]float64, n)
		for k, weight := range weights {
			method.Terms = terms.Sum(n, fit, terms.L1(nil).Times(weight))
			result, err := optimize.Minimize(method.Terms.Problem(), x, nil, method)
			if err != nil {
				log.Fatal(err)
			}
			x = result.X
			for i := fold; i < rows; i += folds {
				miss := y[i] - floats.Dot(a.RawRowView(i), x)
				errs[k] += miss * miss / rows
			}
		}
	}

	best := floats.MinIdx(errs)
	fmt.Printf("weight %.2f, mean squared error %.1f\n", weights[best], errs[best])
	// Output: weight 0.21, mean squared error 1.3
}
