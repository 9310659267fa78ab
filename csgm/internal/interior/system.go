package interior

import (
	"cmp"

	"github.com/nonsmooth/nonsmooth/csgm/internal/ldl"
	"github.com/nonsmooth/nonsmooth/internal/matrix"
)

// system is the Newton matrix
//
//	[ diagonal + Q + Σ θaaᵀ    Aᵀ   ]
//	[ A                      −1/θ  ]
//
// whose sum is over the folded rows, and whose A holds the others.
type system struct {
	*Layout
	factor *ldl.Factor
	// diagonals has the slot of each node, and slots those of all other entries in the
	// order in which assemble takes them.
	diagonals, slots []int32
	gram             denseGram
	gathered         []float64
}

func newSystem(l *Layout) *system {
	s := &system{Layout: l, factor: l.analysis.Allocate(l.n), diagonals: make([]int32, l.n+len(l.nodes)), gathered: make([]float64, l.n)}
	l.analysis, s.slots = nil, make([]int32, 0, int(l.pairs))
	for i := range s.diagonals {
		s.diagonals[i] = s.factor.Slot(int32(i), int32(i))
	}
	star := func(node int32, columns []int32) {
		for _, j := range columns {
			s.slots = append(s.slots, s.factor.Slot(node, j))
		}
	}
	for k := range l.groups {
		g := &l.groups[k]
		for i := range g.A.Rows {
			columns, _ := g.row(i)
			if node := l.nodeOf[g.first+i]; node > 0 {
				star(node, columns)
				continue
			}
			for p, j := range columns {
				star(j, columns[p:])
			}
			if g.A.Dense() {
				break
			}
		}
	}
	for i := 0; l.q != nil && i < l.q.Rows; i++ {
		columns, _ := upper(l.q, i)
		star(int32(i), columns)
	}
	return s
}

// assemble sets the matrix from the stiffness θ of each row, and the diagonal entry of
// each node. It gives up, and reports false, once yield does.
func (s *system) assemble(stiffness, diagonal []float64, yield func() bool) bool {
	values, slots := s.factor.Values, s.slots
	clear(values)
	for i, slot := range s.diagonals {
		values[slot] = diagonal[i]
	}
	add := func(weight float64, entries []float64) {
		for k, slot := range slots[:len(entries)] {
			values[slot] += weight * entries[k]
		}
		slots = slots[len(entries):]
	}
	for k := range s.groups {
		g := &s.groups[k]
		if g.A.Dense() && g.A.Rows > 0 && s.nodeOf[g.first] == 0 {
			if !s.gram.compute(g.A, stiffness[g.first:], yield) {
				return false
			}
			for i := range g.A.Cols {
				add(1, s.gram.row(i))
			}
			continue
		}
		for i := range g.A.Rows {
			_, entries := g.A.Row(i)
			if s.nodeOf[g.first+i] > 0 {
				add(1, entries)
				continue
			}
			slots = fold(values, slots, stiffness[g.first+i], entries)
		}
	}
	for i := 0; s.q != nil && i < s.q.Rows; i++ {
		_, entries := upper(s.q, i)
		add(1, entries)
	}
	return true
}

// fold adds the upper triangle of θaaᵀ at the first slots, and returns the others.
func fold(values []float64, slots []int32, stiffness float64, a []float64) []int32 {
	for ; len(a) > 0; a = a[1:] {
		weight, own := stiffness*a[0], slots[:len(a)]
		for k, v := range a {
			values[own[k]] += weight * v
		}
		slots = slots[len(a):]
	}
	return slots
}

// products sets the rows of z after the variables from those.
func (s *system) products(z []float64) {
	for k := range s.groups {
		g, x := &s.groups[k], z
		if g.A.Dense() {
			x = s.gathered[:len(g.Columns)]
			for p, i := range g.Columns {
				x[p] = z[i]
			}
		}
		g.A.Mul(z[g.first:], x)
	}
}

// collect adds the rows after the variables, with their weights in y, to the variables of y.
func (s *system) collect(y []float64) {
	for k := range s.groups {
		g := &s.groups[k]
		if !g.A.Dense() {
			g.A.AddTransposed(y, y[g.first:])
			continue
		}
		sums := s.gathered[:len(g.Columns)]
		clear(sums)
		g.A.AddTransposed(sums, y[g.first:])
		for p, i := range g.Columns {
			y[i] += sums[p]
		}
	}
}

// curve sets dst = Qd.
func (s *system) curve(dst, d []float64) {
	if s.q != nil {
		s.q.Mul(dst, d)
	}
}

// reaches returns Σaᵢ²/metricᵢ for each row: how far a unit of its multiplier moves it.
func (s *system) reaches(dst, metric []float64) {
	for i, m := range metric {
		dst[i] = 1 / m
	}
	for k := range s.groups {
		g := &s.groups[k]
		for i := range g.A.Rows {
			columns, values := g.row(i)
			reach := 0.0
			for p, j := range columns {
				reach += values[p] * values[p] * dst[j]
			}
			dst[g.first+i] = cmp.Or(reach, 1)
		}
	}
}

// Convex reports whether a symmetric matrix is positive semidefinite, up to a share of
// its diagonal. It is true too if finding out would take more than maxBytes.
func Convex(q *matrix.Matrix, share, maxBytes float64, yield func() bool) bool {
	l := Lay(q.Rows, q, nil, maxBytes, yield)
	if l == nil || l.Bytes > maxBytes {
		return true
	}
	s, diagonal := newSystem(l), make([]float64, q.Rows)
	for i := range diagonal {
		diagonal[i] = cmp.Or(share*q.At(i, i), 1)
	}
	return !s.assemble(nil, diagonal, yield) || !s.factor.Factorise(yield) || s.factor.Lost == 0
}
