// Package audit checks subgradients against values: at the end of a run, and on
// samples for adapter.CheckSubgradient.
package audit

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/adapter/internal/box"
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

	// ProbeGain is the relative gain by which a probe disproves convergence.
	ProbeGain = 1e-6

	// watchAll is the largest n at which every trial is watched. Beyond it the
	// pass over memory matters, and one trial in watchEvery is.
	watchAll   = 4096
	watchEvery = 64
)

// Run is what the closing check needs of a run.
type Run interface {
	Best() cut.Point
	// Scale is the size against which differences of values are judged.
	Scale() float64
	// Probe evaluates the feasible point nearest to a step from base.
	Probe(base cut.Point, step []float64) (p cut.Point, usable bool)
}

// Audit remembers the latest trial whose subgradient looked wrong. Probes at
// random would miss a fault in just one piece of a maximum.
type Audit struct {
	Box box.Box
	// Declared is how far a cut may pass above a value.
	Declared float64

	run     Run
	inexact bool // A wrong slope was found, whose excess stayed small.
	suspect cut.Point
	towards []float64 // A short step from suspect, in the direction that raised the doubt.
}

// Watch keeps y if its cut passes well above the value at x.
func (a *Audit) Watch(call int, x, y cut.Point, scale float64) {
	if len(x.X) > watchAll && call%watchEvery != 0 {
		return
	}
	predicted := rise(y, x.X)
	if predicted-(x.F-y.F) <= 0.1*math.Abs(predicted)+ProbeGain*scale+a.Declared {
		return
	}
	a.suspect.Assign(y)
	a.towards = append(a.towards[:0], x.X...)
	floats.Sub(a.towards, y.X)
	floats.Scale(probeLength, a.towards)
}

// Close makes the closing calls of a run from origin. It returns an error if Grad
// is wrong, and otherwise reports whether it is too doubtful for a claim.
func (a *Audit) Close(r Run, origin []float64, calls int) (doubtful bool, err error) {
	a.run = r
	if err = a.probeAround(origin, calls); err == nil {
		doubtful, err = a.examineSuspect()
	}
	return doubtful || a.inexact, err
}

// examineSuspect tells a wrong piece of the function, which is an error, from a
// fault that hugs a kink, as that of finite differences does. The latter limits
// the accuracy and no more. A piece goes on along the ray from the result, and
// to one side of it or the other.
func (a *Audit) examineSuspect() (doubtful bool, err error) {
	if a.towards == nil {
		return false, nil
	}
	if err = a.examine(a.suspect, a.towards); err == nil {
		return false, nil
	}
	reach := probeReach * max(1, floats.Norm(a.run.Best().X, math.Inf(1)))
	ray := floats.SubTo(make([]float64, len(a.run.Best().X)), a.suspect.X, a.run.Best().X)
	if stretch := reach / floats.Norm(ray, math.Inf(1)); stretch > 1 && vec.Finite(stretch) {
		floats.Scale(stretch, ray)
		floats.Scale(stretch, a.towards)
	}
	random, aside, centre := rand.New(rand.NewPCG(2, 2)), make([]float64, len(a.run.Best().X)), slices.Clone(a.run.Best().X)
	for i := range aside {
		aside[i] = reach * (random.Float64() - 0.5) / 2
	}
	for _, side := range []float64{1, -1} {
		further, usable := a.run.Probe(cut.Point{X: centre}, floats.AddScaledTo(make([]float64, len(a.run.Best().X)), ray, side, aside))
		if !usable {
			return true, err
		}
		if err := a.examine(further, a.towards); err != nil {
			return true, err
		}
	}
	return true, nil
}

// probeAround examines a segment near the best point in a random direction,
// which also moves the variables that the subgradient has never moved.
func (a *Audit) probeAround(origin []float64, calls int) error {
	random := rand.New(rand.NewPCG(1, 1))
	floor := min(1, floats.Distance(a.run.Best().X, origin, math.Inf(1)))
	if floor == 0 {
		floor = 1
	}
	step := make([]float64, len(a.run.Best().X))
	draw := func(from []float64, length float64) {
		for i, x := range from {
			lo, hi := a.Box.Side(i)
			size := length * min(max(math.Abs(x), floor), hi-lo)
			step[i] = box.Inward(math.Copysign(size*(1+random.Float64())/2, random.Float64()-0.5), x, lo, hi)
		}
	}
	base := a.run.Best()
	if calls > 1 { // A start that is stationary gets away with one probe.
		draw(base.X, probeReach)
		var usable bool
		if base, usable = a.run.Probe(base, step); !usable {
			return nil
		}
	}
	draw(base.X, probeReach*probeLength)
	return a.examine(base, step)
}

// examine returns an error if the subgradients disagree with the values along
// step.
func (a *Audit) examine(base cut.Point, step []float64) error {
	end, usable := a.run.Probe(base, step)
	if !usable {
		return nil
	}
	long := a.excess(base, end)
	if long == 0 {
		return nil
	}
	short := floats.SubTo(make([]float64, len(step)), end.X, base.X)
	floats.Scale(1.0/probeShorten, short)
	if end, usable = a.run.Probe(base, short); !usable {
		return nil
	}
	if ratio := probeShorten * a.excess(base, end) / long; !(0.7 < ratio && ratio < 4) {
		return nil
	}
	err := fmt.Errorf("over a short step Func changed by %.3g where Grad predicts %.3g; check that Grad is the (sub)gradient of Func, in sign, scale and every component",
		end.F-base.F, rise(base, end.X))
	if gross, most := a.grows(base, short); !gross {
		a.inexact = a.inexact || most > ProbeGain*a.run.Scale() // Noise can pass for a slope by chance.
		return nil
	}
	return err
}

// grows reports whether the excess becomes gross on longer segments, either way, and
// returns the most that it came to. It overwrites step.
func (a *Audit) grows(base cut.Point, step []float64) (gross bool, most float64) {
	variation := 0.0
	for i, g := range base.Grad {
		variation += math.Abs(g) * max(1, math.Abs(base.X[i]))
	}
	for range probeStretch {
		floats.Scale(probeShorten, step)
		for range 2 {
			if end, usable := a.run.Probe(base, step); usable {
				clash := cut.Compare(base, end)
				clash.Over, clash.Value = math.Abs(a.excess(base, end)), max(clash.Value, a.run.Scale())
				if most = max(most, clash.Over); clash.Within(max(variation, math.Abs(end.F-base.F))).Grade() == cut.Gross {
					return true, most
				}
			}
			floats.Scale(-1, step)
		}
	}
	return false, most
}

// excess returns how far the change in value from a to b lies outside what
// their subgradients predict, or 0 if it is within tolerance.
func (a *Audit) excess(from, to cut.Point) float64 {
	change := to.F - from.F
	if change == 0 { // The step is too short for the oracle's precision.
		return 0
	}
	ahead, back := rise(from, to.X), -rise(to, from.X)
	over := change - min(max(change, min(ahead, back)), max(ahead, back))
	size := 0.0
	for i, g := range from.Grad {
		size = math.Hypot(size, g*(to.X[i]-from.X[i]))
	}
	clash := cut.Clash{Over: math.Abs(over), Terms: from.Magnitude() + to.Magnitude()}
	if clash.Over <= probeExcess*size+a.Declared || clash.Grade() == cut.Sound {
		return 0
	}
	return over
}

func rise(p cut.Point, z []float64) float64 {
	change, _ := p.Rise(z)
	return change
}
