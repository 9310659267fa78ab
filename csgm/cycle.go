package csgm

import (
	"math"

	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
)

const (
	// A step is quiet if its promise and its effect are below this share of
	// the scale. A cycle that has found nothing new may stop sooner.
	quietChange, quietConfirming = 1e-12, 1e-9
	// quietSteps in a row end a cycle.
	quietSteps = 4
	// A cycle lingers on steps below lingerChange, after its last gain above
	// lingerGain, for at most maxLinger steps.
	lingerChange, lingerGain = 1e-8, 1e-7
	maxLinger                = 2000
	// farError is the error of a cut, in promises, that shows a step too long.
	farError = 2.5
	// cancelled is the ratio ‖p̃‖²/‖g̃‖² below which p is mostly rounding error.
	cancelled = 1e-12
	// Steps were stopped by the edge of the domain, and not by a minimum, if
	// retreats shortened them by wallShrink once promises were below wallChange.
	wallShrink, wallChange = 1.0 / 64, 1e-6
)

// cycle adapts the step length to what it meets, until the steps vanish.
type cycle struct {
	rates
	progress *progress
	before   float64 // The best value when the cycle began.
	confirms bool    // An earlier cycle ended at that value.

	h       float64 // The step length in the metric: λ = h/‖p̃‖.
	longest float64 // The longest step so far, squared.
	// awake is set once a step has been long enough to show in the value. Until
	// then quiet steps prove nothing.
	awake              bool
	steps, lingerUntil int
	mark               float64 // The value at the last gain of lingerGain.

	descents, moved, quiet int
	rescaled               bool    // B has shrunk so far that it was multiplied up.
	retreated              float64 // The logarithm of what retreats did to short steps.
}

func (c *cycle) multiplier(pp float64) float64 {
	if pp == 0 { // Underflow. Steps of length zero will end the cycle.
		return 0
	}
	return c.h / math.Sqrt(pp)
}

func (c *cycle) thresholds(promise float64) (theta, level float64) {
	return c.theta, c.progress.best + c.level*promise
}

func (c *cycle) resize(s *step) {
	c.h *= s.fraction
	if c.steps++; c.steps == 1 || c.mark-c.progress.best > lingerGain*c.progress.scale() {
		c.mark, c.lingerUntil = c.progress.best, c.steps+min(int(c.linger*float64(c.steps)), maxLinger)
	}
	c.awake = c.awake || s.fraction < 1 || !c.isQuiet(s)
	if c.descents++; s.kind != adapter.Descent {
		c.descents = 0
	}
	switch {
	case !c.awake:
		c.h *= 10
	case c.descents == 0 && c.lingers(s):
		return
	case c.descents > 2:
		c.h *= c.grow * c.streak
	case c.descents > 0:
		c.h *= c.grow
	case s.change > 0:
		c.h *= c.rise
	default:
		c.h *= c.tie
	}
	if s.cutError > farError*s.promise {
		c.h *= c.far
	}
}

// lingers reports whether h should stay as it is despite a failed step. At a
// vertex from which only a nearly level ridge leads down, B needs many steps to
// find the ridge, and a shrinking h would end the cycle first.
func (c *cycle) lingers(s *step) bool {
	return c.steps < c.lingerUntil && math.Abs(s.change)+s.promise < lingerChange*c.progress.scale()
}

func (c *cycle) dilate(s *step) float64 {
	if s.pg < c.turn*s.pp {
		return c.dilation
	}
	return 0
}

// weight is that of a proximal bundle method with two cuts, which prefers the
// one that describes f better at the iterate.
func (c *cycle) weight(s *step) float64 {
	c.h, c.rescaled = c.h/s.rescale, c.rescaled || s.rescale != 1
	t := s.nearest(c.tilt * (s.cutError - s.aggregateError) * math.Sqrt(s.pp) / c.h)
	if s.kind == adapter.Descent {
		return max(t, c.fresh)
	}
	return t
}

func (c *cycle) review(s *step) (restart optimize.Status, over bool) {
	if c.retreated += math.Log(s.fraction); s.promise > wallChange*c.progress.scale() {
		c.retreated = 0
	}
	c.longest = max(c.longest, s.dd)
	vanished := s.kind != adapter.Descent && s.dd < c.vanish*c.vanish*c.longest
	if c.quiet++; !c.awake || !vanished && !c.isQuiet(s) {
		c.quiet = 0
	}
	if s.kind != adapter.Null {
		c.moved++
	}
	switch {
	case c.quiet >= quietSteps:
		return optimize.NotTerminated, true
	case c.h*math.Sqrt(s.nextPP) <= c.eta*s.aggregateError || s.nextPP <= cancelled*s.gg:
		restart = adapter.NormRestart
		if s.change > 0 {
			c.h *= c.short
		}
	case c.moved > c.moves:
		restart = adapter.DistanceRestart
	default:
		return optimize.NotTerminated, false
	}
	c.moved = 0
	return restart, false
}

func (c *cycle) isQuiet(s *step) bool {
	scale, limit := c.progress.scale(), quietChange
	if c.confirms && c.before-c.progress.best <= quietChange*scale {
		limit = quietConfirming
	}
	return math.Abs(s.change)+s.promise <= limit*scale
}

// blocked reports whether the steps vanished for lack of values to look at.
func (c *cycle) blocked() bool { return c.retreated <= math.Log(wallShrink) }
