package terms_test

import (
	"fmt"
	"log"
	"math/rand/v2"

	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// A trend filter fits a line with few bends to a noisy series, here a tent.
func Example_trend() {
	const n, weight = 10_000, 1e4
	random, y := rand.New(rand.NewPCG(1, 1)), make([]float64, n)
	for i := range y {
		y[i] = float64(min(i, n-i))/100 + random.NormFloat64()
	}

	f := terms.Sum(n,
		terms.Rows(terms.Differences(n, 0), terms.Squared(y)),                  // Stay near y,
		terms.Rows(terms.Differences(n, 2), terms.Absolute(nil)).Times(weight), // and seldom bend.
	)
	result, err := optimize.Minimize(f.Problem(), make([]float64, n), nil, &csgm.Method{Terms: f})
	if err != nil {
		log.Fatal(err)
	}

	fmt.Printf("%v: %.0f %.0f %.0f\n", result.Status, result.X[1000], result.X[n/2], result.X[8000])
	// Output: MethodConverge: 10 50 20
}
