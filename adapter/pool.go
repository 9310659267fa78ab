package adapter

import "github.com/nonsmooth/nonsmooth/internal/cut"

// pool hands out the buffers of a run. A point changes its role, from trial to
// iterate or best, without being copied.
type pool struct {
	n      int
	points []*cut.Point
}

// spare returns a point that shares its buffers with none of those in use.
func (p *pool) spare(inUse ...cut.Point) *cut.Point {
next:
	for _, candidate := range p.points {
		for _, used := range inUse {
			if used.X != nil && &used.X[0] == &candidate.X[0] {
				continue next
			}
		}
		return candidate
	}
	fresh := &cut.Point{X: make([]float64, p.n), Grad: make([]float64, p.n)}
	p.points = append(p.points, fresh)
	return fresh
}
