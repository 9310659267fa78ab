package terms_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/csgm"
)

func minimise(f *terms.Function, n int, method *csgm.Method) *optimize.Result {
	method.Terms = f
	result, err := optimize.Minimize(f.Problem(), make([]float64, n), nil, method)
	if err != nil {
		log.Fatal(err)
	}
	return result
}

// Nine points in ten lie below the fitted line. A row's dual value is 1 − 0.9 below the
// line and −0.9 above it, and the dual values add up to 0.
func Example_quantile() {
	const rows = 1000
	random, a, y := rand.New(rand.NewPCG(1, 1)), mat.NewDense(rows, 2, nil), make([]float64, rows)
	for i := range rows {
		t := 10 * random.Float64()
		a.SetRow(i, []float64{1, t})
		y[i] = 2*t + 10*random.Float64() // So the 0.9 quantile is 9 + 2t.
	}
	method := &csgm.Method{}
	result := minimise(terms.Sum(2, terms.Rows(a, terms.Quantile(y, 0.9))), 2, method)
	duals := method.Proof().Terms[0].Slopes
	above := floats.Count(func(v float64) bool { return v < -0.4 }, duals)
	fmt.Printf("%.0f + %.0ft, %v in %d calls\n", result.X[0], result.X[1], result.Status, result.FuncEvaluations)
	fmt.Printf("share above %.2f, sum of duals %.4f\n", float64(above)/rows, math.Abs(floats.Sum(duals)))
	// Output:
	// 9 + 2t, MethodConverge in 2 calls
	// share above 0.10, sum of duals 0.0000
}

// A lasso finds the three columns of 200 that matter, from 60 rows. The other
// coefficients are exactly 0.
func Example_lasso() {
	const rows, n = 60, 200
	random, a, y := rand.New(rand.NewPCG(1, 1)), mat.NewDense(rows, n, nil), make([]float64, rows)
	a.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, a)
	for i := range y {
		y[i] = 5*a.At(i, 7) - 3*a.At(i, 70) + 2*a.At(i, 170) + 0.1*random.NormFloat64()
	}
	result := minimise(terms.Sum(n, terms.Rows(a, terms.Squared(y)), terms.L1(nil).Times(6)), n, &csgm.Method{})
	for i, v := range result.X {
		if v != 0 {
			fmt.Printf("x[%d] = %.0f\n", i, v)
		}
	}
	// Output:
	// x[7] = 5
	// x[70] = -3
	// x[170] = 2
}

// A trend filter fits a line with few bends to a noisy series, here a tent.
func Example_trend() {
	const n = 10_000
	random, y := rand.New(rand.NewPCG(1, 1)), make([]float64, n)
	for i := range y {
		y[i] = float64(min(i, n-i))/100 + random.NormFloat64()
	}
	result := minimise(terms.Sum(n,
		terms.Rows(terms.Differences(n, 0), terms.Squared(y)), // The identity.
		terms.Rows(terms.Differences(n, 2), terms.Absolute(nil)).Times(1e4),
	), n, &csgm.Method{})
	fmt.Printf("%v: %.0f %.0f %.0f\n", result.Status, result.X[1000], result.X[n/2], result.X[8000])
	// Output: MethodConverge: 10 50 20
}

// Three plants each run at full output or not at all, and must supply 25 together. The
// Lagrangian dual prices the supply, which leaves a block for each plant. The weights of
// the proof mix each plant's answers into the solution of the relaxed problem.
func Example_dual() {
	output, cost := []float64{10, 10, 20}, []float64{10, 20, 60}
	runs := func(k int, price float64) float64 {
		if price*output[k] > cost[k] {
			return 1
		}
		return 0
	}
	profit := func(_ context.Context, k int, grad, price []float64) (float64, error) {
		grad[0] = runs(k, price[0]) * output[k]
		return runs(k, price[0]) * (price[0]*output[k] - cost[k]), nil
	}
	var prices []float64 // Of each call.
	method := &csgm.Method{}
	method.Observe = func(s adapter.Step) { prices = append(prices, s.X[0]) }
	result := minimise(terms.Sum(1, terms.Blocks(make([][]int, 3), profit), terms.Linear([]float64{-25})), 1, method)

	fmt.Printf("price %.2f, cost %.2f, shares", result.X[0], -result.F)
	proof := method.Proof().Terms[0]
	for k, calls := range proof.Calls {
		share := 0.0
		for j, call := range calls {
			share += proof.Weights[k][j] * runs(k, prices[call-1])
		}
		fmt.Printf(" %.2f", share)
	}
	// Output: price 3.00, cost 45.00, shares 1.00 1.00 0.25
}

// Stock costs 1 a unit before the demand is known. Afterwards a shortage can be made up
// at 2 a unit, but only by 30 units. A scenario that cannot be served says so with
// Outside. The median demand would be best, were it not for the highest.
func Example_twoStage() {
	demands := []float64{10, 20, 30, 40, 90}
	shortage := func(_ context.Context, k int, grad, stock []float64) (float64, error) {
		short := demands[k] - stock[0]
		if short > 30 {
			return 0, &terms.Outside{Normal: []float64{-1}, Limit: 30 - demands[k]}
		}
		if short > 0 {
			grad[0] = -2
		}
		return -grad[0] * short, nil
	}
	f := terms.Sum(1, terms.Linear([]float64{1}), terms.Blocks(make([][]int, len(demands)), shortage).Times(1.0/5))
	result := minimise(f, 1, &csgm.Method{})
	fmt.Printf("%v: stock %.2f, mean cost %.2f\n", result.Status, result.X[0], result.F)
	// Output: MethodConverge: stock 60.00, mean cost 72.00
}
