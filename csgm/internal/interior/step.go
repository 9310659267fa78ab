package interior

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	// A step goes this share of the way to the boundary.
	boundaryShare = 0.99
	// The matrix is kept from being singular by these shares of the problem's own
	// stiffness, on the variables and on the constraints. Refinement takes them out again.
	primalShift, dualShift = 1e-9, 1e-12
	// thinShift takes the place of dualShift in a Thin problem.
	thinShift = 1e-16
	// A folded row gives by this share, or its stiffness would leave no digits for the rest.
	foldedShift = 1e-14
	// A solution is refined at most so many times, while each gains this factor.
	refinements, refinementGain = 4, 3
	// It is not refined below this share of the right-hand side.
	refined = 1e-13
)

// The primal and the dual step may differ in length once the proximal term is this many
// times weaker than the problem's own stiffness.
const faded = 1e3

// rigid stands in for an infinite stiffness.
const rigid = 1e100

// Step takes one step, which brings the gap no lower than the floor. It reports false if
// it could not: the numbers have overflowed, or yield is false.
func (s *Solver) Step(floor float64) bool {
	s.stiffen()
	if !s.factorise() {
		return false
	}
	s.aim(0, 0)
	r := s.direction(s.sides == 0)
	if s.sides > 0 {
		primal, dual := s.lengths(r, 1)
		after := s.Gap + primal*r.byPrimal + dual*r.byDual + primal*dual*r.byBoth
		share := min(1, max(0, after/s.Gap))
		s.aim(max(share*share*share*s.Gap, min(floor, s.Gap))/float64(s.sides), min(primal, dual))
		r = s.direction(true)
	}
	primal, dual := s.lengths(r, boundaryShare)
	if !vec.InRange(s.dz) || !(primal > 0 && dual > 0) {
		return false
	}
	floats.AddScaled(s.Z, primal, s.dz)
	for i := range s.duals {
		u := &s.duals[i]
		dy := dual * u.dy
		u.y, u.low, u.high = u.y+dy, u.low+dy, u.high-dy
		u.under, u.over = u.under+primal*u.dUnder, u.over+primal*u.dOver
	}
	s.measure()
	return vec.Finite(s.Gap + s.Unsettled)
}

// stiffen sets the stiffness of each kink, and of each row.
func (s *Solver) stiffen() {
	clear(s.stiffness)
	least := foldedShift / s.natural()
	for i := range s.duals {
		k, u := &s.problem.Kinks[i], &s.duals[i]
		u.perLow, u.perHigh = 1/u.low, 1/u.high
		give := 1 / rigid
		if k.Row >= s.n && s.nodeOf[k.Row] == 0 {
			give = least * s.reach[k.Row]
		}
		u.stiffness = 1 / (k.Softness + u.under*u.perLow + u.over*u.perHigh + give)
		s.stiffness[k.Row] += u.stiffness
	}
	for _, i := range s.problem.Fixed {
		s.stiffness[i] = rigid
	}
}

// natural returns the ratio of slopes to distances in the metric. A kink that is far
// stiffer than that is active.
func (s *Solver) natural() float64 {
	if s.slope == 0 {
		return 1 / s.t
	}
	return max(1/s.t, s.slope/cmp.Or(max(s.problem.Size, s.Length, s.Gap/s.slope), s.t*s.slope))
}

// factorise factors the Newton matrix, a little shifted.
func (s *Solver) factorise() bool {
	natural, free := s.natural(), s.n-len(s.problem.Maxima)
	for i, m := range s.problem.Metric {
		s.diagonal[i] = s.stiffness[i]
		if i < free {
			s.diagonal[i] += m / s.t
		}
		s.rhs[i] = s.diagonal[i] + primalShift*natural*m
	}
	shift := dualShift
	if s.Thin {
		shift = thinShift
	}
	for k, row := range s.nodes {
		s.diagonal[s.n+k] = -1 / max(s.stiffness[row], 1/rigid)
		s.rhs[s.n+k] = s.diagonal[s.n+k] - shift*s.reach[row]/natural
	}
	s.Steps++
	return s.yield() && s.assemble(s.stiffness, s.rhs, s.yield) && s.factor.Factorise(s.yield)
}

// aim sets the right-hand side for a step to the given product on every side. It allows
// for that share of the second-order term of the last direction.
func (s *Solver) aim(product, second float64) {
	clear(s.push)
	for i := range s.duals {
		k, u := &s.problem.Kinks[i], &s.duals[i]
		u.dOver = (product+second*u.dOver*u.dy)*u.perHigh - u.over
		u.dUnder = (product-second*u.dUnder*u.dy)*u.perLow - u.under
		u.offset = s.Z[k.Row] - k.At - k.Softness*u.y - (u.over + u.dOver) + (u.under + u.dUnder)
		s.push[k.Row] += u.stiffness * u.offset
	}
}

// ratios describe a direction.
type ratios struct {
	// primal and dual are the inverses of the longest steps that stay inside.
	primal, dual float64
	// The gap changes by these times the primal length, the dual one, and their product.
	byPrimal, byDual, byBoth float64
}

func (s *Solver) lengths(r ratios, share float64) (primal, dual float64) {
	primal, dual = min(1, share/r.primal), min(1, share/r.dual)
	if s.coupled || s.t*s.natural() < faded {
		return min(primal, dual), min(primal, dual)
	}
	return primal, dual
}

// direction solves for the step that aim has set up.
func (s *Solver) direction(refine bool) (r ratios) {
	s.solve(s.residual, refine)
	for i := range s.duals {
		row, u := s.problem.Kinks[i].Row, &s.duals[i]
		switch node := s.nodeOf[row]; {
		case node == 0:
			u.dy = u.stiffness * (s.dz[row] + u.offset)
		case u.stiffness == s.stiffness[row]:
			u.dy = s.step[node]
		default:
			u.dy = u.stiffness * ((s.step[node]-s.push[row])/s.stiffness[row] + u.offset)
		}
		up, down := u.dy*u.perHigh, -u.dy*u.perLow
		u.dOver, u.dUnder = u.dOver+u.over*up, u.dUnder+u.under*down
		if up > r.dual {
			r.dual = up
		}
		if down > r.dual {
			r.dual = down
		}
		if u.over > 0 {
			if -u.dOver > r.primal*u.over {
				r.primal = -u.dOver / u.over
			}
			r.byPrimal += u.dOver * u.high
		}
		if u.under > 0 {
			if -u.dUnder > r.primal*u.under {
				r.primal = -u.dUnder / u.under
			}
			r.byPrimal += u.dUnder * u.low
		}
		r.byDual, r.byBoth = r.byDual+(u.under-u.over)*u.dy, r.byBoth+(u.dUnder-u.dOver)*u.dy
	}
	return r
}

// solve sets step and dz from the pushes of the rows and a residual of stationarity.
func (s *Solver) solve(residual []float64, refine bool) {
	y := s.scratch
	copy(y, s.push)
	for k, row := range s.nodes {
		s.rhs[s.n+k], y[row] = s.push[row]*s.diagonal[s.n+k], 0
	}
	s.collect(y)
	for i, r := range residual {
		s.rhs[i] = -r - y[i]
	}
	copy(s.step, s.rhs)
	s.factor.Solve(s.step)
	s.expand(s.step)
	if !refine || len(s.nodes) == 0 && s.factor.Lost == 0 {
		return
	}
	size, left := s.norm(s.rhs), s.remain(s.step)
	for range refinements {
		if !(left > refined*size) {
			return
		}
		s.factor.Solve(s.remainder)
		s.expand(floats.AddTo(s.better, s.step, s.remainder))
		before := left
		left = s.remain(s.better)
		if !(left < before) {
			s.expand(s.step)
			return
		}
		s.step, s.better = s.better, s.step
		if left > before/refinementGain {
			return
		}
	}
}

// expand sets dz from a solution.
func (s *Solver) expand(step []float64) {
	for _, i := range s.problem.Fixed {
		step[i] = 0
	}
	s.expandFrom(step[:s.n])
}

// remain sets the remainder that the last solution expanded leaves of the right-hand
// side, in the matrix without its shifts, and returns its norm.
func (s *Solver) remain(step []float64) float64 {
	y := floats.MulTo(s.scratch, s.stiffness, s.dz)
	floats.MulTo(y[:s.n], s.diagonal[:s.n], step[:s.n])
	for k, row := range s.nodes {
		node := s.n + k
		y[row], s.remainder[node] = step[node], s.rhs[node]-s.dz[row]-s.diagonal[node]*step[node]
	}
	s.collect(y)
	clear(s.remainder[:s.n])
	s.curve(s.remainder, step)
	for i := range s.n {
		s.remainder[i] = s.rhs[i] - y[i] - s.remainder[i]
	}
	return s.norm(s.remainder)
}

// norm weighs slopes and distances alike, by the natural stiffness.
func (s *Solver) norm(v []float64) float64 {
	distances := 0.0
	for k, row := range s.nodes {
		distances += v[s.n+k] * v[s.n+k] / s.reach[row]
	}
	return math.Hypot(s.dualNorm(v), s.natural()*math.Sqrt(distances))
}
