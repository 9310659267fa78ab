package sum

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/internal/matrix"
	"github.com/nonsmooth/nonsmooth/internal/parallel"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	// A tile of so many entries is still in the cache when its slopes are known.
	tileEntries = 1 << 13
	// Rows are shared among cores in at most maxParts parts. Each has at least partEntries,
	// to be worth a goroutine, and partDepth for each variable, to be worth a subgradient
	// of its own.
	maxParts, partEntries, partDepth = 16, 1 << 16, 8
	// Products that are this share of their terms have too few digits for a proof.
	cancelledShare = 1e-5
)

// addRows evaluates the rows of a term. How they are split does not depend on the number
// of cores, so neither does the rounding.
func (t *Term) addRows(a *Answer) error {
	n, rows := len(a.X), t.A.Rows
	parts := min(maxParts, t.A.Stored()/max(partEntries, partDepth*n))
	if t.Grouped() {
		_ = t.Losses(a.Values[t.First:], a.Slopes[t.First:], a.Products[t.First:], a.X) // Only a Custom loss can fail.
		t.A.AddTransposed(a.Grad, a.Slopes[t.First:])
	} else if parts < 2 || t.Loss.Custom != nil { // The user's loss need not be safe for concurrent use.
		if err := t.addRange(a, a.Grad, 0, rows); err != nil {
			return err
		}
	} else {
		a.scratch = vec.Sized(a.scratch, parts*n)
		clear(a.scratch)
		parallel.New(parts, func(k int) {
			from, to := parallel.Span(k, parts, rows)
			_ = t.addRange(a, a.scratch[k*n:][:n], from, to) // Only a Custom loss can fail.
		}).Run()
		for k := range parts {
			floats.Add(a.Grad, a.scratch[k*n:][:n])
		}
	}
	a.F += floats.Sum(a.Values[t.First:][:rows])
	return nil
}

// addRange evaluates some of the rows, and adds their subgradient to grad.
func (t *Term) addRange(a *Answer, grad []float64, from, to int) error {
	products, values, slopes := a.Products[t.First:], a.Values[t.First:], a.Slopes[t.First:]
	tileRows := max(8, tileEntries/(1+t.A.Stored()/max(1, t.A.Rows)))
	for ; from < to; from += tileRows {
		end := min(to, from+tileRows)
		tile := t.A.Slice(from, end)
		multiply(products[from:end], &tile, a.X)
		if err := t.losses(values, slopes, products, from, end); err != nil {
			return err
		}
		tile.AddTransposed(grad, slopes[from:end])
	}
	return nil
}

// multiply sets dst = Ax. If the terms of the first row are far larger than any product,
// as in a fit against Unix time, it sums them in twice the precision.
func multiply(dst []float64, a *matrix.Matrix, x []float64) {
	a.Mul(dst, x)
	if len(dst) == 0 {
		return
	}
	size := 0.0
	for j, v := range a.Entries(0) {
		size += math.Abs(v * x[j])
	}
	if !slices.ContainsFunc(dst, func(z float64) bool { return !(math.Abs(z) < cancelledShare*size) }) {
		for i := range dst {
			dst[i], _ = a.AccurateDot(i, x)
		}
	}
}

// Losses evaluates the rows of a term at x. A group has its value in its first row.
// A panic of a Custom loss is an error.
func (t *Term) Losses(values, slopes, products, x []float64) error {
	multiply(products[:t.A.Rows], t.A, x)
	if t.Grouped() {
		clear(values[:t.A.Rows])
		for from, to := range t.Groups() {
			values[from] = t.EvalGroup(t.Residuals(slopes[from:to], products, from))
		}
		return nil
	}
	return t.losses(values, slopes, products, 0, t.A.Rows)
}

func (t *Term) losses(values, slopes, products []float64, from, to int) error {
	switch l := &t.Loss; {
	case l.Custom != nil:
		return t.customLosses(values, slopes, products, from, to)
	case from < to && l.Data != nil && l.Weights == nil && l.Role == Places && l.Kink.Sharp():
		sharpLosses(t.Kink(from), values[from:to], slopes[from:to], products[from:to], l.Data[from:to])
	default:
		for row := from; row < to; row++ {
			k := t.Kink(row)
			values[row], slopes[row] = k.Eval(products[row])
		}
	}
	return nil
}

// sharpLosses is Kink.Eval for rows that differ only in their place. It picks a side by the
// sign bit, for in a fit a branch there is mispredicted half the time.
func sharpLosses(k Kink, values, slopes, products, places []float64) {
	sides := [2]float64{k.Upper, k.Lower}
	for i, at := range places {
		z := products[i] - at
		slope := sides[math.Float64bits(z)>>63]
		if z == 0 {
			slope = 0
		}
		values[i], slopes[i] = slope*z, slope
	}
}

func (t *Term) customLosses(values, slopes, products []float64, row, to int) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("row %d: %w", row, panicked(cause))
		}
	}()
	for ; row < to; row++ {
		values[row], slopes[row] = 0, 0
		if weight := t.RowWeight(row); weight > 0 || t.Loss.Weights == nil {
			f, slope := t.Loss.Custom(row, products[row])
			values[row], slopes[row] = weight*f, weight*slope
		}
	}
	return nil
}
