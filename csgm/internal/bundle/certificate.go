package bundle

import (
	"math"

	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/internal/cut"
)

// certificate is a sum of cuts, with where they came from. It is summed from the
// raw slopes, so it is true whatever chose the weights.
type certificate struct {
	cut.Sum
	blur     float64 // How far merging may have moved the slope.
	owed     float64 // What f may have gained by breaking constraints within their tolerance.
	portions []portion
	prices   []price
}

// price is a part of the multiplier of an item of the feasible set.
type price struct {
	item  int
	value float64
}

// evidence is a piece or a wall as a certificate uses it.
type evidence struct {
	slope       []float64
	err         float64
	terms, blur float64
	source      source
	wall        *feasible.Wall
}

func (p *piece) evidence() evidence {
	return evidence{slope: p.slope, err: max(p.err, p.gap+p.excess), terms: p.terms, blur: p.blur, source: p.source}
}

func wallEvidence(w *feasible.Wall, x []float64) evidence {
	return evidence{slope: w.Normal, err: w.Slack(x), terms: w.Terms(x), wall: w}
}

func (c *certificate) reset(n int) {
	c.Reset(n)
	c.owed = 0
	c.blur, c.portions, c.prices = 0, c.portions[:0], c.prices[:0]
}

func (c *certificate) add(weight float64, e evidence) {
	switch w := e.wall; {
	case !(weight > 0):
	case w != nil:
		c.Add(weight*w.Sign, e.slope, e.err*w.Sign, e.terms)
		c.owed += weight * max(0, -e.err)
		c.prices = append(c.prices, price{w.Item, weight * w.Sign / w.Length})
	default:
		c.Add(weight, e.slope, e.err, e.terms)
		c.blur, c.portions = c.blur+weight*e.blur, append(c.portions, portion{e.source, weight})
	}
}

func (c *certificate) gap(r cut.Region, doubt float64) float64 {
	if len(c.portions) == 0 {
		return math.Inf(1)
	}
	return c.Gap(r, doubt) + max(0, doubt)*c.blur*r.Radius
}
