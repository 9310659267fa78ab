package basis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/internal/kernel"
	"github.com/nonsmooth/nonsmooth/internal/matrix"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	// A column is replaced if the earlier ones explain all but this share of its norm. Below
	// the second share what is left is rounding: it depends on them exactly, and stays.
	nearShare, exactShare = 1e-3, 1e-14
	// Each regression on what the last one left gains at least that first share.
	maxRegressions = 6
	// Columns are regressed on at most maxPivots others, in a sample of spareRows more rows.
	maxPivots, spareRows = 300, 200
	// Among more columns than that, one is left out if only one row in so many has it.
	rareColumn = 16
)

// Table is some rows of a problem, each with a weight.
type Table struct {
	A      *matrix.Matrix
	Weight func(row int) float64
}

// Freedom says whether T may mix a variable. The solver can put it exactly on a kink only
// if it does not.
type Freedom int

// Variables are mixed in this order.
const (
	Free Freedom = iota
	Bounded
	Kinked // Never.
)

// finder runs Gram and Schmidt's method on a sample of the rows.
type finder struct {
	tables  []Table
	sample  *matrix.Matrix
	squares []float64 // Of each column, in all rows.

	// For each pivot: its column of T, and the part of that column of the sample that is new,
	// with length 1. r has its products with those parts, and then that length.
	pivots []map[int]float64
	q, r   [][]float64
}

// Find returns the basis for the tables, or nil if their columns need none. Rows with one
// entry, such as a ridge, count only in that they can make a change needless.
func Find(tables []Table, freedom []Freedom, yield func() bool) *Basis {
	n := len(freedom)
	if !slices.ContainsFunc(freedom, func(f Freedom) bool { return f != Kinked }) {
		return nil
	}
	f := finder{tables: tables, sample: sample(tables, n, min(n, maxPivots)+spareRows)}
	columns, order := f.sample.Transposed(), make([]int, 0, n)
	for j := range n {
		if height := columns.Start[j+1] - columns.Start[j]; height > 1 && (n <= maxPivots || height*rareColumn > f.sample.Rows) {
			order = append(order, j)
		}
	}
	slices.SortStableFunc(order, func(i, j int) int { return int(freedom[i] - freedom[j]) })
	var rows, changed []int
	var values []float64
	column := make([]float64, f.sample.Rows)
	for _, j := range order {
		clear(column)
		for i, v := range columns.Entries(j) {
			column[i] = v
		}
		own, independent := f.replace(j, column)
		for i, v := range own {
			if i != j {
				rows, changed, values = append(rows, i), append(changed, j), append(values, v)
			}
		}
		if independent && freedom[j] != Kinked && len(f.pivots) < min(maxPivots, f.sample.Rows*3/4) {
			f.addPivot(own, column)
		}
		if !yield() {
			return nil
		}
	}
	if values == nil {
		return nil
	}
	for j := range n {
		rows, changed, values = append(rows, j), append(changed, j), append(values, 1)
	}
	t := matrix.FromEntries(n, n, rows, changed, values)
	return &Basis{t: t, columns: t.Transposed(), order: order}
}

// sample returns about so many of the rows that have more than one entry, evenly spaced.
func sample(tables []Table, n, size int) *matrix.Matrix {
	total := 0
	for _, t := range tables {
		if t.A.Stored() > t.A.Rows {
			total += t.A.Rows
		}
	}
	rows := matrix.NewSparse(n)
	for _, t := range tables {
		stride := 1 + total/size/2
		rows.Index, rows.Values = slices.Grow(rows.Index, t.A.Stored()/stride), slices.Grow(rows.Values, t.A.Stored()/stride)
		for i := 0; t.A.Stored() > t.A.Rows && i < t.A.Rows; i += stride {
			if column, _ := t.A.Single(i); column < 0 && t.Weight(i) > 0 {
				for j, v := range t.A.Entries(i) {
					rows.Append(int32(j), v)
				}
				rows.EndRow()
			}
		}
	}
	return rows
}

// project returns the products of a column with the parts of the pivots, and the norm of
// what those leave of it. Where that is small, it is only an upper bound.
func (f *finder) project(column []float64) (products []float64, left float64) {
	products = make([]float64, len(f.q), len(f.q)+1)
	kernel.Dots(products, f.q, column)
	square := floats.Dot(column, column)
	return products, math.Sqrt(max(square-floats.Dot(products, products), exactShare*square))
}

func (f *finder) addPivot(own map[int]float64, column []float64) {
	part, total := slices.Clone(column), make([]float64, len(f.q), len(f.q)+1)
	for range 2 { // The second pass takes out the rounding of the first, if that has cancelled much.
		products, _ := f.project(part)
		floats.Add(total, products)
		floats.Scale(-1, products)
		if kernel.Combine(part, f.q, products); 2*vec.Norm(part) > vec.Norm(column) {
			break
		}
	}
	length := vec.Norm(part)
	floats.Scale(1/length, part)
	f.pivots, f.q, f.r = append(f.pivots, own), append(f.q, part), append(f.r, append(total, length))
}

// replace returns column j of T, and sets the column of the sample to what that gives. It
// reports whether the result is far from depending on the pivots.
func (f *finder) replace(j int, column []float64) (own map[int]float64, independent bool) {
	own, norm := map[int]float64{j: 1}, vec.Norm(column)
	for pass := range maxRegressions {
		products, left := f.project(column)
		if left > nearShare*vec.Norm(column) {
			if pass == 0 || f.shrinks(j, own) {
				return own, true
			}
			break
		}
		for k, r := range slices.Backward(f.r) {
			factor := products[k] / r[k]
			if math.Abs(factor)*vec.Norm(r) > 2*left { // A pivot that explains less would only fill T.
				floats.AddScaled(products[:k], -factor, r[:k])
				for i, v := range f.pivots[k] {
					own[i] -= factor * v
				}
			}
		}
		x := f.spread(own)
		for i := range column {
			column[i], _ = f.sample.AccurateDot(i, x)
		}
		if vec.Norm(column) <= exactShare*norm {
			break
		}
	}
	return nil, false
}

func (f *finder) spread(own map[int]float64) []float64 {
	x := make([]float64, f.sample.Cols)
	for i, v := range own {
		x[i] = v
	}
	return x
}

// shrinks reports whether a column of T makes column j far smaller in all the rows too.
func (f *finder) shrinks(j int, own map[int]float64) bool {
	if f.squares == nil {
		f.squares = make([]float64, f.sample.Cols)
		for _, t := range f.tables {
			t.A.AddSquares(f.squares, t.Weight)
		}
	}
	x, square := f.spread(own), 0.0
	for _, t := range f.tables {
		products := make([]float64, t.A.Rows)
		t.A.Mul(products, x)
		for i, z := range products {
			square += t.Weight(i) * z * t.Weight(i) * z
		}
	}
	return square < nearShare*f.squares[j]
}
