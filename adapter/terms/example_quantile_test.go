package terms_test

import (
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// Nine points in ten lie below the fitted line. A row's dual value is 1 − 0.9 below the
// line and −0.9 above it, and the dual values add up to 0.
func Example_quantile() {
	const rows, n = 1000, 2
	random, a, y := rand.New(rand.NewPCG(1, 1)), mat.NewDense(rows, n, nil), make([]float64, rows)
	for i := range rows {
		t := 10 * random.Float64()
		a.SetRow(i, []float64{1, t})
		y[i] = 2*t + 10*random.Float64() // So the 0.9 quantile is 9 + 2t.
	}

	f := terms.Sum(n, terms.Rows(a, terms.Quantile(y, 0.9)))
	method := &csgm.Method{Terms: f}
	result, err := optimize.Minimize(f.Problem(), make([]float64, n), nil, method)
	if err != nil {
		log.Fatal(err)
	}

	duals := method.Proof().Terms[0].Slopes
	above := floats.Count(func(v float64) bool { return v < -0.4 }, duals)
	fmt.Printf("%.0f + %.0ft, %v in %d calls\n", result.X[0], result.X[1], result.Status, result.FuncEvaluations)
	fmt.Printf("share above %.2f, sum of duals %.4f\n", float64(above)/rows, math.Abs(floats.Sum(duals)))
	// Output:
	// 9 + 2t, MethodConverge in 2 calls
	// share above 0.10, sum of duals 0.0000
}
