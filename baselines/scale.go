package baselines

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
)

// tolerance is how short an aggregate of how near subgradients shows a minimum.
const tolerance = 1e-8

// scale returns R and L at the start of a run.
func scale(s *adapter.State) (r, l float64) {
	g := s.Box.Project(make([]float64, len(s.Current.X)), s.Current)
	return max(1, floats.Norm(s.Current.X, 2)), floats.Norm(g, 2)
}

// normRestart is the outcome of finding, within reach of the iterate,
// subgradients with a convex combination no longer than eta.
func normRestart(kind adapter.Kind, eta, reach, l float64) adapter.Outcome {
	o := adapter.Outcome{Kind: kind, Restart: adapter.NormRestart}
	if eta <= tolerance*min(1, l) && reach*max(1, l) <= tolerance {
		o.Stop = optimize.MethodConverge
	}
	return o
}

func checkSize(field string, v float64) error { return checkBelow(field, v, math.Inf(1)) }

// checkBelow accepts 0, which asks for the default, and the range (0, limit).
func checkBelow(field string, v, limit float64) error {
	if 0 <= v && v < limit {
		return nil
	}
	return fmt.Errorf("%w: %s = %v must lie in (0, %v), or be 0 for the default", adapter.ErrSetting, field, v, limit)
}
