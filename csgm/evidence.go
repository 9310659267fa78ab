package csgm

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
)

const (
	// proofGap is the relative gap that a proof must reach.
	proofGap = 1e-7
	// proofPatience is the number of steps in which ‖p‖ must halve, on average.
	proofPatience = 40
)

// proof looks for evidence that the best point is a minimum. For a convex f, an
// aggregate p with error e shows that nothing within R of x lies below
// f(x) − e − R‖p‖. So it gathers subgradients from just around x, with no
// restarts, for as long as p keeps shrinking.
type proof struct {
	progress *progress
	gap      float64
	radius   float64 // R
	rho      float64
	h        float64

	mark  float64 // The ‖p‖ to be halved next.
	left  int     // The steps left in which to do so.
	holds bool
}

func newProof(after *cycle, at adapter.Point) proof {
	gap := proofGap * after.progress.scale()
	return proof{
		progress: after.progress, gap: gap, radius: max(1, floats.Norm(at.X, 2)), rho: after.dilation,
		h: min(after.h, gap/floats.Norm(at.Grad, 2)), mark: math.Inf(1),
	}
}

func (p *proof) multiplier(pp float64) float64 {
	if pp == 0 {
		return 0
	}
	return p.h / math.Sqrt(pp)
}

// thresholds lets x move only downhill.
func (*proof) thresholds(float64) (theta, level float64) { return 0, math.Inf(-1) }

// resize seeks the longest step whose cuts are accurate enough to use.
func (p *proof) resize(s *step) {
	p.h *= s.fraction
	if worst := max(s.cutError, s.aggregateError, -s.change); worst > p.gap/2 {
		p.h /= 4
	} else if worst < p.gap/16 {
		p.h *= 2
	}
}

func (p *proof) dilate(*step) float64 { return p.rho }

func (p *proof) weight(s *step) float64 {
	if p.h /= s.rescale; s.cutError > p.gap {
		return 0
	}
	return s.nearest(0)
}

func (p *proof) review(s *step) (restart optimize.Status, over bool) {
	if p.left--; s.length <= p.mark {
		p.mark, p.left = s.length/2, min(p.left+proofPatience, 2*proofPatience)
	}
	shortfall := p.progress.best - s.floor
	p.holds = shortfall+p.radius*s.length <= p.gap
	return optimize.NotTerminated, p.holds || p.left <= 0 || s.length == 0
}
