package csgm_test

import (
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
	"github.com/nonsmooth/nonsmooth/csgm"
)

func ExampleMethod_bounds() {
	problem := adapter.Problem(func(grad, x []float64) float64 {
		grad[0], grad[1] = math.Copysign(1, x[0]-3), math.Copysign(1, x[1]+0.5)
		return math.Abs(x[0]-3) + math.Abs(x[1]+0.5)
	})
	method := &csgm.Method{}
	method.Upper = []float64{2, math.Inf(1)}
	result, err := optimize.Minimize(problem, []float64{0, 0}, nil, method)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f\n", result.X)
	// Output: [2.000000 -0.500000]
}

// The first steps of the published method on Shor's problem.
func ExamplePaper() {
	shor, method := problems.Shor(), csgm.Paper()
	method.Observe = func(s adapter.Step) { fmt.Printf("%d %.6f %v\n", s.Call, s.F, s.Kind) }
	if _, err := optimize.Minimize(adapter.Problem(shor.Oracle), shor.Start, &optimize.Settings{FuncEvaluations: 4}, method); err != nil {
		log.Fatal(err)
	}
	// Output:
	// 1 80.000000 Initial
	// 2 35.520000 Descent
	// 3 36.826368 NonDescent
	// 4 29.301415 Descent
}
