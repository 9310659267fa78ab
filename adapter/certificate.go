package adapter

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// compareWork bounds the multiplications spent on comparing cuts in pairs.
const compareWork = 1 << 23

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
// If the cuts contradict each other the error is a *[InequalityError]. The time grows
// as n³.
func (c *Cuts) Certify(radius float64, lower, upper []float64) (Certificate, error) {
	if len(c.best.X) == 0 {
		return Certificate{Gap: math.Inf(1)}, errors.New("nonsmooth: Cuts has recorded no finite value: it must be the Settings.Recorder of a run")
	}
	r, err := newRegion(c.best.X, radius, lower, upper)
	if err == nil {
		err = c.compare()
	}
	if err != nil {
		return Certificate{X: slices.Clone(c.best.X), F: c.best.F, Gap: math.Inf(1)}, err
	}
	return c.prove(r), nil
}

// compare looks for a contradiction between each cut and the best point, and
// among as many cuts made close together as compareWork allows.
func (c *Cuts) compare() error {
	cuts := c.all()
	neighbours := max(2, compareWork/(c.n*max(1, len(cuts))))
	for k, a := range cuts {
		err := cmp.Or(contradiction(a, c.best, c.slack), contradiction(cuts[len(cuts)-1], a, c.slack))
		for _, b := range cuts[max(0, k-neighbours):k] {
			err = cmp.Or(err, contradiction(a, b, c.slack), contradiction(b, a, c.slack))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// prove computes the bound from the weights alone, so that it is true whatever
// the solver that chose them has done.
func (c *Cuts) prove(r region) Certificate {
	cert := Certificate{X: slices.Clone(c.best.X), F: c.best.F, Gap: math.Inf(1)}
	cuts := c.all()
	rounding := epsilon * (4 + math.Sqrt(float64(c.n)))
	errs := make([]float64, len(cuts))
	for k, cut := range cuts {
		// A negative error shows noise in the oracle, and counts as that much.
		errs[k] = math.Abs(cert.F-cut.F-rise(cut, cert.X)) + rounding*(magnitude(cut)+spread(cut, cert.X))
	}
	e, p, doubt := 0.0, make([]float64, c.n), make([]float64, c.n)
	for k, w := range weigh(cuts, errs, r, max(c.MaxBytes, defaultCutBytes)) {
		if w == 0 {
			continue
		}
		cert.Points, cert.Weights = append(cert.Points, slices.Clone(cuts[k].X)), append(cert.Weights, w)
		e += w * errs[k]
		floats.AddScaled(p, w, cuts[k].Grad)
		for i, g := range cuts[k].Grad {
			doubt[i] += rounding * w * math.Abs(g)
		}
	}
	if gap := e + r.descent(p, doubt); cert.Points != nil && !math.IsNaN(gap) {
		cert.Gap = max(0, gap*(1+rounding))
	}
	return cert
}
