package adapter

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nonsmooth/nonsmooth/internal/cut"
)

// Certificate is a proof of how near a point is to a minimum of a convex
// function: no point of the box within the radius of X is lower than F − Gap.
//
// To check it, call the oracle at each of the Points for fₖ and gₖ, and form
//
//	p = Σ wₖgₖ,   e = F − Σ wₖ(fₖ + ⟨gₖ, X − Pointsₖ⟩).
//
// Then f(z) ≥ F − e + ⟨p, z − X⟩ for every z. Gap is e, plus the largest
// ⟨p, X − z⟩ over the region, plus an allowance for rounding. Without bounds
// that is e + radius·‖p‖.
//
// For a Lagrangian dual, the same weights on the subproblem's solutions at the
// Points give a primal solution, of which p is the residual.
type Certificate struct {
	// X is the best point of the run, and F its value.
	X []float64
	F float64
	// Gap is not negative. It is +Inf if the cuts bound nothing.
	Gap float64
	// Points are at most n + 2 points that the run evaluated. Their Weights are
	// positive and add up to 1.
	Points  [][]float64
	Weights []float64
}

// Certify returns the certificate of the recorded run for the points within
// radius of its best that lie in the box, given as in [Options]. The radius is
// positive; with a finite box it may be +Inf, which makes the bound global.
//
// The bound holds however the run ended, and is wide if the evidence is poor.
// Cuts that contradict each other by rounding, noise or up to a thousandth of the
// value widen it by as much. Beyond that the error is a *[InequalityError]. The
// time grows as n³.
func (c *Cuts) Certify(radius float64, lower, upper []float64) (Certificate, error) {
	best := c.log.Best
	if len(best.X) == 0 {
		return Certificate{Gap: math.Inf(1)}, errors.New("nonsmooth: Cuts has recorded no finite value: it must be the Settings.Recorder of a run")
	}
	r, err := newRegion(best.X, radius, lower, upper)
	if err == nil {
		excess, broken := c.log.Compare()
		if err = inequalityError(broken); err == nil {
			return Certificate(c.log.Prove(r, excess)), nil
		}
	}
	return Certificate{X: slices.Clone(best.X), F: best.F, Gap: math.Inf(1)}, err
}

func newRegion(x []float64, radius float64, lower, upper []float64) (cut.Region, error) {
	if !(radius > 0) {
		return cut.Region{}, fmt.Errorf("%w: radius = %v must be positive", ErrSetting, radius)
	}
	b, err := newBox(lower, upper, len(x))
	return cut.Region{Centre: x, Radius: radius, Lower: b.Lower, Upper: b.Upper}, err
}
