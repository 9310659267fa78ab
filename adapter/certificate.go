package adapter

import (
	"errors"
	"math"
	"slices"

	"github.com/nonsmooth/nonsmooth/internal/cut"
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
// Cuts that contradict each other by rounding, noise or up to a thousandth of the
// value widen it by as much. Beyond that the error is a *[InequalityError]. The
// time grows as n³.
func (c *Cuts) Certify(radius float64, lower, upper []float64) (Certificate, error) {
	if len(c.best.X) == 0 {
		return Certificate{Gap: math.Inf(1)}, errors.New("nonsmooth: Cuts has recorded no finite value: it must be the Settings.Recorder of a run")
	}
	r, err := newRegion(c.best.X, radius, lower, upper)
	var excess []float64
	if err == nil {
		excess, err = c.compare()
	}
	if err != nil {
		return Certificate{X: slices.Clone(c.best.X), F: c.best.F, Gap: math.Inf(1)}, err
	}
	return c.prove(r, excess), nil
}

// compare sets each cut against the best point, and against as many cuts made
// close to it as compareWork allows. It returns how far each passes above a value.
func (c *Cuts) compare() (excess []float64, err error) {
	cuts := c.all()
	excess = make([]float64, len(cuts))
	set := func(k int, b Point) {
		over := cuts[k].F + rise(cuts[k], b.X) - b.F
		if !(over > excess[k]) || err != nil {
			return
		}
		clash := cut.Compare(cut.Point(cuts[k]), cut.Point(b)).Within(c.highest - c.best.F)
		if clash.Grade() > cut.Sound {
			excess[k] = over
		}
		if clash.Over -= c.slack; clash.Blames() {
			err = broken(cuts[k], b)
		}
	}
	neighbours := max(2, compareWork/(c.n*max(1, len(cuts))))
	for k, a := range cuts {
		set(k, c.best)
		set(len(cuts)-1, a)
		for j := max(0, k-neighbours); j < k; j++ {
			set(k, cuts[j])
			set(j, a)
		}
	}
	return excess, err
}

// prove computes the bound from the weights alone, so that it is true whatever
// the solver that chose them has done. The excess may be nil.
func (c *Cuts) prove(r cut.Region, excess []float64) Certificate {
	cert := Certificate{X: slices.Clone(c.best.X), F: c.best.F, Gap: math.Inf(1)}
	cuts := c.all()
	errs, terms, costs := make([]float64, len(cuts)), make([]float64, len(cuts)), make([]float64, len(cuts))
	slopes := make([][]float64, len(cuts))
	for k, p := range cuts {
		slopes[k] = p.Grad
		change, spread := cut.Point(p).Rise(cert.X)
		below := cert.F - p.F - change
		if errs[k], terms[k] = math.Abs(below), cut.Point(p).Magnitude()+spread; excess != nil {
			errs[k] = max(errs[k], below+excess[k])
		}
		costs[k] = errs[k] + cut.Roundoff(c.n)*terms[k]
	}
	var sum cut.Sum
	sum.Reset(c.n)
	for k, w := range cut.Weigh(slopes, costs, len(cuts), r, max(c.MaxBytes, defaultCutBytes)) {
		if w > 0 {
			cert.Points, cert.Weights = append(cert.Points, slices.Clone(cuts[k].X)), append(cert.Weights, w)
			sum.Add(w, cuts[k].Grad, errs[k], terms[k])
		}
	}
	if cert.Points != nil {
		cert.Gap = sum.Gap(r, cut.Worst)
	}
	return cert
}
