package matrix

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/internal/kernel"
	"github.com/nonsmooth/nonsmooth/internal/parallel"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// derived is what is worked out once for a matrix that From has returned, however many sums it is in.
type derived struct {
	squaresOnce, columnsOnce sync.Once
	squares                  []float64
	columns                  *Matrix
}

// Squares returns the squared norm of each column, which must not be changed.
func (m *Matrix) Squares() []float64 {
	if m.derived == nil {
		return m.findSquares()
	}
	m.derived.squaresOnce.Do(func() { m.derived.squares = m.findSquares() })
	return m.derived.squares
}

func (m *Matrix) findSquares() []float64 {
	squares := make([]float64, m.Cols)
	if !m.Dense() {
		values := m.Values[m.Start[0]:]
		for k, j := range m.Index[m.Start[0]:m.Start[m.Rows]] {
			squares[j] += values[k] * values[k]
		}
		return squares
	}
	for i, row := range m.views {
		kernel.Track(squares, row, 1/float64(i+1)) // That is their running mean.
	}
	floats.Scale(float64(m.Rows), squares)
	return squares
}

// Columns returns the transpose of a matrix that From has returned, in sparse rows.
func (m *Matrix) Columns() *Matrix {
	m.derived.columnsOnce.Do(func() { m.derived.columns = m.Transposed() })
	return m.derived.columns
}

// Stack returns the rows of one or more matrices that From has returned, which are all dense or
// all sparse, as another such matrix.
func Stack(parts []*Matrix) *Matrix {
	if len(parts) == 1 {
		return parts[0]
	}
	entries := 0
	for _, part := range parts {
		entries += part.Stored()
	}
	m := NewSparse(parts[0].Cols)
	m.Values = make([]float64, 0, entries)
	for _, part := range parts {
		for i := range part.Rows {
			index, values := part.Row(i)
			m.Index, m.Values = append(m.Index, index...), append(m.Values, values...)
			m.EndRow()
		}
	}
	if parts[0].Dense() {
		m = NewDense(m.Rows, m.Cols, m.Cols, m.Values)
	}
	m.derived = new(derived)
	return m
}

// RowNorms returns that of each row, in the inverse of a metric.
func (m *Matrix) RowNorms(metric []float64) []float64 {
	norms, inverse := make([]float64, m.Rows), make([]float64, len(metric))
	for j, v := range metric {
		inverse[j] = 1 / v
	}
	for i := range norms {
		square := 0.0
		for j, v := range m.Entries(i) {
			square += v * v * inverse[j]
		}
		norms[i] = math.Sqrt(square)
	}
	return norms
}

// Rows are shared among cores in at most maxParts parts. Each has at least partEntries, to be
// worth a goroutine, and partDepth for each column, to be worth a sum of its own.
const maxParts, partEntries, partDepth = 16, 1 << 16, 8

// Share calls pass for runs of the rows, on several cores. Each is given zeros to add to, one
// for each entry of dst, and those are then added to dst. How the rows are split does not
// depend on the number of cores, so neither does the rounding.
func (m *Matrix) Share(dst []float64, pass func(sums []float64, from, to int)) {
	parts := min(maxParts, m.Stored()/max(partEntries, partDepth*len(dst)))
	if parts < 2 {
		pass(dst, 0, m.Rows)
		return
	}
	sums := make([]float64, parts*len(dst))
	parallel.New(parts, func(k int) {
		from, to := parallel.Span(k, parts, m.Rows)
		pass(sums[k*len(dst):][:len(dst)], from, to)
	}).Run()
	for k := range parts {
		floats.Add(dst, sums[k*len(dst):][:len(dst)])
	}
}

// SharedMul is Mul on several cores.
func (m *Matrix) SharedMul(dst, x []float64) {
	m.Share(nil, func(_ []float64, from, to int) {
		rows := m.Slice(from, to)
		rows.Mul(dst[from:to], x)
	})
}

// SharedTransposed sets dst = Aᵀy, on several cores.
func (m *Matrix) SharedTransposed(dst, y []float64) {
	clear(dst)
	m.Share(dst, func(sums []float64, from, to int) {
		rows := m.Slice(from, to)
		rows.AddTransposed(sums, y[from:to])
	})
}

// PassWork is that of Mul, in multiplications of the kernel. A sparse entry takes longer, and
// either has to come from memory.
func (m *Matrix) PassWork() float64 {
	const dense, sparse = 4, 10
	if m.Dense() {
		return dense * float64(m.Stored())
	}
	return sparse * float64(m.Stored())
}

// AddSizeBounds is AddSizes for a sparse matrix. For a dense one it adds Cauchy and Schwarz's
// bounds on them, which saves a pass.
func (m *Matrix) AddSizeBounds(dst, y []float64) {
	if !m.Dense() {
		m.AddSizes(dst, y)
		return
	}
	norm := vec.Norm(y)
	for j, square := range m.Squares() {
		dst[j] += norm * math.Sqrt(square)
	}
}

// Less returns A − uvᵀ, for a v that is 0 but in the given columns, which rise.
func (m *Matrix) Less(u, v []float64, columns []int32) *Matrix {
	if m.Dense() {
		less := NewDense(m.Rows, m.Cols, m.Cols, make([]float64, m.Stored()))
		for i, row := range m.views {
			floats.AddScaledTo(less.views[i], row, -u[i], v)
		}
		return less
	}
	less := NewSparse(m.Cols)
	for i := range m.Rows {
		rest := columns
		for j, entry := range m.Entries(i) {
			for ; len(rest) > 0 && int(rest[0]) <= j; rest = rest[1:] {
				if int(rest[0]) < j {
					less.Append(rest[0], -u[i]*v[rest[0]])
				}
			}
			less.Append(int32(j), entry-u[i]*v[j])
		}
		for _, j := range rest {
			less.Append(j, -u[i]*v[j])
		}
		less.EndRow()
	}
	return less
}
