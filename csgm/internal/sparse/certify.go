package sparse

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/sum"
)

// exactPart is the Block of the portion that stands for all terms but the blocks.
const exactPart = -1

// Certify implements model.Model. While it adds the terms up, the certificate's Doubt
// holds the sizes of the terms of each slope.
func (m *Model) Certify(c *model.Certificate, x cut.Point) {
	n := m.set.N
	c.Reset(n)
	c.Portions, c.Slopes = append(c.Portions, model.Portion{Block: exactPart}), append(c.Slopes, m.duals.slopes...)
	terms := math.Abs(x.F)
	for i, v := range m.linear {
		c.Slope[i], c.Doubt[i] = v, math.Abs(v)
	}
	if m.q != nil { // The quadratic part lies above its tangent at any point.
		m.q.AddTransposed(c.Slope, m.duals.tangent)
		m.q.AddSizes(c.Doubt, m.duals.tangent)
		away := floats.SubTo(m.master.scratch, x.X, m.duals.tangent)
		m.q.Mul(m.curved, away)
		c.Error += math.Abs(floats.Dot(away, m.curved)) / 2
	}
	for k := range m.rows {
		terms += m.rows[k].certify(c, m.centre())
	}
	for k, b := range m.blocks {
		terms += b.certify(c, k)
	}
	terms += m.master.constraints.certify(c, x.X)
	c.Rounding = cut.Allowance(n, terms+cut.Point{X: x.X, Grad: c.Doubt}.Magnitude())
	floats.Scale(cut.Roundoff(n), c.Doubt)
}

// CertifyLevel implements model.Model.
func (m *Model) CertifyLevel(c *model.Certificate, p cut.Point, call int) {
	c.Reset(m.set.N)
	c.Add(1, p.Grad, 0, p.Magnitude())
	c.Portions = append(c.Portions, model.Portion{Block: exactPart})
	for k := range m.blocks {
		c.Portions = append(c.Portions, model.Portion{Source: call, Weight: 1, Block: k})
	}
	if a := m.latest(); a != nil {
		c.Slopes = append(c.Slopes, a.Slopes...)
	}
}

// Explain implements model.Model.
func (m *Model) Explain(c *model.Certificate) model.Explanation {
	e := model.Explanation{Contradiction: m.doubts.worst}
	if len(c.Portions) == 0 {
		return e
	}
	byBlock := make([][]model.Portion, len(m.blocks))
	for _, p := range c.Portions {
		if p.Block != exactPart {
			byBlock[p.Block] = append(byBlock[p.Block], p)
		}
	}
	var calls [][]int
	var weights [][]float64
	for k, b := range m.blocks {
		e.Calls, e.Weights = nil, nil
		for _, p := range sumByCall(byBlock[k]) {
			e.Calls, e.Weights = append(e.Calls, p.Source), append(e.Weights, p.Weight)
		}
		for range b.members {
			calls, weights = append(calls, e.Calls), append(weights, e.Weights)
		}
	}
	if m.reader == nil {
		return e
	}
	e.Calls, e.Weights, e.Terms = nil, nil, model.SplitSlopes(m.reader.Function, slices.Clone(c.Slopes))
	for k, t := range m.reader.Function.Terms() {
		if t.Kind == sum.Blocks {
			e.Terms[k].Calls, e.Terms[k].Weights = calls[t.First:][:len(t.Vars)], weights[t.First:][:len(t.Vars)]
		}
	}
	return e
}
