package kkt

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/internal/cut"
)

// A solution is refined at most so many times, while each gains this factor.
const refinements, refinementGain = 4, 3

// Regularisation keeps the matrix from being singular. Refinement takes it out again.
type Regularisation struct {
	// Scale is the ratio of slopes to distances in the metric. The variables get Primal
	// times that added to their weights, and the nodes Dual times its inverse.
	Scale, Primal, Dual float64
	// Rotate is for a layout that CanRotate. The folded rows may then have any weights.
	Rotate bool
}

// solution is the working memory of Solve.
type solution struct {
	// Step has the change of each variable in the last solution, and then of each row.
	Step []float64
	// Reactions has, for each of Fixed, the slope that holds it. Only SolveFrom sets them.
	Reactions []float64

	scale                               float64
	diagonal, rhs, x, better, remainder []float64 // For each node.
	scratch                             []float64 // For each row.
}

func newSolution(nodes, rows int) solution {
	s := solution{Step: make([]float64, rows), scratch: make([]float64, rows)}
	for _, v := range []*[]float64{&s.diagonal, &s.rhs, &s.x, &s.better, &s.remainder} {
		*v = make([]float64, nodes)
	}
	return s
}

// Factorise factors the matrix of the Weights. It reports false once yield does.
func (s *System) Factorise(r Regularisation) bool {
	shifted := s.rhs
	s.scale = r.Scale
	for i, weight := range s.Weights[:s.N] {
		s.diagonal[i], shifted[i] = weight, weight+r.Primal*r.Scale/s.Squares[i]
	}
	for _, i := range s.Fixed {
		shifted[i] = Rigid
	}
	for k, row := range s.nodes {
		s.diagonal[s.N+k] = -1 / max(s.Weights[row], 1/Rigid)
		shifted[s.N+k] = s.diagonal[s.N+k] - r.Dual*s.Squares[row]/r.Scale
	}
	if r.Rotate {
		return s.rotate(shifted)
	}
	return s.yield() && s.assemble(shifted) && s.factor.Factorise(s.yield)
}

// Solve sets Step so that the rows cancel Qd when each has the multiplier θ·Step + rhs.
func (s *System) Solve(rhs []float64, refine bool) {
	s.setRHS(rhs)
	copy(s.x, s.rhs)
	s.backSolve(s.x)
	s.expand(s.x)
	if refine && (len(s.nodes) > 0 || s.factor.Lost > 0 || s.ordered != nil) {
		s.refine()
	}
}

// SolveFrom is Solve in which the Fixed variables take the given steps.
func (s *System) SolveFrom(rhs, steps []float64) {
	s.setRHS(rhs)
	clear(s.better)
	for _, i := range s.Fixed {
		s.better[i] = steps[i]
	}
	s.expand(s.better)
	s.remain(s.better)
	s.backSolve(s.remainder)
	s.expand(floats.AddTo(s.x, s.better, s.remainder))
	s.refine()
	s.remain(s.x)
}

// Multiplier returns the change in that of a row that is a node. Its weight may be too large
// for θ·Step + rhs to have any digits.
func (s *System) Multiplier(row int) (change float64, isNode bool) {
	node := s.nodeOf[row]
	return s.x[node], node > 0
}

func (s *System) setRHS(rhs []float64) {
	y := s.scratch
	copy(y, rhs)
	for k, row := range s.nodes {
		s.rhs[s.N+k], y[row] = rhs[row]*s.diagonal[s.N+k], 0
	}
	s.Collect(y)
	floats.ScaleTo(s.rhs[:s.N], -1, y[:s.N])
}

func (s *System) backSolve(v []float64) {
	s.factor.Solve(v)
	for _, i := range s.Fixed {
		v[i] = 0
	}
}

// refine is iterative refinement of x, in the matrix without its regularisation.
func (s *System) refine() {
	size, left := s.norm(s.rhs), s.remain(s.x)
	for range refinements {
		if !(left > cut.Cancelled*size) {
			return
		}
		s.backSolve(s.remainder)
		s.expand(floats.AddTo(s.better, s.x, s.remainder))
		before := left
		left = s.remain(s.better)
		if !(left < before) {
			s.expand(s.x)
			return
		}
		s.x, s.better = s.better, s.x
		if left > before/refinementGain {
			return
		}
	}
}

// expand sets Step from a solution.
func (s *System) expand(x []float64) {
	copy(s.Step, x[:s.N])
	s.Products(s.Step)
}

// remain sets the remainder that the solution last expanded leaves of the right-hand
// side, and returns its norm.
func (s *System) remain(x []float64) float64 {
	y := floats.MulTo(s.scratch, s.Weights, s.Step)
	for k, row := range s.nodes {
		node := s.N + k
		y[row], s.remainder[node] = x[node], s.rhs[node]-s.Step[row]-s.diagonal[node]*x[node]
	}
	s.Collect(y)
	for _, q := range s.quadratics {
		q.A.Mul(s.gathered, x)
		floats.AddScaled(y[:q.A.Rows], q.Scale, s.gathered[:q.A.Rows])
	}
	floats.SubTo(s.remainder[:s.N], s.rhs[:s.N], y[:s.N])
	s.Reactions = s.Reactions[:0]
	for _, i := range s.Fixed {
		s.Reactions = append(s.Reactions, s.remainder[i])
	}
	return s.norm(s.remainder)
}

// DualNorm clears the Fixed variables of a slope, and returns its norm in the inverse of the metric.
func (s *System) DualNorm(slope []float64) (norm float64) {
	for _, i := range s.Fixed {
		slope[i] = 0
	}
	for i, v := range slope[:s.N] {
		norm += v * v * s.Squares[i]
	}
	return math.Sqrt(norm)
}

// norm weighs slopes and distances alike, by the scale.
func (s *System) norm(v []float64) float64 {
	distances := 0.0
	for k, row := range s.nodes {
		distances += v[s.N+k] * v[s.N+k] / s.Squares[row]
	}
	return math.Hypot(s.DualNorm(v), s.scale*math.Sqrt(distances))
}
