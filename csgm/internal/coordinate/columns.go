package coordinate

import (
	"math"
	"slices"

	"github.com/nonsmooth/nonsmooth/internal/kernel"
	"github.com/nonsmooth/nonsmooth/internal/matrix"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// Memory is what one run leaves to the next on the same table.
type Memory struct {
	parts []*matrix.Matrix
	table *matrix.Matrix // They, one below the other.
	// dense has the columns that have been copied out of a dense table.
	dense [][]float64
	// gram is AᵀDA for all the columns, if it has been made, and curvatures that D.
	gram       [][]float64
	curvatures []float64
	// slopes are those of the rows, where the dual was solved.
	slopes []float64
}

// use returns the rows of a table as one matrix, and forgets what is about another.
func (m *Memory) use(table Table) *matrix.Matrix {
	var parts []*matrix.Matrix
	for _, t := range table {
		parts = append(parts, t.A)
	}
	if !slices.Equal(m.parts, parts) {
		*m = Memory{parts: parts, table: matrix.Stack(parts)}
	}
	return m.table
}

// columns appends some of the table's to dst.
func (m *Memory) columns(dst []column, numbers []int) []column {
	a := m.table
	if !a.Dense() {
		for _, j := range numbers {
			index, values := a.Columns().Row(j)
			dst = append(dst, column{index, values})
		}
		return dst
	}
	if m.dense == nil {
		m.dense = make([][]float64, a.Cols)
	}
	var fresh []int
	for _, j := range numbers {
		if m.dense[j] == nil {
			fresh = append(fresh, j)
		}
	}
	block := make([]float64, len(fresh)*a.Rows)
	for k, j := range fresh {
		m.dense[j] = block[k*a.Rows:][:a.Rows]
	}
	const line = 8 // So many rows at a time fill a line of the cache in each column.
	for from := 0; from < a.Rows; from += line {
		for _, j := range fresh {
			part, source := m.dense[j][from:min(a.Rows, from+line)], a.Values[from*a.Stride+j:]
			for i := range part {
				part[i] = source[i*a.Stride]
			}
		}
	}
	for _, j := range numbers {
		dst = append(dst, column{values: m.dense[j]})
	}
	return dst
}

// weigher makes the Hessian of some columns, in memory that it keeps.
type weigher struct {
	hessian       byColumns
	roots, values []float64
}

// weigh returns Σ curvaturesᵢ·bᵢbᵢᵀ over the rows of the columns.
func (w *weigher) weigh(columns []column, curvatures []float64) *byColumns {
	h, entries := &w.hessian, 0
	for _, c := range columns {
		entries += len(c.values)
	}
	h.columns, h.weight, h.entries = append(h.columns[:0], columns...), curvatures[0], float64(entries+columnCost*len(columns))
	if columns[0].index != nil {
		h.entries *= sparseCost
	}
	h.step, h.spare = vec.Sized(h.step, len(curvatures)), vec.Sized(h.spare, len(curvatures))
	clear(h.step)
	if !slices.ContainsFunc(curvatures, func(v float64) bool { return v != h.weight }) {
		return h
	}
	h.weight, w.roots, w.values = 1, vec.Sized(w.roots, len(curvatures)), vec.Sized(w.values, entries)
	for i, v := range curvatures {
		w.roots[i] = math.Sqrt(v)
	}
	free := w.values
	for k, c := range columns {
		weighted := free[:len(c.values)]
		if c.index == nil {
			kernel.Mul(weighted, c.values, w.roots)
		}
		for p, i := range c.index {
			weighted[p] = c.values[p] * w.roots[i]
		}
		h.columns[k].values, free = weighted, free[len(weighted):]
	}
	return h
}

// sparseCost dense entries take as long as a sparse one, and columnCost as a column does beside its entries.
const sparseCost, columnCost = 6, 20
