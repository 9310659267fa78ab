package interior

import (
	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/csgm/internal/kkt"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	// A step goes this share of the way to the boundary.
	boundaryShare = 0.99
	// These are the regularisation of the variables and of the constraints, as in package
	// kkt, and the light one of the constraints.
	primalShift, dualShift, lightShift = 1e-9, 1e-12, 1e-16
	// The primal and the dual step may differ in length once the proximal term is this many
	// times weaker than the scale.
	weakProximal = 1e3
	// The products, which the steps add up, carry the rounding of the longest d so far. They are
	// worked out anew once d is this share of that.
	driftShare = 1e-4
)

// Step takes one step, which brings the gap no lower than the floor. It reports false if
// it could not: the numbers have overflowed, or yield is false.
func (s *Solver) Step(floor float64) bool {
	if !s.factorise() {
		return false
	}
	r := s.direction(target{}, s.sides == 0)
	if s.sides > 0 {
		primal, dual := s.lengths(r, 1)
		after := s.Gap + primal*r.byPrimal + dual*r.byDual + primal*dual*r.byBoth
		share := min(1, max(0, after/s.Gap))
		r = s.direction(target{product: max(share*share*share*s.Gap, min(floor, s.Gap)) / float64(s.sides), second: min(primal, dual)}, true)
	}
	primal, dual := s.lengths(r, boundaryShare)
	if !vec.InRange(s.system.Step) || !(primal > 0 && dual > 0) {
		return false
	}
	floats.AddScaled(s.Z, primal, s.system.Step)
	for k := range s.parts {
		s.parts[k].move(primal, dual)
	}
	if s.longest = max(s.longest, s.Length); s.Length < driftShare*s.longest {
		s.longest = s.Length
		s.system.Products(s.Z)
	}
	s.measure()
	return vec.Finite(s.Gap + s.DualResidual)
}

// linearise sets the weights of the rows.
func (s *Solver) linearise() {
	clear(s.system.Weights)
	s.scale = s.findScale()
	for k := range s.parts {
		s.parts[k].linearise()
	}
	floats.AddScaled(s.system.Weights[:len(s.problem.Metric)], 1/s.t, s.problem.Metric)
}

func (s *Solver) factorise() bool {
	s.linearise()
	s.Factorisations++
	r := kkt.Regularisation{Scale: s.scale, Primal: primalShift, Dual: dualShift, Rotate: s.rotates()}
	if s.LightRegularisation {
		r.Dual = lightShift
	}
	return s.system.Factorise(r)
}

func (s *Solver) rotates() bool { return s.LightRegularisation && s.system.CanRotate() }

// aim sets the right-hand side.
func (s *Solver) aim(t target) {
	clear(s.rhs[copy(s.rhs, s.residual):])
	for k := range s.parts {
		s.parts[k].aim(t)
	}
}

func (s *Solver) direction(t target, refine bool) (r ratios) {
	s.aim(t)
	s.system.Solve(s.rhs, refine)
	for k := range s.parts {
		s.parts[k].direct(&r)
	}
	return r
}

// slopeChange returns θ(dz + offset) for one of the functions on a row.
func (s *Solver) slopeChange(row int, weight, offset float64) float64 {
	switch change, isNode := s.system.Multiplier(row); {
	case !isNode:
		return weight * (s.system.Step[row] + offset)
	case weight == s.system.Weights[row]:
		return change
	default:
		return weight * ((change-s.rhs[row])/s.system.Weights[row] + offset)
	}
}

func (s *Solver) lengths(r ratios, share float64) (primal, dual float64) {
	primal, dual = min(1, share/r.primal), min(1, share/r.dual)
	if s.coupled || s.t*s.scale < weakProximal {
		return min(primal, dual), min(primal, dual)
	}
	return primal, dual
}
