package dense

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/internal/kernel"
	"github.com/nonsmooth/nonsmooth/internal/parallel"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	// sharedEntries is the least matrix for which waking a second core pays.
	sharedEntries = 1 << 19
	// panelEntries is the least share of it. Shares are small because a core
	// wakes late, and the first should not then wait for it long.
	panelEntries = 1 << 15
	// maxPanels bounds the partial sums, of n numbers each, that a pass adds up.
	maxPanels = 16
)

// matrix is the factor B of the dense metric, by rows. It is B and not BBᵀ that
// is kept, since the product has the square of its condition number.
//
// A dilation is left pending, for the pass that next multiplies by B. A row can
// be lent out as the image of a bound, and is then dilated by its borrower.
type matrix struct {
	rows [][]float64
	lent []bool

	rho     float64 // Of the pending dilation, or 0.
	axis    []float64
	pending []bool // Which rows it has yet to reach.

	// The rows are split into panels by n alone, so that no sum depends on the
	// number of cores. The vectors are the arguments of a pass.
	panels              []panel
	multiply, transpose *parallel.Loop
	in, out             []float64
}

type panel struct {
	from, to        int
	sum             []float64
	due, done       [][]float64
	values, scratch []float64
}

func newMatrix(n int) *matrix {
	stride := (n + kernel.Block - 1) / kernel.Block * kernel.Block
	if stride%128 == 0 {
		stride += 8 // Or neighbouring rows would compete for the same cache sets.
	}
	b := &matrix{rows: make([][]float64, n), lent: make([]bool, n), pending: make([]bool, n), axis: make([]float64, n)}
	block := make([]float64, n*stride)
	for i := range b.rows {
		b.rows[i] = block[i*stride:][:n]
	}
	count := 1
	if n*n >= sharedEntries {
		count = min(n*n/panelEntries, maxPanels)
	}
	for k := range count {
		from, to := parallel.Span(k, count, n)
		rows := to - from
		b.panels = append(b.panels, panel{
			from: from, to: to, sum: make([]float64, n),
			due: make([][]float64, rows), done: make([][]float64, rows), values: make([]float64, rows), scratch: make([]float64, rows),
		})
	}
	b.multiply, b.transpose = parallel.New(count, b.multiplyPanel), parallel.New(count, b.transposePanel)
	return b
}

// save returns the entries of B.
func (b *matrix) save() []float64 {
	b.settle()
	return slices.Concat(b.rows...)
}

// load sets B to what save returned, or to I, with a zero row for each variable that
// is fixed. It takes I too if a variable is no longer fixed. No row may be lent.
func (b *matrix) load(saved, units []float64, fixed func(i int) bool) {
	n := len(b.rows)
	for i := 0; i < n && saved != nil; i++ {
		if !fixed(i) && vec.Norm(saved[i*n:][:n]) == 0 {
			saved = nil
		}
	}
	for i, row := range b.rows {
		clear(row)
		switch {
		case fixed(i):
		case saved == nil:
			row[i] = 1
			if units != nil {
				row[i] = units[i]
			}
		default:
			copy(row, saved[i*n:])
		}
	}
	clear(b.pending)
	b.rho = 0
}

// dilate sets B ← B(I − ρξξᵀ) for a unit vector ξ, in the rows that are not lent.
func (b *matrix) dilate(rho float64, axis []float64) {
	b.settle()
	b.rho = rho
	copy(b.axis, axis)
	for i, lent := range b.lent {
		b.pending[i] = !lent
	}
}

// settle carries out the pending dilation.
func (b *matrix) settle() {
	if b.rho != 0 {
		b.times(b.panels[0].sum, b.axis)
	}
}

// times sets dst = Bv.
func (b *matrix) times(dst, v []float64) {
	b.in, b.out = v, dst
	b.multiply.Run()
	clear(b.pending)
	b.rho = 0
}

func (b *matrix) multiplyPanel(k int) {
	p := &b.panels[k]
	due, done := p.due[:0], p.done[:0]
	for i := p.from; i < p.to; i++ {
		if b.pending[i] {
			due = append(due, b.rows[i])
		} else {
			done = append(done, b.rows[i])
		}
	}
	ofDue, ofDone := p.values[:len(due)], p.values[len(due):]
	kernel.Dilate(ofDue, p.scratch, due, b.rho, b.axis, b.in)
	kernel.Dots(ofDone, done, b.in)
	for i := p.from; i < p.to; i++ {
		if b.pending[i] {
			b.out[i], ofDue = ofDue[0], ofDue[1:]
		} else {
			b.out[i], ofDone = ofDone[0], ofDone[1:]
		}
	}
}

// image sets dst = Bᵀv.
func (b *matrix) image(dst, v []float64) {
	b.settle()
	b.in = v
	b.transpose.Run()
	copy(dst, b.panels[0].sum)
	for _, p := range b.panels[1:] {
		floats.Add(dst, p.sum)
	}
}

func (b *matrix) transposePanel(k int) {
	p := &b.panels[k]
	clear(p.sum)
	kernel.Combine(p.sum, b.rows[p.from:p.to], b.in[p.from:p.to])
}
