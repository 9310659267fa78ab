package store

import (
	"iter"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/kernel"
	"github.com/nonsmooth/nonsmooth/internal/sum"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// archive keeps the latest cuts as they came. No step reads it. A small store
// finds a minimum but cannot prove it, for that takes up to n + 1 cuts.
type archive struct {
	room    int
	slopes  [][]float64 // A ring, of which the first count are in use.
	records []record
	count   int
	next    int
}

// record is a cut without its slope.
type record struct {
	intercept, terms float64
	call             int
	solutions        sum.Solutions
}

func (a *archive) add(y cut.Point, call int, solutions sum.Solutions) {
	if a.room == 0 {
		return
	}
	if a.next == len(a.slopes) {
		a.slopes, a.records = append(a.slopes, make([]float64, len(y.Grad))), append(a.records, record{})
	}
	copy(a.slopes[a.next], y.Grad)
	a.records[a.next] = record{intercept: y.F - floats.Dot(y.Grad, y.X), terms: y.Magnitude(), call: call, solutions: solutions}
	a.count, a.next = max(a.count, a.next+1), (a.next+1)%a.room
}

func (a *archive) clear() { a.count, a.next = 0, 0 }

// Evidence is a cut as a certificate uses it.
type Evidence struct {
	Slope []float64
	// Error is at least how far below f(x) it passes, and Terms the size of what went
	// into that. Blur is as in model.Certificate.
	Error, Terms, Blur float64
	Source             int
	Solutions          sum.Solutions
}

// Evidence returns the piece with an error that allows for all it has been seen to overstate.
func (p *Piece) Evidence() Evidence {
	return Evidence{Slope: p.Slope, Error: max(p.Err, p.gap+p.excess), Terms: p.Terms, Blur: p.blur, Source: p.source, Solutions: p.solutions}
}

// Archived yields the cuts of the archive.
func (s *Store) Archived() iter.Seq[Evidence] {
	return func(yield func(Evidence) bool) {
		a, x := &s.archive, s.centre
		s.values = vec.Sized(s.values, 2*a.count)
		products, spreads := s.values[:a.count], s.values[a.count:]
		kernel.Rises(products, spreads, a.slopes[:a.count], x.X)
		for k, r := range a.records[:a.count] {
			err := cut.ErrorOf(x.F-r.intercept-products[k], s.oracleError)
			if !yield(Evidence{Slope: a.slopes[k], Error: err, Terms: r.terms + math.Abs(x.F) + spreads[k], Source: r.call, Solutions: r.solutions}) {
				return
			}
		}
	}
}
