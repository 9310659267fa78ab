package kkt

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/csgm/internal/ldl"
	"github.com/nonsmooth/nonsmooth/internal/matrix"
)

// Rigid stands in for an infinite weight.
const Rigid = 1e100

// System is the matrix of a layout.
type System struct {
	*Layout
	// Weights has the θ of each row, which for a variable is its entry of D. Couplings has
	// one for each row too, if any group has runs. Fixed lists variables that a solution does not move.
	Weights, Couplings []float64
	Fixed              []int
	// Squares has Σaᵢ²/metricᵢ for each row, as SetMetric found it.
	Squares []float64

	yield  func() bool
	factor *ldl.Factor
	// diagonals has the slot of each node, and slots those of the links.
	diagonals, slots []int32
	gram             matrix.Gram
	gathered, sums   []float64 // For each variable. The second is 0 between uses.
	ordered          []orderedRow
	solution
}

// New returns the system of a layout that fits. Its long work is cut short once yield is false.
func New(l *Layout, yield func() bool) *System {
	size := l.N + len(l.nodes)
	s := &System{
		Layout: l, yield: yield, factor: l.analysis.Allocate(l.N), diagonals: make([]int32, size),
		Weights: make([]float64, l.Rows), Squares: make([]float64, l.Rows), gathered: make([]float64, l.N), sums: make([]float64, l.N),
		solution: newSolution(size, l.Rows),
	}
	for i := range s.diagonals {
		s.diagonals[i] = s.factor.Slot(int32(i), int32(i))
	}
	pairs := 0.0
	for _, k := range l.links {
		pairs += k.pairs()
	}
	s.slots = make([]int32, 0, int(pairs))
	for _, k := range l.links {
		if k.node >= 0 {
			s.addSlots(k.node, k.members)
		}
		for p := 0; k.node < 0 && p < len(k.members) && ((p+1)%yieldEvery != 0 || yield()); p++ {
			s.addSlots(k.members[p], k.members[p:])
		}
	}
	for _, g := range l.groups {
		if g.Runs != nil && s.Couplings == nil {
			s.Couplings = make([]float64, l.Rows)
			floats.AddConst(1, s.Couplings)
		}
	}
	l.analysis, l.links = nil, nil
	return s
}

func (s *System) addSlots(node int32, columns []int32) {
	for _, j := range columns {
		s.slots = append(s.slots, s.factor.Slot(node, j))
	}
}

// assembly adds entries to the matrix, link after link.
type assembly struct {
	values []float64
	slots  []int32
}

func (a *assembly) add(weight float64, entries []float64) {
	for k, slot := range a.slots[:len(entries)] {
		a.values[slot] += weight * entries[k]
	}
	a.slots = a.slots[len(entries):]
}

// fold adds the upper triangle of θaaᵀ.
func (a *assembly) fold(weight float64, row []float64) {
	values, slots := a.values, a.slots
	for ; len(row) > 0; row = row[1:] {
		factor, own := weight*row[0], slots[:len(row)]
		for k, v := range row {
			values[own[k]] += factor * v
		}
		slots = slots[len(row):]
	}
	a.slots = slots
}

// assemble sets the matrix, with this diagonal entry for each node. It gives up, and
// reports false, once yield does.
func (s *System) assemble(diagonal []float64) bool {
	a := assembly{s.factor.Values, s.slots}
	clear(a.values)
	for i, slot := range s.diagonals {
		a.values[slot] = diagonal[i]
	}
	for k := range s.groups {
		g := &s.groups[k]
		weights := s.Weights[g.first:]
		for p := range g.panels {
			gram := g.panels[p].fold(weights, &s.gram, s.yield)
			if gram == nil {
				return false
			}
			for i := range g.panels[p].columns {
				a.add(1, gram.Row(i))
			}
		}
		for _, i := range g.loose {
			_, row := g.A.Row(int(i))
			a.fold(weights[i], row)
		}
		for run := range g.reached {
			s.foldRun(&a, g, run)
		}
	}
	s.eachNode(func(g *group, i, auxiliary int) {
		_, row := g.A.Row(i)
		if a.add(1, row); auxiliary >= 0 {
			a.add(-1, s.Couplings[g.first+i:][:1])
		}
	})
	for _, q := range s.quadratics {
		for i := range q.A.Rows {
			_, row := upper(q.A, i)
			a.add(q.Scale, row)
		}
	}
	return s.yield()
}

// foldRun adds what the folded rows of a run put into the column of its auxiliary variable.
func (s *System) foldRun(a *assembly, g *group, run int) {
	from, to, own := g.Runs[run], g.Runs[run+1], 0.0
	factors := s.scratch[:to-from]
	for i := range factors {
		row := g.first + from + i
		if factors[i] = 0; s.nodeOf[row] == 0 {
			factors[i] = s.Weights[row] * s.Couplings[row]
			own += factors[i] * s.Couplings[row]
		}
	}
	a.values[s.diagonals[g.Auxiliary+run]] += own
	rows, entries := g.A.Slice(from, to), s.gathered[:len(g.reached[run])]
	switch {
	case len(entries) == 0:
	case rows.Dense():
		clear(entries)
		rows.AddTransposed(entries, factors)
	default:
		rows.AddTransposed(s.sums, factors)
		for k, j := range g.reached[run] {
			entries[k], s.sums[j] = s.sums[j], 0
		}
	}
	a.add(-1, entries)
}

// Products sets the rows of z after the variables from those.
func (s *System) Products(z []float64) {
	for k := range s.groups {
		g, x := &s.groups[k], z
		if g.A.Dense() {
			x = s.gathered[:len(g.Columns)]
			for p, i := range g.Columns {
				x[p] = z[i]
			}
		}
		g.A.Mul(z[g.first:], x)
		for run := range g.reached {
			for row := g.first + g.Runs[run]; row < g.first+g.Runs[run+1]; row++ {
				z[row] -= s.Couplings[row] * z[g.Auxiliary+run]
			}
		}
	}
}

// Collect adds the rows after the variables, with their weights in y, to the variables of y.
func (s *System) Collect(y []float64) {
	for k := range s.groups {
		g := &s.groups[k]
		for run := range g.reached {
			for row := g.first + g.Runs[run]; row < g.first+g.Runs[run+1]; row++ {
				y[g.Auxiliary+run] -= s.Couplings[row] * y[row]
			}
		}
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

// SetMetric sets Squares: how far a unit of its multiplier moves each row. The metric leaves
// out the auxiliary variables, each of which moves as the mean of its rows does.
func (s *System) SetMetric(metric []float64) {
	for i, m := range metric {
		s.Squares[i] = 1 / m
	}
	for k := range s.groups {
		g := &s.groups[k]
		for i := range g.A.Rows {
			_, values := g.A.Row(i)
			square := 0.0
			for p, j := range g.columns(i) {
				square += values[p] * values[p] * s.Squares[j]
			}
			s.Squares[g.first+i] = square
		}
		for run := range g.reached {
			rows := s.Squares[g.first+g.Runs[run] : g.first+g.Runs[run+1]]
			s.Squares[g.Auxiliary+run] = max(floats.Sum(rows)/float64(len(rows)), 1/Rigid)
			floats.AddConst(s.Squares[g.Auxiliary+run], rows)
		}
	}
	for i, square := range s.Squares {
		s.Squares[i] = cmp.Or(square, 1)
	}
}

// Convex reports whether a sum of symmetric matrices is positive semidefinite, but for
// errors in their entries of the given share. It is true too if finding out is beyond the budget.
func Convex(quadratics []*Quadratic, share float64, budget Budget, yield func() bool) bool {
	n := quadratics[0].A.Rows
	l := Lay(n, quadratics, nil, budget, yield)
	if !l.Fits {
		return true
	}
	s, diagonal := New(l, yield), make([]float64, n)
	for i := range diagonal {
		for _, q := range quadratics { // Errors of random sign add up as the root of their number.
			_, row := q.A.Row(i)
			diagonal[i] += share * math.Sqrt(float64(len(row))) * q.Scale * q.A.At(i, i)
		}
		diagonal[i] = cmp.Or(diagonal[i], 1)
	}
	return !yield() || !s.assemble(diagonal) || !s.factor.Factorise(yield) || s.factor.Lost == 0
}
