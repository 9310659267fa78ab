package sparse

import (
	"slices"

	"github.com/nonsmooth/nonsmooth/csgm/internal/cuts"
	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/csgm/internal/program"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/sum"
)

// Certify implements model.Model.
func (m *Model) Certify(c *model.Certificate, x cut.Point) { m.program.Certify(c, x, m.centre()) }

// CertifyLevel implements model.Model.
func (m *Model) CertifyLevel(c *model.Certificate, p cut.Point, call int) {
	c.Reset(m.set.N)
	c.Add(1, p.Grad, 0, p.Magnitude())
	c.Portions = append(c.Portions, model.Portion{Block: program.ExactPart})
	for k := range m.program.Blocks {
		c.Portions = append(c.Portions, model.Portion{Source: call, Weight: 1, Block: k})
	}
	if a := m.latest(); a != nil {
		c.Slopes = append(c.Slopes, a.Slopes...)
		c.AddSolutions(0, 1, m.reader.Solutions(call))
	}
}

// Explain implements model.Model.
func (m *Model) Explain(c *model.Certificate) model.Explanation {
	e := model.Explanation{Contradiction: m.contradictions.Worst}
	if len(c.Portions) == 0 {
		return e
	}
	byBlock := make([][]model.Portion, len(m.program.Blocks))
	for _, p := range c.Portions {
		if p.Block != program.ExactPart {
			byBlock[p.Block] = append(byBlock[p.Block], p)
		}
	}
	var calls [][]int
	var weights [][]float64
	for k, b := range m.program.Blocks {
		e.Calls, e.Weights = nil, nil
		for _, p := range cuts.SumByCall(byBlock[k]) {
			e.Calls, e.Weights = append(e.Calls, p.Source), append(e.Weights, p.Weight)
		}
		for range b.Members {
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
