package terms_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// Three plants each run at full output or not at all, and must supply 25 together. The
// Lagrangian dual prices the supply, which leaves a block for each plant. The weights of
// the proof mix each plant's answers into the solution of the relaxed problem.
func Example_dual() {
	const plants, demand = 3, 25
	output, cost := []float64{10, 10, 20}, []float64{10, 20, 60}
	runs := func(k int, price float64) float64 {
		if price*output[k] > cost[k] {
			return 1
		}
		return 0
	}

	profit := func(_ context.Context, k int, grad, price []float64) (float64, error) {
		on := runs(k, price[0]) // The best that plant k can do at this price.
		grad[0] = on * output[k]
		return on * (price[0]*output[k] - cost[k]), nil
	}
	f := terms.Sum(1, terms.Blocks(make([][]int, plants), profit), terms.Linear([]float64{-demand}))
	var prices []float64 // Of each call.
	method := &csgm.Method{Terms: f}
	method.Observe = func(s adapter.Step) { prices = append(prices, s.X[0]) }
	result, err := optimize.Minimize(f.Problem(), make([]float64, 1), nil, method)
	if err != nil {
		log.Fatal(err)
	}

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
