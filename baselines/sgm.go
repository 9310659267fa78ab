package baselines

import (
	"cmp"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
)

var _ optimize.Method = (*SGM)(nil)

// SGM is the subgradient method with steps whose sum diverges:
//
//	xₖ₊₁ = xₖ − λₖgₖ,   λₖ = Step/(k + 1 + Offset),   k = 0, 1, …
type SGM struct {
	adapter.Options

	// Step is positive; the paper takes 0.1. The default is 4R/L, which errs on
	// the long side: these steps soon shrink, but never make up for being short.
	Step float64
	// Offset is not negative. The paper's counts are those of Offset 1.
	Offset float64
}

// Run implements optimize.Method.
func (m *SGM) Run(operation chan<- optimize.Task, result <-chan optimize.Task, tasks []optimize.Task) {
	m.Drive(&walk{invalid: cmp.Or(checkSize("Step", m.Step), checkSize("Offset", m.Offset)), begin: m.begin}, operation, result, tasks)
}

func (m *SGM) begin(s *adapter.State) formula {
	r, l := scale(s)
	step := cmp.Or(m.Step, 4*r/l)
	return func(y []float64, k float64) {
		floats.AddScaledTo(y, s.Current.X, -step/(k+1+m.Offset), s.Current.Grad)
	}
}
