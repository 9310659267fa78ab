package baselines

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
)

var _ optimize.Method = (*DASG)(nil)

// DASG is the simple double averaging of Nesterov and Shikhman. It moves towards
// the point yₖ that [ASG] would take, within the box:
//
//	xₖ₊₁ = μₖxₖ + (1 − μₖ)yₖ,   μₖ = (k + 1)/(k + 2),   yₖ = x⁰ − λₖ(g₀ + … + gₖ).
type DASG struct {
	adapter.Options

	// Distance and Lipschitz give λₖ as in [SGMT]. The defaults are R and L.
	Distance, Lipschitz float64
}

// Run implements optimize.Method.
func (m *DASG) Run(operation chan<- optimize.Task, result <-chan optimize.Task, tasks []optimize.Task) {
	m.Drive(theoreticalWalk(m.Distance, m.Lipschitz, doubleAveraging), operation, result, tasks)
}

func doubleAveraging(s *adapter.State, lambda float64) formula {
	dual := dualAveraging(s, lambda)
	return func(y []float64, k float64) {
		dual(y, k)
		s.Box.Clip(y)
		floats.Sub(y, s.Current.X)
		floats.AddScaledTo(y, s.Current.X, 1/(k+2), y)
	}
}
