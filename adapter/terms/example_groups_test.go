package terms_test

import (
	"fmt"
	"log"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// A group lasso finds the two groups of four columns that matter, out of 30. The others are exactly 0.
func Example_groupLasso() {
	const rows, n, size, weight = 80, 120, 4, 20
	random, a, y := rand.New(rand.NewPCG(1, 1)), mat.NewDense(rows, n, nil), make([]float64, rows)
	a.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, a)
	for i := range y {
		row := a.RawRowView(i)
		y[i] = floats.Sum(row[3*size:][:size]) - floats.Sum(row[20*size:][:size]) + 0.1*random.NormFloat64()
	}

	f := terms.Sum(n, terms.Rows(a, terms.Squared(y)), terms.Norm(nil, nil, size).Times(weight))
	result, err := optimize.Minimize(f.Problem(), make([]float64, n), nil, &csgm.Method{Terms: f})
	if err != nil {
		log.Fatal(err)
	}

	for group := range n / size {
		if floats.Norm(result.X[group*size:][:size], 2) != 0 {
			fmt.Println("group", group)
		}
	}
	// Output:
	// group 3
	// group 20
}
