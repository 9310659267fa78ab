package termwise

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/sum"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// A certificate is added up in two stages: first all that is in x, and then the rows, which
// are in the basis. Until Complete, its Doubt holds the sizes of the terms of each slope, and
// its Rounding those of its error.

// addQuadratics adds a multiple of Qx to slope, and the sizes of its terms to sizes if that is not nil.
func (s *Sum) addQuadratics(slope, sizes, x []float64, weight float64) {
	for _, t := range s.Function.Terms() {
		if t.Kind == sum.Quadratic {
			scaled := floats.ScaleTo(make([]float64, len(x)), weight*t.Weight, x)
			if t.A.AddTransposed(slope, scaled); sizes != nil {
				t.A.AddSizes(sizes, scaled)
			}
		}
	}
}

// CertifyPolynomial adds a multiple of the linear terms, and of the tangent of the quadratic ones.
func (s *Sum) CertifyPolynomial(c *model.Certificate, centre *sum.Answer, weight float64) {
	for i, v := range s.Linear {
		c.Slope[i], c.Doubt[i] = c.Slope[i]+weight*v, c.Doubt[i]+math.Abs(weight*v)
	}
	if len(s.quadratics) > 0 {
		s.addQuadratics(c.Slope, c.Doubt, s.Tangent, weight)
		away, curved := floats.SubTo(make([]float64, len(s.Tangent)), centre.X, s.Tangent), make([]float64, len(s.Tangent))
		s.addQuadratics(curved, nil, away, weight)
		c.Error += math.Abs(floats.Dot(away, curved)) / 2
	}
}

// Rebase ends the first stage of a certificate about x.
func (s *Sum) Rebase(c *model.Certificate, x []float64) {
	if c.Basis = s.basis; s.basis != nil {
		c.Rounding += cut.Point{X: x, Grad: c.Doubt}.Magnitude()
		s.basis.Slope(c.Slope, c.Doubt)
	}
}

// Complete ends the second.
func Complete(c *model.Certificate, x cut.Point) {
	n := len(x.X)
	c.Rounding = cut.Allowance(n, c.Rounding+cut.Point{X: c.Basis.Coordinates(x.X), F: x.F, Grad: c.Doubt}.Magnitude())
	floats.Scale(cut.Roundoff(n), c.Doubt)
}

// CertifyRows adds a multiple of a cut of each row or group, with the slopes of the dual
// solution. It first moves any slope that no cut has to the nearest that one has. The caller adds
// the rows of the known terms to the Slope itself.
func (s *Sum) CertifyRows(c *model.Certificate, centre *sum.Answer, weight float64, known ...*sum.Term) {
	u := s.basis.Coordinates(centre.X)
	for k := range s.terms {
		t := &s.terms[k]
		slopes, products := s.Slopes[t.First:][:t.a.Rows], centre.Products[t.First:]
		if s.basis != nil { // These have all their digits.
			products = make([]float64, len(slopes))
			t.a.Mul(products, u)
		}
		var gap, terms float64
		if t.Grouped() {
			gap, terms = t.groupErrors(slopes, products, centre.Values[t.First:])
		} else {
			gap, terms = s.rowErrors(t, slopes, products, centre)
		}
		c.Error, c.Rounding = c.Error+weight*math.Abs(gap), c.Rounding+weight*terms
		if slices.Contains(known, t.Term) {
			t.a.AddSizeBounds(c.Doubt, slopes)
			continue
		}
		if weight != 1 {
			slopes = floats.ScaleTo(make([]float64, len(slopes)), weight, slopes)
		}
		t.a.AddTransposed(c.Slope, slopes)
		t.a.AddSizes(c.Doubt, slopes)
	}
}

// rowErrors returns how far the cuts pass below the values, and the size of the terms of that.
func (s *Sum) rowErrors(t *term, slopes, products []float64, centre *sum.Answer) (gap, terms float64) {
	for i, y := range slopes {
		z, f := products[i], centre.Values[t.First+i]
		var height, size float64
		switch {
		case t.learned >= 0:
			slopes[i], height, size = s.Learned[t.learned].Cut(i, y, z)
			height = min(height, f+math.Abs(slopes[i]*(z-centre.Products[t.First+i])))
		case y == centre.Slopes[t.First+i]: // The cut is the centre's own, however far its kink is.
			gap += y * (centre.Products[t.First+i] - z)
			continue
		default:
			k := t.Kink(i)
			y = min(max(y, k.Lower), k.Upper)
			conjugate := k.Conjugate(y)
			slopes[i], height, size = y, y*(z-k.At)-conjugate, math.Abs(y*k.At)+math.Abs(conjugate)
		}
		gap, terms = gap+(f-height), terms+size+math.Abs(f)
	}
	return gap, terms
}

func (t *term) groupErrors(slopes, products, values []float64) (gap, terms float64) {
	var r []float64
	for from, to := range t.Groups() {
		y := slopes[from:to]
		r = t.Residuals(vec.Sized(r, to-from), products, from)
		conjugate := t.GroupConjugate(y)
		gap += values[from] - (floats.Dot(y, r) - conjugate)
		terms += cut.Point{X: r, F: conjugate, Grad: y}.Magnitude() + math.Abs(values[from])
	}
	return gap, terms
}

// ProductSize returns the norm of the weighted products at the centre and of the data that
// they are set against. A loss with no data changes over a distance of about 1.
func (s *Sum) ProductSize(centre *sum.Answer) float64 {
	square := 0.0
	for _, t := range s.terms {
		for i, z := range centre.Products[t.First:][:t.a.Rows] {
			at := 1.0
			if t.Loss.Data != nil && t.Loss.Role == sum.Places && (s.Held == nil || !s.Held[t.First+i]) {
				at = t.Loss.Data[i]
			}
			square += t.RowWeight(i) * t.RowWeight(i) * (z*z + at*at)
		}
	}
	return math.Sqrt(square)
}
