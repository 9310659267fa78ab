package adapter_test

import (
	"errors"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// valley is |x − y|·10 + |x + y − 2|, whose minimum is 0 at (1, 1).
func valley(grad, x []float64) float64 {
	across, along := math.Copysign(10, x[0]-x[1]), math.Copysign(1, x[0]+x[1]-2)
	grad[0], grad[1] = along+across, along-across
	return across*(x[0]-x[1]) + along*(x[0]+x[1]-2)
}

// The median minimises a sum of distances.
func ExampleSum() {
	data := []float64{3, 1, 4, 15, 9}
	oracle := adapter.Sum(len(data), func(i int, grad, x []float64) float64 {
		grad[0] += math.Copysign(1, x[0]-data[i])
		return math.Abs(x[0] - data[i])
	})
	result, err := optimize.Minimize(adapter.Problem(oracle), []float64{0}, nil, &csgm.Method{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f\n", result.X)
	// Output: [4.000000]
}

func ExampleCheckSubgradient() {
	wrong := adapter.Problem(func(grad, x []float64) float64 {
		grad[0] = math.Copysign(1, x[0]) // The factor 3 is missing.
		return 3 * math.Abs(x[0])
	})
	var violation *adapter.InequalityError
	if err := adapter.CheckSubgradient(wrong, []float64{1}, nil, nil); errors.As(err, &violation) {
		fmt.Println("f(Y) is below the cut at X:", violation.Value < violation.Bound)
	}
	fmt.Println(adapter.CheckSubgradient(adapter.Problem(valley), []float64{1, 1}, nil, nil))
	// Output:
	// f(Y) is below the cut at X: true
	// <nil>
}

// LBFGS stops at a kink, far from the minimum. Its cuts prove little, and those
// of csgm prove the answer.
func ExampleCuts_kink() {
	for _, method := range []optimize.Method{&optimize.LBFGS{}, &csgm.Method{}} {
		var cuts adapter.Cuts
		result, _ := optimize.Minimize(adapter.Problem(valley), []float64{-3, -3}, &optimize.Settings{Recorder: &cuts}, method)
		cert, err := cuts.Certify(10, nil, nil)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%T stops at f = %.3f, proved to 1e-6: %v\n", method, result.F, cert.Gap < 1e-6)
	}
	// Output:
	// *optimize.LBFGS stops at f = 8.000, proved to 1e-6: false
	// *csgm.Method stops at f = 0.000, proved to 1e-6: true
}

// Stop as soon as three digits are proved, over the whole of a box.
func ExampleCuts_Converger() {
	method := &csgm.Method{}
	method.Lower, method.Upper = []float64{-5, -5}, []float64{5, 5}
	var cuts adapter.Cuts
	settings := &optimize.Settings{Recorder: &cuts, Converger: cuts.Converger(1e-3, math.Inf(1), method.Lower, method.Upper)}
	result, err := optimize.Minimize(adapter.Problem(valley), []float64{-3, 2}, settings, method)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Status.Early(), result.F <= 1e-3)
	// Output: false true
}
