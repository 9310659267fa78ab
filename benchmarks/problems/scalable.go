package problems

import (
	"math"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/adapter"
)

// Scalable returns the five convex problems of Haarala, Miettinen and Mäkelä,
// "New limited memory bundle method for large-scale nonsmooth optimization"
// (2004), in n variables, with names that end in -n. It panics if n < 2.
func Scalable(n int) []Problem {
	if n < 2 {
		panic("problems: Scalable needs n ≥ 2, got " + strconv.Itoa(n))
	}
	size, links := "-"+strconv.Itoa(n), float64(n-1)
	return []Problem{
		{Name: "maxq" + size, Oracle: maxSquare, Start: signedRamp(n)},
		{Name: "mxhilb" + size, Oracle: maxHilbert(n), Start: constant(n, 1)},
		{Name: "chainedlq" + size, Oracle: chained(lq), Start: constant(n, -0.5), Optimum: -links * math.Sqrt2},
		{Name: "chainedcb3i" + size, Oracle: chained(cb3), Start: constant(n, 2), Optimum: 2 * links},
		{Name: "chainedcb3ii" + size, Oracle: maxOfChains(cbQuartic, cbSquare, cbExp), Start: constant(n, 2), Optimum: 2 * links},
	}
}

// signedRamp returns 1, 2, …, n with the second half negated.
func signedRamp(n int) []float64 {
	x := floats.Span(make([]float64, n), 1, float64(n))
	floats.Scale(-1, x[n/2:])
	return x
}

func maxSquare(grad, x []float64) float64 {
	f := maxAbs(grad, x)
	floats.Scale(2*f, grad)
	return f * f
}

// reciprocals returns 1, 1/2, …: row i of the Hilbert matrix is its [i:i+n].
func reciprocals(n int) []float64 {
	h := make([]float64, 2*n)
	for i := range h {
		h[i] = 1 / float64(i+1)
	}
	return h
}

// maxHilbert is ‖Hx‖∞ for the Hilbert matrix H.
func maxHilbert(n int) adapter.Oracle {
	h := reciprocals(n)
	return func(grad, x []float64) float64 {
		k, f := largest(n, func(k int) float64 { return math.Abs(floats.Dot(h[k:k+n], x)) })
		floats.ScaleTo(grad, math.Copysign(1, floats.Dot(h[k:k+n], x)), h[k:k+n])
		return f
	}
}

// chained sums link over the pairs of neighbouring variables.
func chained(link func(a, b float64) piece) adapter.Oracle {
	return func(grad, x []float64) (f float64) {
		carry := 0.0
		for i := range len(x) - 1 {
			p := link(x[i], x[i+1])
			f += p.f
			grad[i], carry = carry+p.da, p.db
		}
		grad[len(x)-1] = carry
		return f
	}
}

func maxOfChains(links ...func(a, b float64) piece) adapter.Oracle {
	chains := make([]adapter.Oracle, len(links))
	for k, link := range links {
		chains[k] = chained(link)
	}
	return func(grad, x []float64) float64 {
		k, f := largest(len(chains), func(k int) float64 { return chains[k](grad, x) })
		if k != len(chains)-1 {
			chains[k](grad, x)
		}
		return f
	}
}
