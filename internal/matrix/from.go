package matrix

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// maxSize is the most rows or columns that an index holds.
const maxSize = math.MaxInt32

// Invalid returns an empty matrix that carries an error, for Mistake.
func Invalid(err error) *Matrix { return &Matrix{Start: []int{0}, err: err} }

// Mistake returns what is wrong with a matrix that is nil or Invalid, or is the
// transpose of one. The error follows the name of the matrix's owner.
func Mistake(a mat.Matrix) error {
	if v := reflect.ValueOf(a); a == nil || v.Kind() == reflect.Pointer && v.IsNil() {
		return errors.New("has a nil matrix, must have one")
	}
	switch a := a.(type) {
	case *Matrix:
		return a.err
	case mat.Untransposer:
		return Mistake(a.Untranspose())
	}
	return nil
}

// FromEntries returns the sparse matrix with v[k] in row i[k] and column j[k]. Repeats
// add up, in their order. A mistake makes it Invalid.
func FromEntries(rows, cols int, i, j []int, v []float64) *Matrix {
	switch {
	case min(rows, cols) < 0 || max(rows, cols) > maxSize:
		return Invalid(fmt.Errorf("has a matrix of %d by %d, must have sizes from 0 to %d", rows, cols, maxSize))
	case len(i) != len(v) || len(j) != len(v):
		return Invalid(fmt.Errorf("has a matrix with %d row indices, %d column indices and %d values, must have as many of each", len(i), len(j), len(v)))
	}
	ends := make([]int, rows+1)
	for k := range v {
		if i[k] < 0 || i[k] >= rows || j[k] < 0 || j[k] >= cols {
			return Invalid(fmt.Errorf("has a matrix whose entry %d is at (%d, %d), must be within %d by %d", k, i[k], j[k], rows, cols))
		}
		ends[i[k]+1]++
	}
	for row := range rows {
		ends[row+1] += ends[row]
	}
	sorted := make([]int, len(v))
	for k, row := range i {
		sorted[ends[row]] = k
		ends[row]++
	}
	m := &Matrix{Cols: cols, Start: make([]int, 1, rows+1), Index: make([]int32, 0, len(v)), Values: make([]float64, 0, len(v))}
	from := 0
	for _, to := range ends[:rows] {
		row := sorted[from:to]
		slices.SortStableFunc(row, func(a, b int) int { return j[a] - j[b] })
		for len(row) > 0 {
			column, sum := j[row[0]], 0.0
			for ; len(row) > 0 && j[row[0]] == column; row = row[1:] {
				sum += v[row[0]]
			}
			m.Append(int32(column), sum)
		}
		m.EndRow()
		from = to
	}
	return m
}

// From returns any matrix as a Matrix, which may share its memory. One that can list its
// entries, or is banded, stays sparse. The error follows the name of the matrix's owner.
func From(a mat.Matrix) (*Matrix, error) {
	if err := Mistake(a); err != nil {
		return nil, err
	}
	m := convert(a)
	for i := range m.Rows {
		if _, values := m.Row(i); !vec.InRange(values) {
			return nil, fmt.Errorf("has the coefficient %v in row %d, must have finite ones below 1e154", values[vec.Wildest(values)], i)
		}
	}
	return m, nil
}

func convert(a mat.Matrix) *Matrix {
	rows, cols := a.Dims()
	if rows == 0 || cols == 0 { // Some of gonum's empty matrices panic when they are read.
		return FromEntries(rows, cols, nil, nil, nil)
	}
	switch a := a.(type) {
	case *Matrix:
		return a
	case mat.RawMatrixer:
		raw := a.RawMatrix()
		return NewDense(rows, cols, raw.Stride, raw.Data)
	}
	var i, j []int
	var v []float64
	add := func(row, column int, value float64) { i, j, v = append(i, row), append(j, column), append(v, value) }
	inner, transposed := a, false
	if t, ok := a.(mat.Untransposer); ok {
		inner, transposed = t.Untranspose(), true
	}
	switch inner := inner.(type) {
	case mat.NonZeroDoer:
		inner.DoNonZero(add)
	case mat.Diagonal:
		for k := range inner.Diag() {
			add(k, k, inner.At(k, k))
		}
	default:
		values := make([]float64, rows*cols)
		for k := range values {
			values[k] = a.At(k/cols, k%cols)
		}
		return NewDense(rows, cols, cols, values)
	}
	if transposed {
		i, j = j, i
	}
	return FromEntries(rows, cols, i, j, v)
}

// Compressed returns the matrix in sparse rows.
func (m *Matrix) Compressed() *Matrix {
	if !m.Dense() {
		return m
	}
	s := NewSparse(m.Cols)
	for _, row := range m.views {
		for j, v := range row {
			s.Append(int32(j), v)
		}
		s.EndRow()
	}
	return s
}

// Identity returns that of order n.
func Identity(n int) *Matrix {
	m := NewSparse(n)
	for i := range int32(n) {
		m.Append(i, 1)
		m.EndRow()
	}
	return m
}

// SymmetricPart returns ½(M + Mᵀ), which is dense if M is.
func (m *Matrix) SymmetricPart() *Matrix {
	if m.Dense() {
		s := NewDense(m.Rows, m.Cols, m.Cols, make([]float64, m.Rows*m.Cols))
		m.DoNonZero(func(i, j int, v float64) {
			s.views[i][j] += v / 2
			s.views[j][i] += v / 2
		})
		return s
	}
	var rows, columns []int
	var values []float64
	m.DoNonZero(func(i, j int, v float64) {
		rows, columns, values = append(rows, i, j), append(columns, j, i), append(values, v/2, v/2)
	})
	return FromEntries(m.Rows, m.Cols, rows, columns, values)
}
