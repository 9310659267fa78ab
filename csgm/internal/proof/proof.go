// Package proof makes certificates from a store of cuts and the half-spaces beside it,
// and searches for the weights that prove the most.
package proof

import (
	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/csgm/internal/halfspace"
	"github.com/nonsmooth/nonsmooth/csgm/internal/master"
	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/csgm/internal/store"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/sum"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// Prover is the part of a model.Model that deals in certificates, for a model whose
// cuts are in a store. It only reads the store and the pool.
type Prover struct {
	set   *feasible.Set
	store *store.Store
	pool  *halfspace.Pool

	other    model.Certificate
	finder   *master.Problem
	cuts     []master.Cut // First one for each of evidence, then the bounds.
	evidence []evidence
}

// New returns the prover for a model with these parts.
func New(set *feasible.Set, s *store.Store, pool *halfspace.Pool) Prover {
	return Prover{set: set, store: s, pool: pool}
}

// KeepSolutions has every cut keep those that the blocks gave at its call.
func (p *Prover) KeepSolutions(at func(call int) sum.Solutions) { p.store.Solutions = at }

// evidence is a cut of f or, if it has one, a half-space with its slack as the error.
type evidence struct {
	store.Evidence
	halfSpace *halfspace.HalfSpace
}

func (p *Prover) ofHalfSpace(h *halfspace.HalfSpace, x []float64) evidence {
	return evidence{store.Evidence{Slope: h.Normal, Error: h.Slack(x) + p.set.Items[h.Item].Margin/h.Length, Terms: h.Terms(x)}, h}
}

func (e evidence) addTo(c *model.Certificate, weight float64) {
	switch h := e.halfSpace; {
	case !(weight > 0):
	case h != nil:
		c.Add(weight*h.Sign, e.Slope, e.Error*h.Sign, e.Terms)
		c.Owed += weight * max(0, -e.Error)
		c.Prices = append(c.Prices, model.Price{Item: h.Item, Value: weight * h.Sign / h.Length})
	default:
		c.Add(weight, e.Slope, e.Error, e.Terms)
		c.Blur += weight * e.Blur
		c.AddSolutions(0, weight, e.Solutions)
		c.Portions = append(c.Portions, model.Portion{Source: e.Source, Weight: weight})
	}
}

// Certify implements model.Model.
func (p *Prover) Certify(c *model.Certificate, x cut.Point) {
	c.Reset(p.set.N)
	for _, piece := range p.store.Pieces {
		evidence{Evidence: piece.Evidence()}.addTo(c, piece.Weight)
	}
	for _, h := range p.pool.Held {
		if h.Normal != nil && h.Weight > 0 {
			p.ofHalfSpace(h, x.X).addTo(c, h.Weight)
		}
	}
}

// CertifyLevel implements model.Model.
func (p *Prover) CertifyLevel(c *model.Certificate, at cut.Point, call int) {
	c.Reset(p.set.N)
	evidence{Evidence: store.Evidence{Slope: at.Grad, Terms: at.Magnitude(), Source: call, Solutions: p.store.Solutions(call)}}.addTo(c, 1)
}

// FarPoint implements model.Checker.
func (p *Prover) FarPoint(x cut.Point) (far []float64, kept bool) {
	most := 0.0
	for _, piece := range p.store.Pieces {
		if piece.Weight > 0 && piece.At != nil {
			if reliance := piece.Weight * vec.SquaredDistance(piece.At, x.X); reliance > most {
				far, most = piece.At, reliance
			}
		}
	}
	return far, p.store.Size().Points
}

// Explain implements model.Model.
func (p *Prover) Explain(c *model.Certificate) model.Explanation { return p.store.Explain(c) }
