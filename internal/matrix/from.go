package matrix

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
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
	index, values := make([]int32, len(v)), make([]float64, len(v))
	for k, row := range i {
		index[ends[row]], values[ends[row]] = int32(j[k]), v[k]
		ends[row]++
	}
	m := &Matrix{Cols: cols, Start: make([]int, 1, rows+1), Index: index[:0], Values: values[:0], derived: new(derived)}
	from := 0
	for _, to := range ends[:rows] {
		if !slices.IsSorted(index[from:to]) {
			sort.Stable(byColumn{index[from:to], values[from:to]})
		}
		for from < to { // The matrix grows behind the entries that are still to be read.
			column, sum := index[from], 0.0
			for ; from < to && index[from] == column; from++ {
				sum += values[from]
			}
			m.Append(column, sum)
		}
		m.EndRow()
	}
	return m
}

// byColumn sorts the entries of a row.
type byColumn struct {
	index  []int32
	values []float64
}

func (r byColumn) Len() int           { return len(r.index) }
func (r byColumn) Less(a, b int) bool { return r.index[a] < r.index[b] }

func (r byColumn) Swap(a, b int) {
	r.index[a], r.index[b], r.values[a], r.values[b] = r.index[b], r.index[a], r.values[b], r.values[a]
}

// From returns any matrix as a Matrix, which may share its memory. One that can list its
// entries, or is banded, stays sparse. The error follows the name of the matrix's owner.
func From(a mat.Matrix) (*Matrix, error) {
	if err := Mistake(a); err != nil {
		return nil, err
	}
	m := convert(a)
	if m.derived == nil {
		own := *m
		m, own.derived = &own, new(derived)
	}
	if vec.Finite(floats.Sum(m.Squares())) {
		return m, nil
	}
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
func Identity(n int) *Matrix { return Diagonal(slices.Repeat([]float64{1}, n)) }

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

// Diagonal returns the sparse matrix with this diagonal.
func Diagonal(d []float64) *Matrix {
	m := &Matrix{Cols: len(d), Start: make([]int, 1, len(d)+1), Index: make([]int32, 0, len(d)), Values: make([]float64, 0, len(d))}
	for i, v := range d {
		m.Append(int32(i), v)
		m.EndRow()
	}
	return m
}

// Transposed returns a copy of the transpose, in sparse rows.
func (m *Matrix) Transposed() *Matrix {
	m = m.Compressed()
	index := m.Index[m.Start[0]:m.Start[m.Rows]]
	ends := make([]int, m.Cols+2)
	for _, j := range index {
		ends[j+2]++
	}
	for j := range m.Cols {
		ends[j+2] += ends[j+1]
	}
	t := &Matrix{Rows: m.Cols, Cols: m.Rows, Start: ends[:m.Cols+1], Index: make([]int32, len(index)), Values: make([]float64, len(index))}
	for i := range m.Rows {
		columns, values := m.Row(i)
		for k, j := range columns {
			at := ends[j+1]
			t.Index[at], t.Values[at], ends[j+1] = int32(i), values[k], at+1
		}
	}
	return t
}

// Select returns a copy of some rows and columns, each in order or nil for all. A dense
// copy has only those columns, and a sparse one keeps their numbers.
func (m *Matrix) Select(rows, columns []int32) *Matrix {
	if rows == nil && columns == nil {
		return m
	}
	count, width, wanted := m.Rows, m.Cols, make([]bool, m.Cols)
	if rows != nil {
		count = len(rows)
	}
	if columns != nil {
		width = len(columns)
	}
	for _, j := range columns {
		wanted[j] = true
	}
	part := NewSparse(m.Cols)
	if m.Dense() {
		part = NewDense(count, width, width, make([]float64, count*width))
	}
	for place := range count {
		i := place
		if rows != nil {
			i = int(rows[place])
		}
		switch index, values := m.Row(i); {
		case !m.Dense():
			for k, j := range index {
				if columns == nil || wanted[j] {
					part.Append(j, values[k])
				}
			}
			part.EndRow()
		case columns == nil:
			copy(part.views[place], values)
		default:
			for k, j := range columns {
				part.views[place][k] = values[j]
			}
		}
	}
	return part
}
