package nnls

import (
	"math"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// dependent is the distance from the span of the others within which a unit
// column adds only rounding error.
const dependent = 1e-14

// qr is a thin QR factorisation to which columns are added and from which they
// are removed in O(rows·rank). mat.QR can do neither, and mat.Cholesky, which
// can grow, would square the condition number and halve the digits of a proof.
type qr struct {
	q, r     *mat.Dense // Both transposed: row k is the k-th column.
	rank     int
	residual []float64 // b − QQᵀb, for b the last unit vector.
	work     []float64
}

func newQR(rows, maxRank int) *qr {
	f := &qr{q: mat.NewDense(maxRank, rows, nil), r: mat.NewDense(maxRank, maxRank, nil), residual: make([]float64, rows), work: make([]float64, maxRank)}
	f.residual[rows-1] = 1
	return f
}

// orthogonalise takes from v its part in the span of Q and returns what length
// is left. It adds the coordinates of that part to sums. A pass that cancels
// much of v leaves mostly rounding error of the span, so it is repeated.
func (f *qr) orthogonalise(v, sums []float64) float64 {
	length := math.Sqrt(floats.Dot(v, v))
	for range 3 {
		for k := range f.rank {
			q := f.q.RawRowView(k)
			share := floats.Dot(q, v)
			floats.AddScaled(v, -share, q)
			sums[k] += share
		}
		before := length
		if length = math.Sqrt(floats.Dot(v, v)); length > before/2 {
			break
		}
	}
	return length
}

// refresh rids the residual of what updates have let in, and returns its length.
func (f *qr) refresh() float64 { return f.orthogonalise(f.residual, f.work) }

// add appends a unit column, which it overwrites, unless there is no room or it
// would not get a positive weight.
func (f *qr) add(column []float64) bool {
	if f.rank == len(f.work) {
		return false
	}
	coordinates := f.r.RawRowView(f.rank)
	clear(coordinates)
	length := f.orthogonalise(column, coordinates)
	share := floats.Dot(column, f.residual) / length
	if !(length > dependent && share > 0) {
		return false
	}
	coordinates[f.rank] = length
	q := floats.ScaleTo(f.q.RawRowView(f.rank), 1/length, column)
	floats.AddScaled(f.residual, -share, q)
	f.rank++
	return true
}

// remove deletes a column, and rotates R back into a triangle.
func (f *qr) remove(at int) {
	f.rank--
	r := f.r.RawMatrix()
	copy(r.Data[at*r.Stride:], r.Data[(at+1)*r.Stride:(f.rank+1)*r.Stride])
	for k := at; k < f.rank; k++ {
		corner, below := r.Data[k*r.Stride+k:], f.rank-k
		cos, sin, _, _ := blas64.Rotg(corner[0], corner[1])
		blas64.Rot(blas64.Vector{N: below, Data: corner, Inc: r.Stride}, blas64.Vector{N: below, Data: corner[1:], Inc: r.Stride}, cos, sin)
		blas64.Rot(vector(f.q.RawRowView(k)), vector(f.q.RawRowView(k+1)), cos, sin)
	}
	released := f.q.RawRowView(f.rank)
	floats.AddScaled(f.residual, released[len(released)-1], released)
}

// solve returns the least-squares weights, valid until the next call.
func (f *qr) solve() []float64 {
	x, last := f.work[:f.rank], len(f.residual)-1
	for k := range x {
		x[k] = f.q.At(k, last)
	}
	for k := f.rank - 1; k >= 0; k-- {
		column := f.r.RawRowView(k)
		x[k] /= column[k]
		floats.AddScaled(x[:k], -x[k], column[:k])
	}
	return x
}

func vector(v []float64) blas64.Vector { return blas64.Vector{N: len(v), Data: v, Inc: 1} }
