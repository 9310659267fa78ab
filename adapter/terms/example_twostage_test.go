package terms_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// Stock costs 1 a unit before the demand is known. Afterwards a shortage can be made up
// at 2 a unit, but only by 30 units. A scenario that cannot be served says so with
// Outside. The median demand would be best, were it not for the highest.
func Example_twoStage() {
	const scenarios = 5
	demands := [scenarios]float64{10, 20, 30, 40, 90}

	shortage := func(_ context.Context, k int, grad, stock []float64) (float64, error) {
		short := demands[k] - stock[0]
		if short > 30 { // Too much to make up: −stock must be at most 30 − demand.
			return 0, &terms.Outside{Normal: []float64{-1}, Limit: 30 - demands[k]}
		}
		if short > 0 {
			grad[0] = -2
		}
		return 2 * max(0, short), nil
	}
	f := terms.Sum(1, terms.Linear([]float64{1}), terms.Blocks(make([][]int, scenarios), shortage).Times(1.0/scenarios))
	result, err := optimize.Minimize(f.Problem(), make([]float64, 1), nil, &csgm.Method{Terms: f})
	if err != nil {
		log.Fatal(err)
	}

	fmt.Printf("%v: stock %.2f, mean cost %.2f\n", result.Status, result.X[0], result.F)
	// Output: MethodConverge: stock 60.00, mean cost 72.00
}
