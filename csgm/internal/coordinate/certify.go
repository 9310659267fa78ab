package coordinate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/csgm/internal/termwise"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/sum"
)

// The slopes of the table come from the model. Those of the penalties are then chosen to cancel
// them, which a ridge always can. Where a kink or a norm cannot, all the table's slopes may be
// scaled down until it can, which leaves no slope at all, and so proves the gap everywhere.

// tableGradient sets the gradient from that of an answer, which saves a pass.
func (m *Model) tableGradient(a *sum.Answer) {
	for j, g := range a.Grad {
		m.gradient[j] = g - m.polynomialSlope(j, a.X[j])
	}
	terms := m.reader.Function.Terms()
	for k := range terms {
		if t := &terms[k]; t.HasRows() && !m.Table.has(t) {
			t.A.AddTransposed(m.gradient, floats.ScaleTo(make([]float64, t.A.Rows), -1, a.Slopes[t.First:][:t.A.Rows]))
		}
	}
}

// polynomialSlope returns that of the linear and quadratic terms in variable j.
func (m *Model) polynomialSlope(j int, x float64) float64 {
	return m.terms.Linear[j] + m.diagonal[j]*x
}

// judgeDuals returns the gap that the better certificate proves, as a share of the target gap.
func (m *Model) judgeDuals(x cut.Point, judge model.Judge) float64 {
	best, scaled := math.Inf(1), true
	for _, m.scaled = range []bool{true, false} {
		m.certify(&m.certificate, x)
		if share := judge.Share(&m.certificate, x); share < best {
			best, scaled = share, m.scaled
		}
		if best <= 1 || m.shrinkage() == 1 {
			break
		}
	}
	m.scaled, m.certified = scaled, best <= 1
	return best
}

// Certify implements model.Model.
func (m *Model) Certify(c *model.Certificate, x cut.Point) {
	if m.certified {
		*c, m.certificate, m.certified = m.certificate, *c, false
		return
	}
	m.certify(c, x)
}

func (m *Model) certify(c *model.Certificate, x cut.Point) {
	centre := m.reader.Centre
	m.terms.Restart(centre)
	m.dualSlopes = append(m.dualSlopes[:0], m.rowSlopes...)
	slopes, gradient := m.dualSlopes, slices.Clone(m.gradient)
	if d, isDual := m.form.(*dual); isDual || !m.called {
		if isDual {
			d.balance(slopes)
		}
		m.a.SharedTransposed(gradient, slopes)
	}
	if m.scaled && !m.Dual {
		factor := m.shrinkage()
		floats.Scale(factor, slopes)
		floats.Scale(factor, gradient)
	}
	m.Table.scatter(m.terms.Slopes, slopes)
	m.cancel(gradient, x.X)
	c.Reset(m.set.N)
	c.Portions = append(c.Portions, model.Portion{})
	m.terms.CertifyPolynomial(c, centre, 1)
	floats.Add(c.Slope, gradient)
	m.terms.CertifyRows(c, centre, 1, m.Table...)
	c.Error += m.valley(c, x.X)
	termwise.Complete(c, x)
	c.Slopes = append(c.Slopes, m.terms.Slopes...)
}

// shrinkage returns the factor on the table's slopes at which every kink and norm can cancel them.
func (m *Model) shrinkage() float64 {
	factor := 1.0
	for j, g := range m.gradient {
		if c := &m.variables[j]; c.ridge > 0 || c.left == c.right {
			continue
		} else if room := -c.cost - c.left; g > room && room > 0 && c.x > c.lower {
			factor = min(factor, room/g)
		} else if room := -c.cost - c.right; g < room && room < 0 && c.x < c.upper {
			factor = min(factor, room/g)
		}
	}
	for _, n := range m.norms {
		square := 0.0
		for _, j := range n.variables {
			if m.variables[j].ridge == 0 {
				square += m.gradient[j] * m.gradient[j]
			}
		}
		factor = min(factor, n.weight/math.Sqrt(square))
	}
	return factor
}

// cancel sets the dual solution of the penalties, against the gradient of the table.
func (m *Model) cancel(gradient, x []float64) {
	slopes := m.terms.Slopes
	left := make([]float64, len(x)) // What is left of each slope.
	for j := range m.variables {
		c := &m.variables[j]
		left[j] = gradient[j] + c.cost + c.ridge*x[j]
		if k := m.kinks[j]; k.entry != 0 && (c.ridge == 0 || x[j] == c.at) {
			slopes[k.row] = min(max(-left[j], c.left), c.right) / k.entry
		}
		left[j] += slopes[m.kinks[j].row] * m.kinks[j].entry
	}
	for _, n := range m.norms {
		length := 0.0
		for _, j := range n.variables {
			length = math.Hypot(length, left[j])
		}
		for k, j := range n.variables {
			own := -left[j] * min(1, n.weight/length)
			slopes[n.firstRow+k], left[j] = own*n.scale/n.weight, left[j]+own
		}
	}
	for j := range m.variables {
		if c := &m.variables[j]; c.ridge > 0 { // Both kinds of ridge are cut at the same point.
			step := c.clip(x[j]-left[j]/c.ridge) - x[j]
			m.terms.Tangent[j] += step
			if r := m.ridges[j]; r.entry != 0 {
				slopes[r.row] += step * (c.ridge - m.diagonal[j]) / r.entry
			}
		}
	}
}

// valley returns what the slope of a lone intercept adds to a gap. Beside columns that are not
// centred it has to make up for all that the other variables may move.
func (m *Model) valley(c *model.Certificate, x []float64) (gap float64) {
	squares := m.a.Squares()
	if len(m.Unpenalised) != 1 || squares[m.Unpenalised[0]] == 0 {
		return 0
	}
	i, reach := m.Unpenalised[0], 0.0
	for j, square := range squares {
		reach += square * x[j] * x[j]
	}
	if v := &m.variables[i]; x[i] <= v.lower && c.Slope[i] > 0 || x[i] >= v.upper && c.Slope[i] < 0 {
		return 0
	}
	return math.Abs(c.Slope[i]) * math.Sqrt(reach/squares[i])
}

// CertifyLevel implements model.Model.
func (m *Model) CertifyLevel(c *model.Certificate, p cut.Point, _ int) {
	c.Reset(m.set.N)
	c.Add(1, p.Grad, 0, p.Magnitude())
	c.Portions, c.Slopes = append(c.Portions, model.Portion{}), append(c.Slopes, m.reader.Latest.Slopes...)
}

// Explain implements model.Model.
func (m *Model) Explain(c *model.Certificate) (e model.Explanation) {
	if len(c.Portions) > 0 {
		e.Terms = model.SplitSlopes(m.reader.Function, slices.Clone(c.Slopes))
	}
	return e
}
