package matrix

import (
	"math"
	"slices"
)

// Accumulator adds up products as if in twice the precision, by the method of Ogita, Rump
// and Oishi.
type Accumulator struct{ high, low float64 }

// Add adds a·b.
func (s *Accumulator) Add(a, b float64) {
	product := float64(a * b)
	sum := s.high + product
	taken := sum - s.high
	s.high, s.low = sum, s.low+(s.high-(sum-taken))+(product-taken)+math.FMA(a, b, -product)
}

// Sum returns the total.
func (s *Accumulator) Sum() float64 { return s.high + s.low }

// AccurateDot returns the product of row i with x, and the sum of the sizes of its terms.
func (m *Matrix) AccurateDot(i int, x []float64) (product, size float64) {
	var s Accumulator
	for j, v := range m.Entries(i) {
		s.Add(v, x[j])
		size += math.Abs(v * x[j])
	}
	return s.Sum(), size
}

// Times returns the product with a sparse matrix, each entry as accurate as its own
// rounding. It is dense if m is.
func (m *Matrix) Times(b *Matrix) *Matrix {
	product, sums := NewSparse(b.Cols), make([]Accumulator, b.Cols)
	if m.Dense() {
		product = NewDense(m.Rows, b.Cols, b.Cols, make([]float64, m.Rows*b.Cols))
	}
	var touched []int32
	for i := range m.Rows {
		touched = touched[:0]
		for k, v := range m.Entries(i) {
			columns, values := b.Row(k)
			for p, j := range columns {
				if sums[j] == (Accumulator{}) {
					touched = append(touched, j)
				}
				sums[j].Add(v, values[p])
			}
		}
		slices.Sort(touched)
		for _, j := range slices.Compact(touched) {
			if m.Dense() {
				product.views[i][j] = sums[j].Sum()
			} else {
				product.Append(j, sums[j].Sum())
			}
			sums[j] = Accumulator{}
		}
		if !m.Dense() {
			product.EndRow()
		}
	}
	return product
}
