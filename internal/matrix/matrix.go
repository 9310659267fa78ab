// Package matrix holds rows, dense or sparse, in flat arrays.
package matrix

import (
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/nonsmooth/nonsmooth/internal/kernel"
)

var (
	_ mat.Matrix      = (*Matrix)(nil)
	_ mat.NonZeroDoer = (*Matrix)(nil)
)

// Matrix is dense if Start is nil, and otherwise in compressed rows.
type Matrix struct {
	Rows, Cols int
	// Values are the entries. Dense rows begin every Stride of them. Sparse row i is
	// Values[Start[i]:Start[i+1]], in the columns Index, which rise.
	Values []float64
	Stride int
	Start  []int
	Index  []int32

	views   [][]float64
	derived *derived // Set once it has been checked, and changes no more.
	err     error    // What was wrong with the arguments that it was made from.
}

// NewDense returns the matrix with these values, which it keeps.
func NewDense(rows, cols, stride int, values []float64) *Matrix {
	m := &Matrix{Rows: rows, Cols: cols, Values: values, Stride: stride, views: make([][]float64, rows)}
	for i := range m.views {
		m.views[i] = values[i*stride:][:cols]
	}
	return m
}

// NewSparse returns a matrix with no rows yet.
func NewSparse(cols int) *Matrix { return &Matrix{Cols: cols, Start: []int{0}} }

// Append adds an entry, unless it is 0, to the row that EndRow will end.
func (m *Matrix) Append(column int32, v float64) {
	if v != 0 {
		m.Index, m.Values = append(m.Index, column), append(m.Values, v)
	}
}

// EndRow adds a sparse row with the entries appended since the last.
func (m *Matrix) EndRow() { m.Rows, m.Start = m.Rows+1, append(m.Start, len(m.Values)) }

// Dense reports whether the rows are.
func (m *Matrix) Dense() bool { return m.Start == nil }

// Stored returns the number of entries.
func (m *Matrix) Stored() int {
	if m.Dense() {
		return m.Rows * m.Cols
	}
	return m.Start[m.Rows] - m.Start[0]
}

// Slice returns the rows from one number up to another, in the same memory.
func (m *Matrix) Slice(from, to int) Matrix {
	s := *m
	s.Rows, s.derived = to-from, nil
	if m.Dense() {
		s.Values, s.views = m.Values[from*m.Stride:], m.views[from:to]
	} else {
		s.Start = m.Start[from : to+1]
	}
	return s
}

// Row returns the entries of a row with their columns, which are nil if it is dense.
func (m *Matrix) Row(i int) (columns []int32, values []float64) {
	if m.Dense() {
		return nil, m.views[i]
	}
	return m.Index[m.Start[i]:m.Start[i+1]], m.Values[m.Start[i]:m.Start[i+1]]
}

// Entries yields the column and the value of each stored entry of a row.
func (m *Matrix) Entries(i int) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		columns, values := m.Row(i)
		for j, v := range values {
			if columns != nil {
				j = int(columns[j])
			}
			if !yield(j, v) {
				return
			}
		}
	}
}

// Single returns the one entry of a row that is not 0. The column is −1 if there are more,
// and the value 0 if there are none.
func (m *Matrix) Single(i int) (column int, value float64) {
	for j, v := range m.Entries(i) {
		if v != 0 && value != 0 {
			return -1, 0
		} else if v != 0 {
			column, value = j, v
		}
	}
	return column, value
}

// Dims implements mat.Matrix.
func (m *Matrix) Dims() (rows, cols int) { return m.Rows, m.Cols }

// T implements mat.Matrix.
func (m *Matrix) T() mat.Matrix { return mat.Transpose{Matrix: m} }

// At implements mat.Matrix.
func (m *Matrix) At(i, j int) float64 {
	if i < 0 || i >= m.Rows || j < 0 || j >= m.Cols {
		panic(mat.ErrIndexOutOfRange)
	}
	columns, values := m.Row(i)
	if m.Dense() {
		return values[j]
	}
	if k, found := slices.BinarySearch(columns, int32(j)); found {
		return values[k]
	}
	return 0
}

// DoNonZero implements mat.NonZeroDoer.
func (m *Matrix) DoNonZero(fn func(i, j int, v float64)) {
	for i := range m.Rows {
		for j, v := range m.Entries(i) {
			if v != 0 {
				fn(i, j, v)
			}
		}
	}
}

// Mul sets dst = Ax.
func (m *Matrix) Mul(dst, x []float64) {
	if m.Dense() {
		kernel.Dots(dst, m.views, x[:m.Cols])
		return
	}
	from := m.Start[0]
	for i, to := range m.Start[1:] {
		dst[i], from = kernel.SparseDot(m.Index[from:to], m.Values[from:to], x), to
	}
}

// AddTransposed adds Aᵀy to dst.
func (m *Matrix) AddTransposed(dst, y []float64) {
	if m.Dense() {
		kernel.Combine(dst[:m.Cols], m.views, y)
		return
	}
	for i, weight := range y[:m.Rows] {
		if from, to := m.Start[i], m.Start[i+1]; weight != 0 {
			kernel.SparseAdd(dst, weight, m.Index[from:to], m.Values[from:to])
		}
	}
}

// Size returns the sum of the absolute values of the terms of a row's product with x.
func (m *Matrix) Size(i int, x []float64) float64 {
	var product, size [1]float64
	columns, values := m.Row(i)
	if m.Dense() {
		kernel.Rises(product[:], size[:], m.views[i:i+1], x[:m.Cols])
	}
	for k, j := range columns {
		size[0] += math.Abs(values[k] * x[j])
	}
	return size[0]
}

// AddSizes adds to dst the sizes of the terms of Aᵀy.
func (m *Matrix) AddSizes(dst, y []float64) {
	for i, weight := range y[:m.Rows] {
		columns, values := m.Row(i)
		if m.Dense() {
			dst := dst[:len(values)]
			for j, v := range values {
				dst[j] += math.Abs(weight * v)
			}
		}
		for k, j := range columns {
			dst[j] += math.Abs(weight * values[k])
		}
	}
}

// AddSquares adds to dst the squared norm of each column, with the rows weighted.
func (m *Matrix) AddSquares(dst []float64, weight func(row int) float64) {
	for i := range m.Rows {
		w := weight(i)
		for j, v := range m.Entries(i) {
			dst[j] += w * v * w * v
		}
	}
}
