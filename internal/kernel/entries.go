package kernel

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// vectorLength returns how many of n entries the assembly takes.
func vectorLength(n int) int {
	if !vectorised {
		return 0
	}
	return n - n%Block
}

// Mul sets dst = a·b, entry by entry.
func Mul(dst, a, b []float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	done := vectorLength(len(dst))
	if done > 0 {
		mulVector(&dst[0], &a[0], &b[0], done)
	}
	mulPlain(dst[done:], a[done:], b[done:])
}

func mulPlain(dst, a, b []float64) {
	for i := range dst {
		dst[i] = a[i] * b[i]
	}
}

// Blend sets dst = α·a + β·b.
func Blend(dst []float64, alpha float64, a []float64, beta float64, b []float64) {
	a, b = a[:len(dst)], b[:len(dst)]
	done := vectorLength(len(dst))
	if done > 0 {
		blendVector(&dst[0], &a[0], &b[0], done, alpha, beta)
	}
	blendPlain(dst[done:], alpha, a[done:], beta, b[done:])
}

func blendPlain(dst []float64, alpha float64, a []float64, beta float64, b []float64) {
	for i := range dst {
		dst[i] = alpha*a[i] + beta*b[i]
	}
}

// Dot returns a·b. Its twin is floats.Dot.
func Dot(a, b []float64) (sum float64) {
	b = b[:len(a)]
	done := vectorLength(len(a)) &^ (4*Block - 1)
	if done > 0 {
		sum = dotVector(&a[0], &b[0], done)
	}
	if len(a)-done > 2*Block {
		return sum + floats.Dot(a[done:], b[done:])
	}
	for i := done; i < len(a); i++ {
		sum += a[i] * b[i]
	}
	return sum
}

// Track moves v by the share rate towards the squares of u.
func Track(v, u []float64, rate float64) {
	u = u[:len(v)]
	done := vectorLength(len(v))
	if done > 0 {
		trackVector(&v[0], &u[0], done, rate)
	}
	trackPlain(v[done:], u[done:], rate)
}

func trackPlain(v, u []float64, rate float64) {
	for i, x := range u {
		v[i] += rate * (x*x - v[i])
	}
}

// InverseRoot sets dst = 1/√(scale·v + shift), in single precision. The sum must be
// within the range of a float32.
func InverseRoot(dst, v []float64, scale, shift float64) {
	v = v[:len(dst)]
	done := vectorLength(len(dst)) &^ (2*Block - 1)
	if done > 0 {
		inverseRootVector(&dst[0], &v[0], done, scale, shift)
	}
	inverseRootPlain(dst[done:], v[done:], scale, shift)
}

func inverseRootPlain(dst, v []float64, scale, shift float64) {
	for i, x := range v {
		dst[i] = float64(1 / float32(math.Sqrt(float64(float32(float64(scale*x)+shift)))))
	}
}

// Clamp moves y into the box. It keeps a NaN.
func Clamp(y, lower, upper []float64) {
	lower, upper = lower[:len(y)], upper[:len(y)]
	done := vectorLength(len(y))
	if done > 0 {
		clampVector(&y[0], &lower[0], &upper[0], done)
	}
	clampPlain(y[done:], lower[done:], upper[done:])
}

func clampPlain(y, lower, upper []float64) {
	for i, x := range y {
		if x < lower[i] {
			y[i] = lower[i]
		} else if x > upper[i] {
			y[i] = upper[i]
		}
	}
}

// Free sets dst to 1 where y is strictly inside the box, and to 0 elsewhere.
func Free(dst, y, lower, upper []float64) {
	y, lower, upper = y[:len(dst)], lower[:len(dst)], upper[:len(dst)]
	done := vectorLength(len(dst))
	if done > 0 {
		freeVector(&dst[0], &y[0], &lower[0], &upper[0], done)
	}
	freePlain(dst[done:], y[done:], lower[done:], upper[done:])
}

func freePlain(dst, y, lower, upper []float64) {
	for i, x := range y {
		if dst[i] = 0; lower[i] < x && x < upper[i] {
			dst[i] = 1
		}
	}
}
