package conformance_test

import (
	"fmt"
	"testing"

	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/baselines"
	"github.com/nonsmooth/nonsmooth/conformance"
)

// The function test is what an author writes as TestConformance in a _test.go
// file. Only go test can supply its argument.
func ExampleTestMethod() {
	test := func(t *testing.T) {
		conformance.TestMethod(t, func() optimize.Method { return &baselines.Polyak{} }, conformance.Claims{
			BestPoint: true,
			BadValues: true,
			Accuracy:  1e-3,
			Bounds: func(lower, upper []float64) optimize.Method {
				m := &baselines.Polyak{}
				m.Lower, m.Upper = lower, upper
				return m
			},
		})
	}
	fmt.Printf("%T, on problems in %d variables\n", test, conformance.Dim)
	// Output: func(*testing.T), on problems in 4 variables
}
