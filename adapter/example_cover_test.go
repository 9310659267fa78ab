package adapter_test

import (
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// The weights of a certificate turn the solutions of a Lagrangian subproblem,
// none of which is feasible, into an optimal fractional set cover.
func ExampleCuts_setCover() {
	const rows, columns = 40, 200
	random := rand.New(rand.NewPCG(1, 1))
	cost, covers := make([]float64, columns), make([][]int, columns)
	for j := range columns {
		cost[j], covers[j] = float64(10+random.IntN(10)), random.Perm(rows)[:5]
	}
	// At prices u on the rows, take each column that costs less than it earns.
	subproblem := func(u []float64, take func(j int)) {
		for j, covered := range covers {
			earned := 0.0
			for _, i := range covered {
				earned += u[i]
			}
			if cost[j] < earned {
				take(j)
			}
		}
	}
	negatedDual := func(grad, u []float64) (f float64) {
		for i := range grad {
			grad[i] = -1
		}
		subproblem(u, func(j int) {
			f -= cost[j]
			for _, i := range covers[j] {
				grad[i]++
			}
		})
		return f + floats.Dot(grad, u)
	}

	var cuts adapter.Cuts
	method := &csgm.Method{}
	method.Lower = make([]float64, rows)
	result, err := optimize.Minimize(adapter.Problem(negatedDual), make([]float64, rows), &optimize.Settings{Recorder: &cuts}, method)
	if err != nil {
		log.Fatal(err)
	}
	cert, err := cuts.Certify(2*floats.Norm(result.X, 2), method.Lower, nil)
	if err != nil {
		log.Fatal(err)
	}

	cover, coverage := make([]float64, columns), make([]float64, rows)
	for k, u := range cert.Points {
		subproblem(u, func(j int) { cover[j] += cert.Weights[k] })
	}
	for j, share := range cover {
		for _, i := range covers[j] {
			coverage[i] += share
		}
	}
	fmt.Printf("dual bound     %.6f\n", -result.F)
	fmt.Printf("cost of cover  %.6f\n", floats.Dot(cost, cover))
	fmt.Printf("least coverage %.6f\n", floats.Min(coverage))
	fmt.Println("proved to 1e-6:", cert.Gap <= 1e-6*math.Abs(cert.F))
	// Output:
	// dual bound     88.692618
	// cost of cover  88.692618
	// least coverage 1.000000
	// proved to 1e-6: true
}
