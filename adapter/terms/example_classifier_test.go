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

// A support vector machine learns that a point is of class 1 where v > 2u + 1, though one
// label in twenty is wrong.
func Example_classifier() {
	const rows, n = 2000, 3
	random, a, labels := rand.New(rand.NewPCG(1, 1)), mat.NewDense(rows, n, nil), make([]float64, rows)
	for i := range rows {
		u, v := random.NormFloat64(), 3*random.NormFloat64()
		a.SetRow(i, []float64{u, v, 1})
		labels[i] = math.Copysign(1, v-2*u-1)
		if i%20 == 0 {
			labels[i] = -labels[i]
		}
	}

	ridge := mat.NewDiagDense(n, []float64{1, 1, 0}) // The intercept goes free.
	f := terms.Sum(n, terms.Rows(a, terms.Hinge(labels)), terms.Quadratic(ridge))
	result, err := optimize.Minimize(f.Problem(), make([]float64, n), nil, &csgm.Method{Terms: f})
	if err != nil {
		log.Fatal(err)
	}

	w := result.X
	fmt.Printf("%v: v > %.0fu + %.0f\n", result.Status, -w[0]/w[1], -w[2]/w[1])
	// Output: MethodConverge: v > 2u + 1
}
