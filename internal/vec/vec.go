// Package vec holds the small helpers on numbers and vectors that gonum lacks.
package vec

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Finite reports whether v is neither infinite nor NaN.
func Finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// Norm is floats.Norm at the speed of a dot product, where that is safe.
func Norm(v []float64) float64 {
	if square := floats.Dot(v, v); square > 1e-290 && Finite(square) {
		return math.Sqrt(square)
	}
	return floats.Norm(v, 2)
}

// SquaredDistance returns ‖a − b‖².
func SquaredDistance(a, b []float64) (sum float64) {
	for i, v := range b[:len(a)] {
		sum += (a[i] - v) * (a[i] - v)
	}
	return sum
}

// Sized returns a slice of length n in the memory of v, if that is large enough.
// Otherwise it leaves room to grow.
func Sized(v []float64, n int) []float64 {
	if n > cap(v) {
		return make([]float64, n, max(n+n/2, 32))
	}
	return v[:n]
}

// InRange reports whether ‖v‖² is finite, as the arithmetic of any rule needs.
// That rules out NaN, infinities and norms above 1.3e154.
func InRange(v []float64) bool { return Finite(floats.Dot(v, v)) }

// Wildest returns the index of the first NaN in v or, if there is none, of the
// largest magnitude.
func Wildest(v []float64) int {
	at := 0
	for i, x := range v {
		if math.IsNaN(x) {
			return i
		}
		if math.Abs(x) > math.Abs(v[at]) {
			at = i
		}
	}
	return at
}

// Mix sets p = (1 − t)p + tg.
func Mix(p []float64, t float64, g []float64) {
	floats.Scale(1-t, p)
	floats.AddScaled(p, t, g)
}
