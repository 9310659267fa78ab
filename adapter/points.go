package adapter

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// pool hands out the buffers of a run. A point changes its role, from trial to
// iterate or best, without being copied.
type pool struct {
	n      int
	points []*Point
}

// spare returns a point that shares its buffers with none of those in use.
func (p *pool) spare(inUse ...Point) *Point {
next:
	for _, candidate := range p.points {
		for _, used := range inUse {
			if used.X != nil && &used.X[0] == &candidate.X[0] {
				continue next
			}
		}
		return candidate
	}
	fresh := &Point{X: make([]float64, p.n), Grad: make([]float64, p.n)}
	p.points = append(p.points, fresh)
	return fresh
}

// inRange reports whether ‖v‖² is finite, as the arithmetic of any rule needs.
// That rules out NaN, infinities and norms above 1.3e154.
func inRange(v []float64) bool { return vec.Finite(floats.Dot(v, v)) }

// wildest returns the index of the first NaN in v or, if there is none, of the
// largest magnitude.
func wildest(v []float64) int {
	at := 0
	for i, x := range v {
		if math.IsNaN(x) {
			return i
		}
		if math.Abs(x) > math.Abs(v[at]) {
			at = i
		}
	}
	return at
}

// assign makes p a copy of from, in the buffers that it has.
func (p *Point) assign(from Point) {
	p.X, p.F, p.Grad = append(p.X[:0], from.X...), from.F, append(p.Grad[:0], from.Grad...)
}
