package benchmarks

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
)

// reflected returns the oracle that has a mirror at each bound. Clipping would
// serve a method worse: outside the box it would see no slope to lead it back.
func reflected(oracle adapter.Oracle, box adapter.Box) adapter.Oracle {
	x, signs := make([]float64, len(box.Lower)), make([]float64, len(box.Lower))
	return func(grad, z []float64) float64 {
		for i, v := range z {
			x[i], signs[i] = fold(v, box.Lower[i], box.Upper[i])
		}
		f := oracle(grad, x)
		// On a mirror, a slope that leads out of the box would mislead a line search.
		floats.Mul(box.Project(grad, adapter.Point{X: x, Grad: grad}), signs)
		return f
	}
}

// wholeBox returns p's bounds with no side left nil.
func wholeBox(p problems.Problem) adapter.Box {
	box := adapter.Box{Lower: slices.Repeat([]float64{math.Inf(-1)}, len(p.Start)), Upper: slices.Repeat([]float64{math.Inf(1)}, len(p.Start))}
	copy(box.Lower, p.Lower)
	copy(box.Upper, p.Upper)
	return box
}

// fold reflects z into [lo, hi], and also returns the derivative of doing so.
func fold(z, lo, hi float64) (x, sign float64) {
	switch width := hi - lo; {
	case width == 0:
		return lo, 0
	case lo <= z && z <= hi:
		return z, 1
	case math.IsInf(width, 1) && z < lo:
		return lo + (lo - z), -1
	case math.IsInf(width, 1):
		return hi - (z - hi), -1
	default:
		offset := math.Remainder(z-lo, 2*width)
		return min(lo+math.Abs(offset), hi), math.Copysign(1, offset)
	}
}
