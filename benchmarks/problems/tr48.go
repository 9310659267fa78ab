package problems

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/benchmarks/internal/formats"
)

// transport is the dual of a transportation problem, Σⱼ dⱼ maxᵢ(xᵢ − aᵢⱼ) − s·x.
func transport(t *formats.Transport) Problem {
	n := len(t.Supply)
	costs := floats.ScaleTo(make([]float64, n), -1, t.Supply)
	addCustomer := func(j int, grad, x []float64) float64 {
		i, margin := largest(n, func(i int) float64 { return x[i] - t.Cost[i*n+j] })
		grad[i] += t.Demand[j]
		return t.Demand[j] * margin
	}
	customers := terms.Blocks(make([][]int, len(t.Demand)), func(_ context.Context, j int, grad, x []float64) (float64, error) {
		return addCustomer(j, grad, x), nil
	})
	p := ofTerms(n, customers.Workers(1), terms.Linear(costs))
	// These blocks are so cheap that keeping them apart makes a call three times as slow.
	p.Oracle = func(grad, x []float64) float64 {
		copy(grad, costs)
		f := floats.Dot(costs, x)
		for j := range t.Demand {
			f += addCustomer(j, grad, x)
		}
		return f
	}
	return p
}
