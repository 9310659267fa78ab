package baselines

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
)

var _ optimize.Method = (*SGMT)(nil)

// SGMT is the subgradient method with the steps that are best in theory:
//
//	xₖ₊₁ = xₖ − λₖgₖ,   λₖ = Distance/(Lipschitz·√(k + 1)),   k = 0, 1, …
type SGMT struct {
	adapter.Options

	// Distance is the expected distance from x⁰ to a minimum. The default is R.
	Distance float64
	// Lipschitz bounds the norm of the subgradients. The default is L.
	Lipschitz float64
}

// Run implements optimize.Method.
func (m *SGMT) Run(operation chan<- optimize.Task, result <-chan optimize.Task, tasks []optimize.Task) {
	m.Drive(theoreticalWalk(m.Distance, m.Lipschitz, rootSteps), operation, result, tasks)
}

func rootSteps(s *adapter.State, lambda float64) formula {
	return func(y []float64, k float64) {
		floats.AddScaledTo(y, s.Current.X, -lambda/math.Sqrt(k+1), s.Current.Grad)
	}
}
