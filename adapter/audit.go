package adapter

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// A wrong subgradient makes steps vanish just as a minimum does, so before a
// method's own ending is believed, a few calls compare Grad with Func.
//
// Along a short segment, the change in value lies between the two changes that
// the subgradients at its ends predict, whether or not f is convex. If it does
// not, the segment is shortened. The excess that comes from a wrong subgradient
// shrinks in proportion; that from noise does not, and that from curvature
// shrinks much faster. An inexact oracle's subgradients are wrong too, but only
// until the excess reaches its error, so the segment is then stretched.
const (
	probeReach   = 1e-3     // Relative distance from the result: far enough to leave its kinks.
	probeLength  = 1.0 / 64 // Length of a segment, relative to that distance.
	probeShorten = 16       // How much shorter the second segment is.
	probeStretch = 5        // How many ever longer segments are tried.
	probeExcess  = 1e-3     // The relative error that a subgradient may have.
	probeGain    = 1e-6     // A probe that gains this much, relatively, disproves convergence.

	// watchAll is the largest n at which every trial is watched. Beyond it the
	// pass over memory matters, and one trial in watchEvery is.
	watchAll   = 4096
	watchEvery = 64
)

// audit remembers the latest trial whose subgradient looked wrong. Probes at
// random would miss a fault in just one piece of a maximum.
type audit struct {
	inexact bool // A wrong slope was found, whose excess stayed small.
	suspect Point
	towards []float64 // A short step from suspect, in the direction that raised the doubt.
}

// watch keeps y if its cut passes well above the value at x.
func (a *audit) watch(call int, x, y Point, slack float64) {
	if len(x.X) > watchAll && call%watchEvery != 0 {
		return
	}
	predicted := rise(y, x.X)
	if predicted-(x.F-y.F) <= 0.1*math.Abs(predicted)+slack {
		return
	}
	a.suspect.assign(y)
	a.towards = append(a.towards[:0], x.X...)
	floats.Sub(a.towards, y.X)
	floats.Scale(probeLength, a.towards)
}

// review returns the status that the run deserves, given the one it ended with.
func (r *run) review(status optimize.Status) (optimize.Status, error) {
	if r.link.closed || status == optimize.FunctionNegativeInfinity || status == CallLimit {
		return status, nil
	}
	claimed := r.best.F - probeGain*r.scale() - r.declared()
	if err := r.probeAround(); err != nil {
		return optimize.Failure, err
	}
	doubtful, err := r.examineSuspect()
	if err != nil {
		return optimize.Failure, err
	}
	if math.IsInf(r.best.F, -1) {
		return optimize.FunctionNegativeInfinity, nil
	}
	if _, proves := r.rule.(provingRule); proves && status == optimize.MethodConverge {
		claimed = math.Inf(-1) // Its proof says how much a probe may gain.
	}
	if !status.Early() && (doubtful || r.audit.inexact || r.best.F < claimed) {
		return Stalled, nil
	}
	return status, nil
}

// examineSuspect tells a wrong piece of the function, which is an error, from a
// fault that hugs a kink, as that of finite differences does. The latter limits
// the accuracy and no more. A piece goes on along the ray from the result, and
// to one side of it or the other.
func (r *run) examineSuspect() (doubtful bool, err error) {
	a := &r.audit
	if a.towards == nil {
		return false, nil
	}
	if err = r.examine(a.suspect, a.towards); err == nil {
		return false, nil
	}
	reach := probeReach * max(1, floats.Norm(r.best.X, math.Inf(1)))
	ray := floats.SubTo(make([]float64, r.pool.n), a.suspect.X, r.best.X)
	if stretch := reach / floats.Norm(ray, math.Inf(1)); stretch > 1 && vec.Finite(stretch) {
		floats.Scale(stretch, ray)
		floats.Scale(stretch, a.towards)
	}
	random, aside, centre := rand.New(rand.NewPCG(2, 2)), make([]float64, r.pool.n), slices.Clone(r.best.X)
	for i := range aside {
		aside[i] = reach * (random.Float64() - 0.5) / 2
	}
	for _, side := range []float64{1, -1} {
		further, usable := r.probe(Point{X: centre}, floats.AddScaledTo(make([]float64, r.pool.n), ray, side, aside))
		if !usable {
			return true, err
		}
		if err := r.examine(further, a.towards); err != nil {
			return true, err
		}
	}
	return true, nil
}

// probeAround examines a segment near the best point in a random direction,
// which also moves the variables that the subgradient has never moved.
func (r *run) probeAround() error {
	random := rand.New(rand.NewPCG(1, 1))
	floor := min(1, floats.Distance(r.best.X, r.origin.X, math.Inf(1)))
	if floor == 0 {
		floor = 1
	}
	step := make([]float64, r.pool.n)
	draw := func(from []float64, length float64) {
		for i, x := range from {
			lo, hi := r.state.Box.side(i)
			size := length * min(max(math.Abs(x), floor), hi-lo)
			step[i] = inward(math.Copysign(size*(1+random.Float64())/2, random.Float64()-0.5), x, lo, hi)
		}
	}
	base := r.best
	if r.state.Calls > 1 { // A start that is stationary gets away with one probe.
		draw(base.X, probeReach)
		var usable bool
		if base, usable = r.probe(base, step); !usable {
			return nil
		}
	}
	draw(base.X, probeReach*probeLength)
	return r.examine(base, step)
}

// probe evaluates the point a step away from base.
func (r *run) probe(base Point, step []float64) (p Point, usable bool) {
	y := r.pool.spare(base, r.best, r.state.Current)
	floats.AddTo(y.X, base.X, step)
	if !inRange(y.X) {
		return Point{}, false
	}
	if _, err := r.confine(y.X); err != nil || !r.call(y) {
		return Point{}, false
	}
	r.observe(y, Outcome{Kind: Probe})
	r.keepPace()
	return *y, vec.Finite(y.F) && inRange(y.Grad)
}

// examine returns an error if the subgradients disagree with the values along
// step.
func (r *run) examine(base Point, step []float64) error {
	end, usable := r.probe(base, step)
	if !usable {
		return nil
	}
	long := r.excess(base, end)
	if long == 0 {
		return nil
	}
	short := floats.SubTo(make([]float64, len(step)), end.X, base.X)
	floats.Scale(1.0/probeShorten, short)
	if end, usable = r.probe(base, short); !usable {
		return nil
	}
	if ratio := probeShorten * r.excess(base, end) / long; !(0.7 < ratio && ratio < 4) {
		return nil
	}
	err := fmt.Errorf("%w: over a short step Func changed by %.3g where Grad predicts %.3g; check that Grad is the (sub)gradient of Func, in sign, scale and every component",
		ErrSubgradient, end.F-base.F, rise(base, end.X))
	if !r.grows(base, short) {
		r.audit.inexact = true
		return nil
	}
	return err
}

// grows reports whether the excess becomes gross on longer segments, either way.
// It overwrites step.
func (r *run) grows(base Point, step []float64) bool {
	variation := 0.0
	for i, g := range base.Grad {
		variation += math.Abs(g) * max(1, math.Abs(base.X[i]))
	}
	for range probeStretch {
		floats.Scale(probeShorten, step)
		for range 2 {
			if end, usable := r.probe(base, step); usable {
				clash := cut.Compare(cut.Point(base), cut.Point(end))
				clash.Over, clash.Value = math.Abs(r.excess(base, end)), max(clash.Value, r.scale())
				if clash.Within(max(variation, math.Abs(end.F-base.F))).Grade() == cut.Gross {
					return true
				}
			}
			floats.Scale(-1, step)
		}
	}
	return false
}

// excess returns how far the change in value from a to b lies outside what
// their subgradients predict, or 0 if it is within tolerance.
func (r *run) excess(a, b Point) float64 {
	change := b.F - a.F
	if change == 0 { // The step is too short for the oracle's precision.
		return 0
	}
	fromA, fromB := rise(a, b.X), -rise(b, a.X)
	over := change - min(max(change, min(fromA, fromB)), max(fromA, fromB))
	size := 0.0
	for i, g := range a.Grad {
		size = math.Hypot(size, g*(b.X[i]-a.X[i]))
	}
	if math.Abs(over) <= probeExcess*size+r.declared() || (cut.Clash{Over: math.Abs(over), Terms: cut.Point(a).Magnitude() + cut.Point(b).Magnitude()}).Grade() == cut.Sound {
		return 0
	}
	return over
}
