package master

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/kernel"
)

const (
	// A row shorter than this is not worth a call.
	shortRow = 8
	// Memory grows by this factor in each direction, from at least firstOrder.
	growth, firstOrder = 4, 16
)

// factor is an upper triangular R with RᵀR = M, for a matrix M whose rows and
// columns come and go.
type factor struct {
	order, most int
	// rows[i] starts at the diagonal, and has order − i entries in use.
	rows  [][]float64
	carry []float64
}

func (f *factor) row(i int) []float64 { return f.rows[i][:f.order-i] }

// forward overwrites v with R⁻ᵀv.
func (f *factor) forward(v []float64) {
	for i := range f.order {
		row := f.row(i)
		switch v[i] /= row[0]; {
		case len(row) < shortRow:
			rest := v[i:f.order]
			for j := 1; j < len(row); j++ {
				rest[j] -= rest[0] * row[j]
			}
		case v[i] != 0:
			kernel.Blend(v[i+1:f.order], 1, v[i+1:f.order], -v[i], row[1:])
		}
	}
}

// backward overwrites v with R⁻¹v.
func (f *factor) backward(v []float64) {
	for i := f.order - 1; i >= 0; i-- {
		row := f.row(i)
		v[i] = (v[i] - kernel.Dot(row[1:], v[i+1:f.order])) / row[0]
	}
}

// extend gives M a last column, which it overwrites, with the given diagonal
// entry. It returns the share of that which is independent of the other columns.
func (f *factor) extend(column []float64, diagonal float64) (independent float64) {
	if f.order == len(f.rows) {
		f.grow()
	}
	f.forward(column)
	for i, v := range column {
		f.rows[i][f.order-i] = v
	}
	// The least pivot makes the next Newton step an exchange, so a dependent cut needs no special case.
	pivot, least := diagonal-floats.Dot(column, column), max(cut.LeastPivot*diagonal, math.SmallestNonzeroFloat64)
	f.rows[f.order][0] = math.Sqrt(max(pivot, least))
	f.order++
	return pivot / diagonal
}

// grow picks sizes that end at most, so that little memory is thrown away.
func (f *factor) grow() {
	if f.order == f.most { // Only weights that were loaded can be on so many cuts.
		f.most *= 2
	}
	size := f.most
	for size/growth > max(f.order, firstOrder) {
		size /= growth
	}
	rows, block := make([][]float64, size), make([]float64, size*(size+1)/2)
	for i := range rows {
		rows[i], block = block[:size-i], block[size-i:]
		if i < f.order {
			copy(rows[i], f.row(i))
		}
	}
	f.rows, f.carry = rows, make([]float64, size)
}

// remove takes row and column k out of M. The vectors u and v, of the form R⁻ᵀb,
// stay so for b without its entry k.
func (f *factor) remove(k int, u, v []float64) {
	for i := range k {
		row := f.row(i)
		copy(row[k-i:], row[k-i+1:])
	}
	carry := f.carry[:f.order]
	copy(carry[k:], f.row(k))
	spareU, spareV := u[k], v[k]
	for i := k + 1; i < f.order; i++ {
		row := f.row(i)
		c, s := rotation(row[0], carry[i])
		kernel.Rotate(f.rows[i-1], row, carry[i:], c, s)
		u[i-1], spareU = c*u[i]+s*spareU, c*spareU-s*u[i]
		v[i-1], spareV = c*v[i]+s*spareV, c*spareV-s*v[i]
	}
	f.order--
}

// downdate subtracts zzᵀ from M, and overwrites z. It fails, and changes nothing,
// if that would leave M less than the share least of itself in some direction.
func (f *factor) downdate(z []float64, least float64) bool {
	f.forward(z)
	left := 1 - floats.Dot(z, z)
	if !(left >= least) {
		return false
	}
	left = math.Sqrt(left)
	carry := f.carry[:f.order]
	clear(carry)
	for i := f.order - 1; i >= 0; i-- {
		c, s := rotation(left, z[i])
		left = c*left + s*z[i]
		kernel.Rotate(f.row(i), f.row(i), carry[i:], c, -s)
	}
	return true
}

// rotation returns the cosine and sine that turn (a, b) onto the first axis.
func rotation(a, b float64) (c, s float64) {
	h := math.Sqrt(a*a + b*b)
	if !(h > 1e-150 && h < 1e150) {
		h = math.Hypot(a, b)
	}
	return a / h, b / h
}
