package proof

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/csgm/internal/master"
	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	// A search leaves out the cuts whose errors are this many times the gap it wants.
	uselessError = 100
	// From one round to the next t grows at most by searchRamp, and to searchOvershoot
	// times the value that would be best if the weights stayed.
	searchRounds, searchRamp, searchOvershoot = 8, 100, 4
	// A round ends after searchPatience passes in a row that gain less than leastGain.
	searchPatience, leastGain = 10, 0.01
	// Least squares take too long from this many variables on.
	polishBelow = 500
)

// Improve is model.Searcher's Search, within about so many multiplications. It returns those
// that it took. It uses no metric, which would hide the parts of the aggregate along
// which it has shrunk. The weights of the last plan must be finite.
//
// Weights that minimise ½t‖p‖² + e also minimise R‖p‖ + e if t = R/‖p‖. Smaller t
// come first, for they are cheap to solve and soon show a search to be hopeless.
func (p *Prover) Improve(c *model.Certificate, x cut.Point, r model.Request, budget int) (work int) {
	radius, want, best := r.Region.Radius, r.Gap, c.Gap(r.Region, cut.Best)
	if !vec.Finite(best) || best == 0 {
		return 0
	}
	useful, t := best, radius*radius/best/searchRamp
	if want > 0 {
		useful = uselessError * want
	}
	p.gather(x, r, useful)
	m := p.finder
	for range searchRounds {
		p.solve(t, radius, want, budget)
		p.other.Reset(p.set.N)
		for k, e := range p.evidence {
			e.addTo(&p.other, p.cuts[k].Weight)
		}
		if gap := p.other.Gap(r.Region, cut.Best); gap < best {
			*c, p.other, best = p.other, *c, gap
		}
		hopeless := want > 0 && t*m.Square/2+m.Error > 2*want*max(1, t*want/radius/radius)
		next := min(searchRamp*t, searchOvershoot*radius/math.Sqrt(m.Square))
		if best <= want || hopeless || m.Work >= budget || !(next > 2*t) {
			break
		}
		t = next
	}
	if want == 0 && p.set.N < polishBelow {
		p.polish(c, r.Region)
	}
	return m.Work
}

// polish tries the weights of a least-squares solver. It is slower than the master
// problem, but does not square the slopes, and so cancels twice as many digits.
func (p *Prover) polish(c *model.Certificate, region cut.Region) {
	slopes, errs, pieces := make([][]float64, len(p.evidence)), make([]float64, len(p.evidence)), 0
	for k, e := range p.evidence {
		slopes[k], errs[k] = p.cuts[k].Image, max(0, e.Error)+cut.Allowance(p.set.N, e.Terms)
		if e.halfSpace == nil {
			pieces++
		} else {
			slopes[k] = floats.ScaleTo(make([]float64, p.set.N), e.halfSpace.Sign, slopes[k])
		}
	}
	p.other.Reset(p.set.N)
	for k, weight := range cut.Weigh(slopes, errs, pieces, region, math.MaxInt, p.set.Yield) {
		p.evidence[k].addTo(&p.other, weight)
	}
	if p.other.Gap(region, cut.Worst) < c.Gap(region, cut.Worst) {
		*c, p.other = p.other, *c
	}
}

// solve stops early once the weights are good enough, or no longer improve.
func (p *Prover) solve(t, radius, want float64, budget int) {
	m := p.finder
	mark, idle := math.Inf(1), 0
	m.Start(t)
	for idle <= searchPatience && m.Improve(t) && m.Work < budget && m.Error+radius*math.Sqrt(m.Square) > want/2 {
		idle++
		if value := t*m.Square/2 + m.Error; value < (1-leastGain)*mark {
			mark, idle = value, 0
		}
	}
}

// gather sets up the search, from the weights of the last step. It leaves out the
// cuts whose errors are too large to be useful.
func (p *Prover) gather(x cut.Point, r model.Request, useful float64) {
	if p.finder == nil {
		p.finder = master.New(p.set.N)
		p.finder.Yield = p.set.Yield
	}
	p.finder.Work, p.evidence, p.cuts = 0, p.evidence[:0], p.cuts[:0]
	add := func(e evidence, c master.Cut) {
		c.Image = e.Slope
		if r.Region.Scale != nil {
			c.Image = floats.MulTo(make([]float64, p.set.N), e.Slope, r.Region.Scale)
		}
		p.evidence, p.cuts = append(p.evidence, e), append(p.cuts, c)
	}
	for _, piece := range p.store.Pieces {
		if e := piece.Evidence(); piece.Weight > 0 || e.Error < useful {
			add(evidence{Evidence: e}, master.Cut{Sign: 1, Piece: true, Error: e.Error, Weight: piece.Weight})
		}
	}
	if r.Deep {
		for e := range p.store.Archived() {
			if e.Error < useful {
				add(evidence{Evidence: e}, master.Cut{Sign: 1, Piece: true, Error: e.Error})
			}
		}
	}
	for _, h := range p.pool.Held {
		if h.Normal != nil {
			e := p.ofHalfSpace(h, x.X)
			add(e, master.Cut{Sign: h.Sign, Error: max(0, e.Error), Weight: h.Weight})
		}
	}
	p.gatherBounds(r.Region)
	p.finder.Load(p.cuts)
}

// gatherBounds adds the bounds that reach into the region.
func (p *Prover) gatherBounds(region cut.Region) {
	for i := range region.Lower {
		below, above := region.Room(i)
		for _, side := range [2]struct{ sign, room float64 }{{-1, below}, {1, above}} {
			if side.room < region.Radius {
				c := master.Cut{Axis: i, Sign: side.sign, Error: side.room}
				if b := p.pool.Bound(i); b != nil && b.Sign == side.sign {
					c.Weight = b.Weight * region.Unit(i)
				}
				p.cuts = append(p.cuts, c)
			}
		}
	}
}
