package baselines_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/baselines"
	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
)

// The first entry of the paper's Table 1.
func ExampleSGM() {
	shor := problems.Shor()
	settings := &optimize.Settings{Converger: adapter.Target(22.60016 + 0.1)}
	result, err := optimize.Minimize(adapter.Problem(shor.Oracle), shor.Start, settings, &baselines.SGM{Step: 0.1, Offset: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.FuncEvaluations, result.Status)
	// Output: 81 FunctionThreshold
}
