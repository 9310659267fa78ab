package interior

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// Snap sets dst to d with each variable exactly on any kink of its own that is active,
// where an interior point leaves it a little to one side. The others then make up for
// that in the constraints. It returns the Value there, and false if nothing has moved.
func (s *Solver) Snap(dst []float64) (value float64, moved bool) {
	p, natural := s.problem, s.natural()
	copy(dst, s.Z[:s.n])
	s.stiffen()
	var snapped []int
	for i := range p.Kinks {
		if k := &p.Kinks[i]; k.Row < s.n && k.Softness == 0 && s.duals[i].stiffness > natural*p.Metric[k.Row] {
			dst[k.Row], snapped = k.At, append(snapped, k.Row)
		}
	}
	if snapped == nil {
		return 0, false
	}
	if slices.ContainsFunc(s.groups, func(g group) bool { return g.Hard && g.A.Rows > 0 }) && !s.mend(dst, snapped) {
		return 0, false
	}
	s.expandFrom(dst)
	clear(s.remainder)
	s.curve(s.remainder, dst)
	return s.value(s.dz, s.remainder[:s.n]), true
}

// mend moves the variables of d that are not snapped, by a Newton step that asks only for
// the slacks of the constraints to be as they should.
func (s *Solver) mend(d []float64, snapped []int) bool {
	p := s.problem
	held := *p
	held.Fixed = slices.Concat(snapped, p.Fixed)
	s.problem = &held
	defer func() { s.problem = p }()
	s.stiffen()
	if !s.factorise() {
		return false
	}
	s.expandFrom(d)
	clear(s.push)
	for i := range p.Kinks {
		if k, u := &p.Kinks[i], &s.duals[i]; k.Row >= s.n {
			s.push[k.Row] += u.stiffness * (s.dz[k.Row] - k.At - k.Softness*u.y - u.over + u.under)
		}
	}
	s.solve(make([]float64, s.n), true)
	floats.Add(d, s.step[:s.n])
	return vec.InRange(d)
}

// expandFrom sets dz to d and its products.
func (s *Solver) expandFrom(d []float64) {
	copy(s.dz, d)
	s.products(s.dz)
}
