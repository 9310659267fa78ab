// Package termwise is a sum of terms, blocks aside, as the solvers see it. It describes the
// sum around a point to package interior, and keeps a dual solution: a slope for each row,
// and a point at which the quadratic part is cut. From those it makes a certificate.
package termwise

import (
	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/csgm/internal/basis"
	"github.com/nonsmooth/nonsmooth/csgm/internal/cuts"
	"github.com/nonsmooth/nonsmooth/csgm/internal/interior"
	"github.com/nonsmooth/nonsmooth/csgm/internal/kkt"
	"github.com/nonsmooth/nonsmooth/internal/matrix"
	"github.com/nonsmooth/nonsmooth/internal/sum"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// Sum is the terms of a function.
type Sum struct {
	Function *sum.Function
	// Slopes and Tangent are the dual solution.
	Slopes, Tangent []float64
	// Linear is the sum of the linear terms.
	Linear []float64
	// Learned has the cuts of each term with a Custom loss.
	Learned []*cuts.Rows

	basis      *basis.Basis
	quadratics []interior.Quadratic // In the basis.
	terms      []term
	description
}

// term is one that has rows.
type term struct {
	*sum.Term
	a       *matrix.Matrix // In the basis.
	learned int            // Its place in Learned, or −1.
	working
}

// New returns the terms of f, to be solved in the basis.
func New(f *sum.Function, b *basis.Basis) *Sum {
	s := &Sum{Function: f, basis: b, Slopes: make([]float64, f.Rows()), Tangent: make([]float64, f.N()), Linear: make([]float64, f.N())}
	for k := range f.Terms() {
		switch t := &f.Terms()[k]; {
		case t.Kind == sum.Linear:
			floats.AddScaled(s.Linear, t.Weight, t.Vector)
		case t.Kind == sum.Quadratic:
			s.quadratics = append(s.quadratics, interior.Quadratic{Quadratic: &kkt.Quadratic{A: b.Quadratic(t.A)}, Weight: t.Weight})
		case t.HasRows() && t.Loss.Custom != nil:
			s.terms, s.Learned = append(s.terms, term{Term: t, a: b.Rows(t.A), learned: len(s.Learned)}), append(s.Learned, &cuts.Rows{Term: t})
		case t.HasRows() && t.Weight > 0:
			s.terms = append(s.terms, term{Term: t, a: b.Rows(t.A), learned: -1})
		}
	}
	return s
}

// Restart makes the dual solution that of an answer, and leaves learned rows only their cuts there.
func (s *Sum) Restart(a *sum.Answer) {
	for _, rows := range s.Learned {
		rows.Restart(a)
	}
	copy(s.Slopes, a.Slopes)
	copy(s.Tangent, a.X)
}

// AddSquares adds the squared norm of each column of the weighted rows.
func (s *Sum) AddSquares(dst []float64) {
	for _, t := range s.terms {
		t.AddSquares(dst, t.a)
	}
}

// FindBasis returns the basis that suits the rows of some functions within a box, or nil.
func FindBasis(functions []*sum.Function, bounds func(i int) (lower, upper float64), yield func() bool) *basis.Basis {
	freedom := make([]basis.Freedom, functions[0].N())
	for i := range freedom {
		if lower, upper := bounds(i); lower == upper {
			freedom[i] = basis.Kinked
		} else if vec.Finite(lower) || vec.Finite(upper) {
			freedom[i] = basis.Bounded
		}
	}
	var tables []basis.Table
	for _, f := range functions {
		if f.Blocks() > 0 { // Their cuts would have to be changed too.
			return nil
		}
		for k := range f.Terms() {
			t := &f.Terms()[k]
			if !t.HasRows() {
				continue
			}
			tables = append(tables, basis.Table{A: t.A, Weight: t.RowWeight})
			// A taller table is data, in which a row may well have only its intercept.
			for i := 0; t.Loss.Kink.Sharp() && t.A.Rows <= t.A.Cols && i < t.A.Rows; i++ {
				if j, v := t.A.Single(i); v != 0 && t.RowWeight(i) > 0 {
					freedom[j] = basis.Kinked
				}
			}
		}
	}
	return basis.Find(tables, freedom, yield)
}
