package feasible

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	// A pass gains some twelve digits, and a point can be 1e154 away.
	maxPasses = 16
	// After a conflict that proves nothing, the rows give this many times more.
	giveFactor = 300
)

// Projector is a solver that finds the nearest point of one set.
type Projector interface {
	// Approach moves y from the point from, which is about the given distance outside,
	// towards the nearest point of the set, each row widened by give times its terms.
	// It reports false if the rows seem to conflict.
	Approach(y, from []float64, distance, give float64) bool
	// Suspects yields multipliers that may prove that conflict.
	Suspects() iter.Seq[[]Term]
}

// NewProjector returns a projector for a set whose Units are nil.
type NewProjector func(*Set) Projector

// projection is what Project keeps from one call to the next.
type projection struct {
	set     *Set // In its units, or nil if it has none.
	solvers []Projector
}

// Project moves x to the nearest feasible point, in the units, and reports whether it
// moved. If it fails, x is in the box and no more.
func (s *Set) Project(x []float64) (moved bool, err error) {
	moved = s.Box.Clip(x)
	if s.Holds(x) {
		return moved, nil
	}
	p, y := &s.projection, make([]float64, len(x))
	set := cmp.Or(p.set, s)
	for k, newSolver := range s.Projectors {
		if k == len(p.solvers) {
			p.solvers = append(p.solvers, newSolver(set))
		}
		for i, v := range x {
			y[i] = v / s.Unit(i)
		}
		err = set.project(y, p.solvers[k])
		if !errors.Is(err, ErrNoFeasiblePoint) || !s.Yield() {
			break
		}
	}
	if err != nil {
		return moved, err
	}
	for i := range x {
		x[i] = y[i] * s.Unit(i)
	}
	return true, nil
}

func (s *Set) project(y []float64, p Projector) error {
	from := slices.Clone(y)
	// Rows that repeat each other are never quite consistent, so they give a little.
	give := 4 * cut.Epsilon
	for pass := 0; ; pass++ {
		broken := s.firstBroken(y)
		if broken == nil {
			return nil
		}
		if pass == maxPasses || !s.Yield() {
			return fmt.Errorf("%w: the last point tried breaks %v", ErrNoFeasiblePoint, broken)
		}
		distance, err := s.distance(broken, y)
		if err != nil {
			return err
		}
		copy(from, y)
		if p.Approach(y, from, distance, give) {
			s.snap(y, from)
			continue
		}
		at := from
		if give == Tolerance/2 {
			at, pass = nil, maxPasses-1
		}
		for terms := range p.Suspects() {
			if err := s.refute(terms, at); err != nil {
				return err
			}
		}
		give = min(giveFactor*give, Tolerance/2)
		copy(y, from)
	}
}

// snap clears the variables of y that are only the rounding of the step there, unless
// y is feasible. A tolerance relative to the terms would never be met near the origin.
func (s *Set) snap(y, from []float64) {
	if s.Holds(y) {
		return
	}
	step := floats.Distance(y, from, math.Inf(1))
	for i, v := range y {
		if math.Abs(v) < Rounding*step {
			y[i] = 0
		}
	}
	s.Box.Clip(y)
}

// distance returns how far x is from the boundary of an item that it breaks.
func (s *Set) distance(it *Item, x []float64) (float64, error) {
	p, slope := cut.Point{X: x, Grad: s.grad}, it.Norm
	switch {
	case it.Convex == nil:
		p.F, _ = it.Breach(x, 0)
	case !math.IsNaN(s.Evaluate(it, &p, 0)):
		slope = vec.Norm(p.Grad)
	case it.Terms != nil:
		return 0, fmt.Errorf("%w: the last point tried breaks %v", ErrNoFeasiblePoint, it)
	default:
		return 0, fmt.Errorf("%w: %v gives %v, or a subgradient that is not finite, on the way to a feasible start", adapter.ErrOracle, it, p.F)
	}
	if slope == 0 {
		return 0, fmt.Errorf("%w: %v holds nowhere", ErrInfeasible, it)
	}
	return math.Abs(p.F) / slope, nil
}
