package terms_test

import (
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// A long-only portfolio of least CVaR, the mean loss on the worst days.
//
// Each of three assets crashes on five days of its own, by 10, 20 or 20 %. The best
// weights lose the same in every crash: 5 %. Twice the budget would lose twice that,
// so its shadow price is −0.05.
func Example_portfolio() {
	const assets, days, tail = 3, 100, 5
	// A row of a has the returns of a day, and a 1 for the last variable, which is the
	// loss at which the tail begins.
	random, a := rand.New(rand.NewPCG(1, 1)), mat.NewDense(days, assets+1, nil)
	for day := range days {
		a.Set(day, assets, 1)
		for i, crash := range []float64{0.1, 0.2, 0.2} {
			if day/tail == i {
				a.Set(day, i, -crash)
			} else if day >= assets*tail {
				a.Set(day, i, 0.01*random.NormFloat64())
			}
		}
	}

	f := terms.Sum(assets+1,
		terms.Linear([]float64{0, 0, 0, 1}),                   // The loss at which the tail begins,
		terms.Rows(a, terms.Quantile(nil, 1)).Times(1.0/tail), // and the mean loss beyond it.
	)
	method := &csgm.Method{Terms: f}
	method.Lower = []float64{0, 0, 0, math.Inf(-1)}                              // No short sales.
	method.Constraints = []csgm.Constraint{csgm.Equal([]float64{1, 1, 1, 0}, 1)} // The budget.
	result, err := optimize.Minimize(f.Problem(), make([]float64, assets+1), nil, method)
	if err != nil {
		log.Fatal(err)
	}

	fmt.Printf("weights %.4f, CVaR %.4f, shadow price %.4f\n", result.X[:assets], result.F, method.Proof().Multipliers[0])
	// Output: weights [0.5000 0.2500 0.2500], CVaR 0.0500, shadow price -0.0500
}
