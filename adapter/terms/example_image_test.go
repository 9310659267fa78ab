package terms_test

import (
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// Total variation takes the noise out of a picture of a disc, and keeps its edge.
func Example_image() {
	const side, weight = 40, 0.2
	const n = side * side
	random, clean, noisy := rand.New(rand.NewPCG(1, 1)), make([]float64, n), make([]float64, n)
	for p := range n {
		if math.Hypot(float64(p/side-side/2), float64(p%side-side/2)) < side/3 {
			clean[p] = 1
		}
		noisy[p] = clean[p] + 0.2*random.NormFloat64()
	}
	// Each pixel has two rows: the changes to the pixel on its right, and to the one below.
	var i, j []int
	var v []float64
	for p := range n {
		for k, next := range []int{p + 1, p + side} {
			if next < n && (k == 1 || next%side != 0) {
				i, j, v = append(i, 2*p+k, 2*p+k), append(j, p, next), append(v, -1, 1)
			}
		}
	}

	f := terms.Sum(n,
		terms.Rows(terms.Differences(n, 0), terms.Squared(noisy)),
		terms.Norm(terms.Sparse(2*n, n, i, j, v), nil, 2).Times(weight),
	)
	result, err := optimize.Minimize(f.Problem(), make([]float64, n), nil, &csgm.Method{Terms: f})
	if err != nil {
		log.Fatal(err)
	}

	fmt.Printf("the error falls from %.2f to %.2f\n", floats.Distance(noisy, clean, 2)/side, floats.Distance(result.X, clean, 2)/side)
	// Output: the error falls from 0.20 to 0.05
}
