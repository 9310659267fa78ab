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

// A logistic regression finds the log-odds 2u − v + 1 from 20000 outcomes.
func Example_logistic() {
	const rows, n = 20_000, 3
	random, a, labels := rand.New(rand.NewPCG(1, 1)), mat.NewDense(rows, n, nil), make([]float64, rows)
	for i := range labels {
		u, v := random.NormFloat64(), random.NormFloat64()
		a.SetRow(i, []float64{u, v, 1})
		labels[i] = math.Copysign(1, 1/(1+math.Exp(-(2*u-v+1)))-random.Float64())
	}

	ridge := mat.NewDiagDense(n, []float64{1, 1, 0}) // The intercept goes free.
	f := terms.Sum(n, terms.Rows(a, terms.Logistic(labels)), terms.Quadratic(ridge))
	result, err := optimize.Minimize(f.Problem(), make([]float64, n), nil, &csgm.Method{Terms: f})
	if err != nil {
		log.Fatal(err)
	}

	fmt.Printf("%.0f\n", result.X)
	// Output: [2 -1 1]
}
