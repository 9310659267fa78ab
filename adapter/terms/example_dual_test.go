package terms_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// Three plants each run at full output or not at all, and must supply 25 together. The
// Lagrangian dual prices the supply, which leaves a block for each plant. The weights of
// the proof mix each plant's answers into the solution of the relaxed problem.
func Example_dual() {
	const plants, demand = 3, 25
	output, cost := []float64{10, 10, 20}, []float64{10, 20, 60}

	profit := func(ctx context.Context, k int, grad, price []float64) (float64, error) {
		on := 0.0
		if price[0]*output[k] > cost[k] { // The best that plant k can do at this price is to run.
			on = 1
		}
		terms.SetSolution(ctx, []float64{on})
		grad[0] = on * output[k]
		return on * (price[0]*output[k] - cost[k]), nil
	}
	everyPrice := make([][]int, plants) // A nil list for each plant: it reads all the variables.
	f := terms.Sum(1, terms.Blocks(everyPrice, profit), terms.Linear([]float64{-demand}))
	method := &csgm.Method{Terms: f}
	result, err := optimize.Minimize(f.Problem(), make([]float64, 1), nil, method)
	if err != nil {
		log.Fatal(err)
	}

	fmt.Printf("price %.2f, cost %.2f, shares %.2f\n", result.X[0], -result.F, method.Proof().Terms[0].Solutions)
	// Output: price 3.00, cost 45.00, shares [[1.00] [1.00] [0.25]]
}
