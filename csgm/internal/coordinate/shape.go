package coordinate

import (
	"math"
	"slices"

	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/internal/sum"
)

// maxGroup is the most variables in a norm. Each round takes its cube.
const maxGroup = 100

// Shape is a function as losses on the rows of one table, plus a part that is separate in
// each variable or group of variables.
type Shape struct {
	Table Table
	// Dual is set if the losses have kinks, so that it is solved by way of their slopes.
	Dual bool
	// Unpenalised lists the variables that have no ridge, no kink and no norm.
	Unpenalised []int

	variables []coordinate
	norms     []norm
	// kinks and ridges have, for each variable, the row that its slope is read from.
	kinks, ridges []ownRow
	grouped       []bool
	diagonal      []float64 // Of the quadratic terms.
}

// ownRow is a row of the function with one entry, which is 0 if there is no such row.
type ownRow struct {
	row   int
	entry float64
}

// Recognise returns the shape of a function within a set, or nil if it has another.
func Recognise(f *sum.Function, set *feasible.Set) *Shape {
	if !f.ReadyMade() || len(set.Items) > 0 {
		return nil
	}
	n, s := f.N(), &Shape{Table: findTable(f)}
	if s.Table == nil {
		return nil
	}
	s.variables, s.kinks, s.ridges, s.grouped = make([]coordinate, n), make([]ownRow, n), make([]ownRow, n), make([]bool, n)
	s.diagonal = make([]float64, n)
	for j := range s.variables {
		s.variables[j].lower, s.variables[j].upper = set.Bounds(j)
	}
	for k := range f.Terms() {
		if t := &f.Terms()[k]; !s.Table.has(t) && t.Weight != 0 && !s.add(t) {
			return nil
		}
	}
	if s.Dual = s.Table[0].Loss.Kink.Sharp(); !s.checkVariables() {
		return nil
	}
	return s
}

// Quadratic reports whether the whole function is, with no bounds, so that its minimum solves a linear system.
func (s *Shape) Quadratic() bool { return s.Table.quadratic() && s.smooth() }

// BareSystem reports whether that has no ridge to help its condition, and too few rows for a
// Gram matrix. Sweeps seldom solve it sooner than one factorisation.
func (s *Shape) BareSystem() bool {
	rows, _, _ := s.Table.Size()
	return s.Quadratic() && len(s.Unpenalised) > 1 && rows < tallTable*len(s.variables)
}

// smooth reports whether no variable has a kink, a bound or a norm.
func (s *Shape) smooth() bool {
	return s.norms == nil && !slices.ContainsFunc(s.variables, func(c coordinate) bool {
		return c.left < c.right || c.lower > math.Inf(-1) || c.upper < math.Inf(1)
	})
}

// checkVariables sets Unpenalised, and reports whether the variables' own parts suit the form. A norm
// goes only with a ridge, and so does the dual, which can spare one variable.
func (s *Shape) checkVariables() bool {
	for j := range s.variables {
		c := &s.variables[j]
		plain := c.left == c.right && math.IsInf(c.lower, -1) && math.IsInf(c.upper, 1)
		if !plain && (s.Dual || s.grouped[j]) || s.Dual && s.grouped[j] {
			return false
		}
		if c.ridge == 0 && c.left == c.right && !s.grouped[j] {
			s.Unpenalised = append(s.Unpenalised, j)
		}
	}
	return !s.Dual || len(s.Unpenalised) <= min(1, len(s.variables)-1)
}

// add takes in a term, and reports whether it is separate in each variable or group.
func (s *Shape) add(t *sum.Term) bool {
	switch t.Kind {
	case sum.Constant:
	case sum.Linear:
		for j, cost := range t.Vector {
			s.variables[j].cost += t.Weight * cost
		}
	case sum.Quadratic:
		for j := range s.variables {
			if column, v := t.A.Single(j); column != j && (column < 0 || v != 0) {
				return false
			}
			s.variables[j].ridge += t.Weight * t.A.At(j, j)
			s.diagonal[j] += t.Weight * t.A.At(j, j)
		}
	case sum.Rows, sum.L1:
		for i := range t.A.Rows {
			if !s.addRow(t, i) {
				return false
			}
		}
	case sum.Norm:
		return s.addNorms(t)
	default:
		return false
	}
	return true
}

func (s *Shape) addRow(t *sum.Term, i int) bool {
	j, entry := t.A.Single(i)
	k := t.Kink(i)
	switch {
	case j < 0 || k.Curve != sum.Parabola:
		return false
	case entry == 0 || k.Lower == 0 && k.Upper == 0:
		return true
	}
	c, k := &s.variables[j], k.Of(entry)
	switch {
	case k.Sharp() && s.kinks[j].entry == 0:
		c.at, c.left, c.right, s.kinks[j] = k.At, k.Lower, k.Upper, ownRow{t.First + i, entry}
	case k.Square() && s.ridges[j].entry == 0:
		c.cost, c.ridge, s.ridges[j] = c.cost-k.At/k.Softness, c.ridge+1/k.Softness, ownRow{t.First + i, entry}
	default:
		return false
	}
	return true
}

func (s *Shape) addNorms(t *sum.Term) bool {
	if slices.ContainsFunc(t.Loss.Data, func(v float64) bool { return v != 0 }) {
		return false
	}
	for from, to := range t.Groups() {
		_, scale := t.A.Single(from)
		n := norm{weight: t.Weight * scale, firstRow: t.First + from}
		for i := from; i < to; i++ {
			j, entry := t.A.Single(i)
			if j < 0 || entry != scale || !(scale > 0) || s.grouped[j] || to-from > maxGroup {
				return false
			}
			n.variables, s.grouped[j] = append(n.variables, j), true
		}
		n.scale = t.Weight
		s.norms = append(s.norms, n)
	}
	return true
}
