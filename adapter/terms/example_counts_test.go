package terms_test

import (
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// A Poisson regression of claims on a driver's group, where each row covers some years.
// The novices have 9 claims in 15 years and the others 6 in 30, which is a third of the rate.
func Example_counts() {
	a := mat.NewDense(4, 2, []float64{1, 1, 1, 1, 1, 0, 1, 0}) // An intercept, and whether a novice.
	claims, years := []float64{2, 7, 5, 1}, []float64{5, 10, 20, 10}

	rates := floats.DivTo(make([]float64, len(claims)), claims, years)
	f := terms.Sum(2, terms.Rows(a, terms.Poisson(rates).Weighted(years)))
	result, err := optimize.Minimize(f.Problem(), make([]float64, 2), nil, &csgm.Method{Terms: f})
	if err != nil {
		log.Fatal(err)
	}

	fmt.Printf("%.3f claims a year, and %.3f times that for a novice\n", math.Exp(result.X[0]), math.Exp(result.X[1]))
	// Output: 0.200 claims a year, and 3.000 times that for a novice
}
