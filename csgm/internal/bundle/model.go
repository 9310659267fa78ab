package bundle

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/csgm/internal/master"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	// maxTroubles is the number of steps in a cycle that rounding may spoil.
	maxTroubles = 10
	// runaway is the norm beyond which a point shows the function to be unbounded.
	runaway = 1e100
)

// model turns the store into a step, in a metric that it learns.
type model interface {
	// restore sets up the master problem for the pieces of the store, at x. The
	// metric becomes one that save returned, or I for nil.
	restore(x []float64, metric []float64)
	save() []float64

	// blend is told that the slope of a is to be moved by that share towards that of b.
	blend(a, b *piece, share float64)
	drop(p *piece)
	// admit gives the newest piece the slope at y, and all their rise from x to y.
	// It returns the sizes of y and of that step.
	admit(newest *piece, x, y cut.Point) (norm, length float64)
	// learn adapts the metric and the stride to the outcome of a step.
	learn(st *step, s *stride, aim float64)
	// moved is told that x is now the point that was admitted last.
	moved()

	// propose sets the plan.
	propose(x cut.Point, t float64)
	// foresee returns the promise and the gain that propose would.
	foresee(x cut.Point, t float64) (promise, gain float64)
	// loosen is for an aggregate that is lost in the rounding of its largest term.
	loosen()
}

// plan is the next trial, and what both models keep in order to find it.
type plan struct {
	store  *store
	set    *feasible.Set
	master *master.Problem
	fence  *feasible.Fence

	units    []float64 // Of the metric before it learns.
	y        []float64
	promise  float64 // The decrease that the cuts predict there: t‖p‖² + e.
	gain     float64 // Its first term.
	aim      float64 // As in goal.
	wild     bool    // y has overflowed.
	troubles int
}

// usable reports whether the trial is worth a call.
func (p *plan) usable() bool { return !p.wild && !math.IsNaN(p.promise) && p.troubles <= maxTroubles }

// steepness returns the norm of a slope in the metric before it learns.
func (p *plan) steepness(slope []float64) float64 {
	if p.units == nil {
		return vec.Norm(slope)
	}
	return vec.Norm(floats.MulTo(make([]float64, len(slope)), slope, p.units))
}

// overflow marks a trial that is not finite. The adapter reports a true runaway.
func (p *plan) overflow(x []float64) { p.wild, p.fence.Breached = !(vec.Norm(x) >= runaway), false }

// recover puts all the weight on the piece with the least error.
func (p *plan) recover() {
	p.master.Begin(&slices.MinFunc(p.store.pieces, func(a, b *piece) int { return cmp.Compare(a.err, b.err) }).Cut)
}
