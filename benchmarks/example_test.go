package benchmarks_test

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/benchmarks"
	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
)

// Compare the methods on a problem of your own.
func ExampleCompare() {
	mine := optimize.Problem{
		Func: func(x []float64) float64 { return 10*math.Abs(x[0]-x[1]) + math.Abs(x[0]+x[1]-2) },
		Grad: func(grad, x []float64) {
			across, along := math.Copysign(10, x[0]-x[1]), math.Copysign(1, x[0]+x[1]-2)
			grad[0], grad[1] = along+across, along-across
		},
	}
	problem := problems.New("mine", mine, []float64{-3, -3})
	for _, run := range benchmarks.Compare(context.Background(), problem, benchmarks.Methods(), benchmarks.Settings{Calls: 200}) {
		if run.Method == "csgm" || run.Method == "lbfgs" {
			fmt.Printf("%s reaches %.6f\n", run.Method, run.F) // See also run.Calls and run.Time.
		}
	}
	// Output:
	// csgm reaches 0.000000
	// lbfgs reaches 8.000000
}
