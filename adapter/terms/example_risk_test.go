package terms_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// The best mean return under a limit on variance. Cash earns nothing, and two independent assets
// have means of 4 and 6 % and variances of 0.04 and 0.12. The best weights are in proportion to
// mean over variance, and a unit more of variance would earn 1 more.
func Example_varianceLimit() {
	const n, variance = 2, 0.0175
	covariance := mat.NewSymDense(n, []float64{0.04, 0, 0, 0.12})

	f := terms.Sum(n, terms.Linear([]float64{0.04, 0.06}).Times(-1))
	method := &csgm.Method{Terms: f, Constraints: []csgm.Constraint{
		csgm.Limit(terms.Sum(n, terms.Quadratic(covariance).Times(2)), variance),
		csgm.AtMost([]float64{1, 1}, 1), // The rest is cash.
	}}
	result, err := optimize.Minimize(f.Problem(), make([]float64, n), nil, method)
	if err != nil {
		log.Fatal(err)
	}

	fmt.Printf("weights %.3f, return %.4f, shadow price %.3f\n", result.X, -result.F, method.Proof().Multipliers[0])
	// Output: weights [0.500 0.250], return 0.0350, shadow price 1.000
}

// The best mean return if the mean loss on the two worst days of ten is at most 2 %. The asset
// then loses 12 and 8 %, so a fifth of the money can be in it. The last variable is the loss at
// which the tail begins.
func Example_cvarLimit() {
	const days, tail, n = 10, 2, 2
	returns, a := []float64{-0.12, -0.08, 0, 0, 0.02, 0.03, 0.05, 0.06, 0.06, 0.08}, mat.NewDense(days, n, nil)
	for day, r := range returns {
		a.SetRow(day, []float64{-r, -1})
	}

	f := terms.Sum(n, terms.Linear([]float64{-floats.Sum(returns) / days, 0}))
	cvar := terms.Sum(n, terms.Linear([]float64{0, 1}), terms.Rows(a, terms.Excess(nil)).Times(1.0/tail))
	method := &csgm.Method{Terms: f, Constraints: []csgm.Constraint{csgm.Limit(cvar, 0.02)}}
	result, err := optimize.Minimize(f.Problem(), make([]float64, n), nil, method)
	if err != nil {
		log.Fatal(err)
	}

	fmt.Printf("weight %.3f, return %.4f\n", result.X[0], -result.F)
	// Output: weight 0.200, return 0.0020
}
