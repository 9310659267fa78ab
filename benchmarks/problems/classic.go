package problems

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/adapter"
)

// Classic returns 15 of the 16 convex problems in Lukšan and Vlček, "Test
// problems for nonsmooth unconstrained and linearly constrained optimization"
// (2000). The other, TR48, is a table of data: read it with [Open].
func Classic() []Problem {
	goffinStart := make([]float64, 50)
	floats.Span(goffinStart, -24.5, 24.5)
	return []Problem{
		{Name: "cb2", Oracle: planar(cb2), Start: []float64{1, -0.1}, Optimum: 1.952224493870659},
		{Name: "cb3", Oracle: planar(cb3), Start: []float64{2, 2}, Optimum: 2},
		{Name: "dem", Oracle: planar(dem), Start: []float64{1, 1}, Optimum: -3},
		{Name: "ql", Oracle: planar(ql), Start: []float64{-1, 5}, Optimum: 7.2},
		{Name: "lq", Oracle: planar(lq), Start: []float64{-0.5, -0.5}, Optimum: -math.Sqrt2},
		{Name: "mifflin1", Oracle: planar(mifflin1), Start: []float64{0.8, 0.6}, Optimum: -1},
		{Name: "wolfe", Oracle: planar(wolfe), Start: []float64{3, 2}, Optimum: -8},
		{Name: "rosensuzuki", Oracle: rosenSuzuki, Start: make([]float64, 4), Optimum: -44},
		Shor(),
		{Name: "maxquad", Oracle: maxQuad(), Start: constant(10, 1), Optimum: -0.84140833459641},
		{Name: "maxq", Oracle: maxSquare, Start: signedRamp(20)},
		{Name: "maxl", Oracle: maxAbs, Start: signedRamp(20)},
		{Name: "goffin", Oracle: goffin, Start: goffinStart},
		{Name: "mxhilb", Oracle: maxHilbert(50), Start: constant(50, 1)},
		{Name: "l1hilb", Oracle: sumHilbert(50), Start: constant(50, 1)},
	}
}

// Shor returns the problem of Shor and Shabashova on which Konnov compares his
// methods: the largest of ten weighted squared distances in five variables.
func Shor() Problem {
	weights := []float64{1, 5, 10, 2, 4, 3, 1.7, 2.5, 6, 3.5}
	centres := [][5]float64{
		{0, 0, 0, 0, 0}, {2, 1, 1, 1, 3}, {1, 2, 1, 1, 2}, {1, 4, 1, 2, 2}, {3, 2, 1, 0, 1},
		{0, 2, 1, 0, 1}, {1, 1, 1, 1, 1}, {1, 0, 1, 2, 1}, {0, 0, 2, 1, 0}, {1, 1, 2, 0, 0},
	}
	oracle := func(grad, x []float64) float64 {
		k, f := largest(len(weights), func(k int) (sum float64) {
			for i, c := range centres[k] {
				sum += (x[i] - c) * (x[i] - c)
			}
			return weights[k] * sum
		})
		for i, c := range centres[k] {
			grad[i] = 2 * weights[k] * (x[i] - c)
		}
		return f
	}
	return Problem{Name: "shor", Oracle: oracle, Start: []float64{0, 0, 0, 0, 1}, Optimum: 22.600162095771}
}

// largest returns the first of count pieces whose value is the greatest.
func largest(count int, value func(k int) float64) (at int, f float64) {
	f = value(0)
	for k := 1; k < count; k++ {
		if v := value(k); v > f {
			at, f = k, v
		}
	}
	return at, f
}

// piece is a value with its derivatives in two variables.
type piece struct{ f, da, db float64 }

func (p piece) max(q piece) piece {
	if q.f > p.f {
		return q
	}
	return p
}

func planar(f func(a, b float64) piece) adapter.Oracle {
	return func(grad, x []float64) float64 {
		p := f(x[0], x[1])
		grad[0], grad[1] = p.da, p.db
		return p.f
	}
}

func cbQuartic(a, b float64) piece { return piece{a*a*a*a + b*b, 4 * a * a * a, 2 * b} }

func cbSquare(a, b float64) piece { return piece{(2-a)*(2-a) + (2-b)*(2-b), 2*a - 4, 2*b - 4} }

func cbExp(a, b float64) piece {
	e := 2 * math.Exp(b-a)
	return piece{e, -e, e}
}

func cb2(a, b float64) piece {
	return piece{a*a + b*b*b*b, 2 * a, 4 * b * b * b}.max(cbSquare(a, b)).max(cbExp(a, b))
}

func cb3(a, b float64) piece { return cbQuartic(a, b).max(cbSquare(a, b)).max(cbExp(a, b)) }

func dem(a, b float64) piece {
	return piece{5*a + b, 5, 1}.max(piece{b - 5*a, -5, 1}).max(piece{a*a + b*b + 4*b, 2 * a, 2*b + 4})
}

func ql(a, b float64) piece {
	q := a*a + b*b
	return piece{q, 2 * a, 2 * b}.
		max(piece{q + 10*(4-4*a-b), 2*a - 40, 2*b - 10}).
		max(piece{q + 10*(6-a-2*b), 2*a - 10, 2*b - 20})
}

func lq(a, b float64) piece {
	return piece{-a - b, -1, -1}.max(piece{a*a + b*b - 1 - a - b, 2*a - 1, 2*b - 1})
}

func mifflin1(a, b float64) piece {
	return piece{-a, -1, 0}.max(piece{20*(a*a+b*b-1) - a, 40*a - 1, 40 * b})
}

func wolfe(a, b float64) piece {
	if a > math.Abs(b) {
		r := math.Hypot(3*a, 4*b)
		return piece{5 * r, 45 * a / r, 80 * b / r}
	}
	power := math.Pow(min(a, 0), 8)
	return piece{9*a + 16*math.Abs(b) - power*a, 9 - 9*power, math.Copysign(16, b)}
}

// rosenSuzuki is an objective plus ten times its most violated constraint.
func rosenSuzuki(grad, x []float64) float64 {
	type quadratic struct {
		square, linear [4]float64
		constant       float64
	}
	value := func(q quadratic) float64 {
		for i, v := range x {
			q.constant += (q.square[i]*v + q.linear[i]) * v
		}
		return q.constant
	}
	objective := quadratic{[4]float64{1, 1, 2, 1}, [4]float64{-5, -5, -21, 7}, 0}
	constraints := [...]quadratic{
		{},
		{[4]float64{1, 1, 1, 1}, [4]float64{1, -1, 1, -1}, -8},
		{[4]float64{1, 2, 1, 2}, [4]float64{-1, 0, 0, -1}, -10},
		{[4]float64{1, 1, 1, 0}, [4]float64{2, -1, 0, -1}, -5},
	}
	k, violation := largest(len(constraints), func(k int) float64 { return value(constraints[k]) })
	for i, v := range x {
		grad[i] = 2*(objective.square[i]+10*constraints[k].square[i])*v + objective.linear[i] + 10*constraints[k].linear[i]
	}
	return value(objective) + 10*violation
}

// maxQuad is the largest of five quadratics xᵀAx − bᵀx in ten variables.
func maxQuad() adapter.Oracle {
	var a [5][10][10]float64
	var b [5][10]float64
	for k := range a {
		fk := float64(k + 1)
		for i := range a[k] {
			fi := float64(i + 1)
			b[k][i] = math.Exp(fi/fk) * math.Sin(fi*fk)
			a[k][i][i] = fi / 10 * math.Abs(math.Sin(fk))
			for j := range a[k][i] {
				if fj := float64(j + 1); j != i {
					a[k][i][j] = math.Exp(min(fi, fj)/max(fi, fj)) * math.Cos(fi*fj) * math.Sin(fk)
					a[k][i][i] += math.Abs(a[k][i][j])
				}
			}
		}
	}
	return func(grad, x []float64) float64 {
		k, f := largest(len(a), func(k int) (sum float64) {
			for i, v := range x {
				sum += v * (floats.Dot(a[k][i][:], x) - b[k][i])
			}
			return sum
		})
		for i := range grad {
			grad[i] = 2*floats.Dot(a[k][i][:], x) - b[k][i]
		}
		return f
	}
}

func maxAbs(grad, x []float64) float64 {
	k, f := largest(len(x), func(k int) float64 { return math.Abs(x[k]) })
	clear(grad)
	grad[k] = math.Copysign(1, x[k])
	return f
}

func goffin(grad, x []float64) (f float64) {
	k := floats.MaxIdx(x)
	for i, v := range x {
		f += x[k] - v
		grad[i] = -1
	}
	grad[k] += float64(len(x))
	return f
}

// sumHilbert is ‖Hx‖₁ for the Hilbert matrix H.
func sumHilbert(n int) adapter.Oracle {
	h := reciprocals(n)
	return func(grad, x []float64) (f float64) {
		clear(grad)
		for i := range n {
			r := floats.Dot(h[i:i+n], x)
			f += math.Abs(r)
			floats.AddScaled(grad, math.Copysign(1, r), h[i:i+n])
		}
		return f
	}
}
