package sum

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/internal/matrix"
)

const (
	// A tile of so many entries is still in the cache when its slopes are known.
	tileEntries = 1 << 13
	// Products that are this share of their terms have too few digits for a proof.
	cancelledShare = 1e-5
)

// addRows evaluates the rows of a term.
func (t *Term) addRows(a *Answer) (err error) {
	switch {
	case t.Grouped():
		err = t.Losses(a.Values[t.First:], a.Slopes[t.First:], a.Products[t.First:], a.X)
		t.A.AddTransposed(a.Grad, a.Slopes[t.First:])
	case t.Loss.Custom != nil: // The user's loss need not be safe for concurrent use.
		err = t.addRange(a, a.Grad, 0, t.A.Rows)
	default:
		t.A.Share(a.Grad, func(grad []float64, from, to int) { _ = t.addRange(a, grad, from, to) }) // Only a Custom loss can fail.
	}
	a.F += floats.Sum(a.Values[t.First:][:t.A.Rows])
	return err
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
	size := a.Size(0, x)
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
		var k Kink
		for row := from; row < to; row++ {
			t.setKink(&k, row)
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
			err = fmt.Errorf("row %d: %w", row, Panicked(cause))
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
