package csgm_test

import (
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/csgm"
)

func Example() {
	// f = |x₀ − 3| + 2|x₁ − 2|. At a kink, the slope of either side will do.
	problem := adapter.Problem(func(grad, x []float64) float64 {
		grad[0], grad[1] = math.Copysign(1, x[0]-3), math.Copysign(2, x[1]-2)
		return math.Abs(x[0]-3) + 2*math.Abs(x[1]-2)
	})
	method := &csgm.Method{}
	method.Upper = []float64{math.Inf(1), 1.5}                              // x₁ ≤ 1.5
	method.Constraints = []csgm.Constraint{csgm.AtMost([]float64{1, 1}, 4)} // x₀ + x₁ ≤ 4
	result, err := optimize.Minimize(problem, []float64{0, 0}, nil, method)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f %v\n", result.X, result.Status)
	// Output: [2.5000 1.5000] MethodConverge
}
