package terms_test

import (
	"fmt"
	"log"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// The depot with the least sum of distances to four towns at the corners of a convex quadrilateral
// is where its diagonals cross.
func Example_facility() {
	towns := []float64{0, 0, 4, 0, 6, 6, 0, 4} // East and north of each.
	a := mat.NewDense(len(towns), 2, slices.Repeat([]float64{1, 0, 0, 1}, len(towns)/2))

	f := terms.Sum(2, terms.Norm(a, towns, 2))
	result, err := optimize.Minimize(f.Problem(), make([]float64, 2), nil, &csgm.Method{Terms: f})
	if err != nil {
		log.Fatal(err)
	}

	fmt.Printf("%.3f\n", result.X)
	// Output: [2.000 2.000]
}
