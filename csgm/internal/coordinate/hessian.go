package coordinate

import (
	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/kernel"
	"github.com/nonsmooth/nonsmooth/internal/matrix"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// hessian is the H of a quadratic model on a working set, and keeps the product Hd for the
// step d so far. Coordinates are numbered within the set.
type hessian interface {
	// product returns (Hd)ₖ, and move adds to dₖ.
	product(k int) float64
	move(k int, by float64)
	diagonal(k int) float64
	// times sets dst = Hv, both on the given coordinates.
	times(dst, v []float64, some []int)
	// work is that of times for all the coordinates.
	work() float64
}

// column is dense if index is nil.
type column struct {
	index  []int32
	values []float64
}

func (c column) dot(v []float64) float64 {
	if c.index == nil {
		return kernel.Dot(c.values, v)
	}
	return kernel.SparseDot(c.index, c.values, v)
}

func (c column) addTo(v []float64, factor float64) {
	if c.index == nil {
		kernel.Blend(v[:len(c.values)], 1, v, factor, c.values)
		return
	}
	kernel.SparseAdd(v, factor, c.index, c.values)
}

// byColumns is H = weight·BᵀB, by the columns of B.
type byColumns struct {
	columns     []column
	weight      float64
	step, spare []float64 // Bd, and room for another.
	entries     float64
	views       [][]float64
}

func (h *byColumns) product(k int) float64 { return h.weight * h.columns[k].dot(h.step) }

func (h *byColumns) move(k int, by float64) { h.columns[k].addTo(h.step, by) }

func (h *byColumns) diagonal(k int) float64 {
	return h.weight * kernel.Dot(h.columns[k].values, h.columns[k].values)
}

func (h *byColumns) times(dst, v []float64, some []int) {
	clear(h.spare)
	if h.columns[some[0]].index == nil {
		h.views = h.views[:0]
		for _, k := range some {
			h.views = append(h.views, h.columns[k].values)
		}
		kernel.Combine(h.spare, h.views, v)
		kernel.Dots(dst, h.views, h.spare)
	} else {
		for p, k := range some {
			h.columns[k].addTo(h.spare, v[p])
		}
		for p, k := range some {
			dst[p] = h.columns[k].dot(h.spare)
		}
	}
	floats.Scale(h.weight, dst)
}

func (h *byColumns) work() float64 { return 2 * h.entries }

// byGram is H itself, for a table with far more rows than the set has columns. A sweep then
// costs nothing for a row.
type byGram struct {
	rows        [][]float64
	step, spare []float64 // Hd, and room for another.
	views       [][]float64
}

// newGram returns AᵀDA, or nil once yield is false.
func newGram(a *matrix.Matrix, d []float64, gram *matrix.Gram, yield func() bool) [][]float64 {
	if !gram.Compute(a, d, yield) {
		return nil
	}
	rows, values := make([][]float64, a.Cols), make([]float64, a.Cols*a.Cols)
	for i := range rows {
		rows[i] = values[i*a.Cols:][:a.Cols]
		copy(rows[i][i:], gram.Row(i))
		for j, earlier := range rows[:i] {
			rows[i][j] = earlier[i]
		}
	}
	return rows
}

func (h *byGram) product(k int) float64 { return h.step[k] }

func (h *byGram) move(k int, by float64) { kernel.Blend(h.step, 1, h.step, by, h.rows[k]) }

func (h *byGram) diagonal(k int) float64 { return h.rows[k][k] }

func (h *byGram) times(dst, v []float64, some []int) {
	h.views, h.spare = h.views[:0], vec.Sized(h.spare, len(h.rows))
	for _, k := range some {
		h.views = append(h.views, h.rows[k])
	}
	clear(h.spare)
	kernel.Combine(h.spare, h.views, v)
	for p, k := range some {
		dst[p] = h.spare[k]
	}
}

func (h *byGram) work() float64 { return float64(len(h.rows) * len(h.rows)) }

// centred is H with one coordinate, an intercept, always at its minimum: the Schur complement
// H − hhᵀ/pivot. That is as if the columns had been centred, but leaves sparse ones sparse.
// Sweeps would otherwise crawl where the columns are not.
type centred struct {
	hessian
	coupling []float64 // h, without its own entry,
	pivot    float64   // which is this.
	moved    float64   // h·d.
}

func (h *centred) product(k int) float64 { return h.hessian.product(k) - h.coupling[k]*h.moved/h.pivot }

func (h *centred) move(k int, by float64) {
	h.hessian.move(k, by)
	h.moved += by * h.coupling[k]
}

func (h *centred) diagonal(k int) float64 {
	whole := h.hessian.diagonal(k)
	return max(whole-h.coupling[k]*h.coupling[k]/h.pivot, cut.Epsilon*whole)
}

func (h *centred) times(dst, v []float64, some []int) {
	h.hessian.times(dst, v, some)
	along := 0.0
	for p, k := range some {
		along += h.coupling[k] * v[p]
	}
	for p, k := range some {
		dst[p] -= h.coupling[k] * along / h.pivot
	}
}
