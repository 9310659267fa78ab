package baselines

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
)

var _ optimize.Method = (*ASG)(nil)

// ASG is Nesterov's simple dual averaging:
//
//	xₖ₊₁ = x⁰ − λₖ(g₀ + … + gₖ),   λₖ = Distance/(Lipschitz·√(k + 1)).
type ASG struct {
	adapter.Options

	// Distance and Lipschitz are as in [SGMT]. The defaults are R and L.
	Distance, Lipschitz float64
}

// Run implements optimize.Method.
func (m *ASG) Run(operation chan<- optimize.Task, result <-chan optimize.Task, tasks []optimize.Task) {
	m.Drive(theoreticalWalk(m.Distance, m.Lipschitz, dualAveraging), operation, result, tasks)
}

func dualAveraging(s *adapter.State, lambda float64) formula {
	origin, sum := slices.Clone(s.Current.X), make([]float64, len(s.Current.X))
	return func(y []float64, k float64) {
		floats.Add(sum, s.Current.Grad)
		floats.AddScaledTo(y, origin, -lambda/math.Sqrt(k+1), sum)
	}
}
