package terms_test

import (
	"fmt"
	"log"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// A lasso finds the three columns of 200 that matter, from 60 rows. The other
// coefficients are exactly 0.
func Example_lasso() {
	const rows, n, weight = 60, 200, 6
	random, a, y := rand.New(rand.NewPCG(1, 1)), mat.NewDense(rows, n, nil), make([]float64, rows)
	a.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, a)
	for i := range y {
		y[i] = 5*a.At(i, 7) - 3*a.At(i, 70) + 2*a.At(i, 170) + 0.1*random.NormFloat64()
	}

	f := terms.Sum(n, terms.Rows(a, terms.Squared(y)), terms.L1(nil).Times(weight))
	result, err := optimize.Minimize(f.Problem(), make([]float64, n), nil, &csgm.Method{Terms: f})
	if err != nil {
		log.Fatal(err)
	}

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
