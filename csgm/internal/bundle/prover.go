package bundle

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/csgm/internal/kernel"
	"github.com/nonsmooth/nonsmooth/csgm/internal/master"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	// A search leaves out the cuts whose errors are this many times the gap it wants.
	uselessError = 100
	// From one round to the next t grows at most by searchRamp, and to searchOvershoot
	// times the value that would be best if the weights stayed.
	searchRounds, searchRamp, searchOvershoot = 8, 100, 4
	// A round ends after this many passes in a row that gain less than a hundredth.
	searchPatience = 10
)

// prover keeps the latest certificate, and searches for better ones.
type prover struct {
	*plan
	scales
	best, other certificate
	record      certificate // The best from before a cycle restart,
	recordAt    cut.Point   // and the point that it is about.

	budget   int // Of multiplications for one search.
	finder   *master.Problem
	cuts     []master.Cut // First one for each of evidence, then the bounds.
	evidence []evidence
	values   []float64
}

func (p *prover) ball(x []float64, radius float64) cut.Region {
	return cut.Region{Centre: x, Radius: radius, Lower: p.plan.set.Box.Lower, Upper: p.plan.set.Box.Upper}
}

// adopt makes the certificate from the weights of the last step.
func (p *prover) adopt(x cut.Point) {
	p.best.reset(p.store.n)
	for _, piece := range p.store.pieces {
		p.best.add(piece.Weight, piece.evidence())
	}
	for _, w := range p.fence.Walls {
		if w.Normal != nil && w.Weight > 0 {
			p.best.add(w.Weight, wallEvidence(w, x.X))
		}
	}
}

// keep makes the better of the latest certificate and the record the record.
func (p *prover) keep(x cut.Point, radius float64) {
	if len(p.record.portions) > 0 {
		p.record.Move(p.recordAt, x)
		p.record.Error = math.Abs(p.record.Error)
	}
	if region := p.ball(x.X, radius); p.best.gap(region, cut.Worst) <= p.record.gap(region, cut.Worst) {
		p.best, p.record = p.record, p.best
	}
	p.recordAt.X, p.recordAt.F = append(p.recordAt.X[:0], x.X...), x.F
}

// holds reports whether the certificate shows the gap in its region if rounding is kind,
// the limit if it is as usual, and the limit in a part of the region whatever it is.
func (p *prover) holds(x cut.Point, g *goal, gap float64) bool {
	c := &p.best
	if !(len(c.portions) > 0 && c.Error <= gap && c.owed <= max(g.limit, defaultLimit*max(1, math.Abs(x.F)))) {
		return false
	}
	r := p.scales.region(x.X, &c.Sum, g, gap)
	if !(c.gap(r, cut.Best) <= gap && c.gap(r, cut.Likely) <= g.limit) {
		return false
	}
	r.Radius *= cut.Likely
	return c.gap(r, cut.Worst) <= g.limit
}

// search looks for weights that prove the gap want or, if that is 0, the least gap.
// It uses no metric, which would hide the parts of the aggregate along which it
// has shrunk. It returns the multiplications that it took.
//
// Weights that minimise ½t‖p‖² + e also minimise R‖p‖ + e if t = R/‖p‖. Smaller t
// come first, for they are cheap to solve and soon show a search to be hopeless.
func (p *prover) search(x cut.Point, g *goal, want float64, withArchive bool) (work int) {
	p.adopt(x)
	region, radius := p.region(x.X, &p.best.Sum, g, cmp.Or(want, g.limit)), g.radius
	best := p.best.gap(region, cut.Best)
	if !vec.Finite(best) {
		p.recover()
		p.adopt(x)
		best = p.best.gap(region, cut.Best)
	}
	if !vec.Finite(best) || best == 0 || p.store.lean {
		return 0
	}
	useful := best
	if want > 0 {
		useful = uselessError * want
	}
	p.gather(x, region, useful, withArchive)
	m := p.finder
	t := radius * radius / best * 1e-2
	if want > 0 {
		t = max(t, 1e-8*radius*radius/want)
	}
	for range searchRounds {
		p.solve(t, radius, want)
		p.other.reset(p.store.n)
		for k, e := range p.evidence {
			p.other.add(p.cuts[k].Weight, e)
		}
		if gap := p.other.gap(region, cut.Best); gap < best {
			p.best, p.other, best = p.other, p.best, gap
		}
		hopeless := want > 0 && t*m.Square/2+m.Error > 2*want*max(1, t*want/radius/radius)
		next := min(searchRamp*t, searchOvershoot*radius/math.Sqrt(m.Square))
		if best <= want || hopeless || m.Work >= p.budget || !(next > 2*t) {
			break
		}
		t = next
	}
	if want == 0 && p.store.n < smallFrom {
		p.polish(region)
	}
	return m.Work
}

// polish tries the weights of a least-squares solver. It is slower than the master
// problem, but does not square the slopes, and so cancels twice as many digits.
func (p *prover) polish(region cut.Region) {
	slopes, errs, few := make([][]float64, len(p.evidence)), make([]float64, len(p.evidence)), 0
	for k, e := range p.evidence {
		if slopes[k], errs[k] = p.cuts[k].Image, max(0, e.err)+cut.Allowance(len(e.slope), e.terms); e.wall == nil {
			few++
		} else {
			slopes[k] = floats.ScaleTo(make([]float64, len(e.slope)), e.wall.Sign, slopes[k])
		}
	}
	p.other.reset(p.store.n)
	for k, weight := range cut.Weigh(slopes, errs, few, region, math.MaxInt, p.plan.set.Yield) {
		p.other.add(weight, p.evidence[k])
	}
	if p.other.gap(region, cut.Worst) < p.best.gap(region, cut.Worst) {
		p.best, p.other = p.other, p.best
	}
}

// solve stops early once the weights are good enough, or no longer improve.
func (p *prover) solve(t, radius, want float64) {
	m := p.finder
	mark, idle := math.Inf(1), 0
	for m.Start(t); m.Improve(t) && m.Work < p.budget && m.Error+radius*math.Sqrt(m.Square) > want/2; {
		if value := t*m.Square/2 + m.Error; value < 0.99*mark {
			mark, idle = value, 0
		} else if idle++; idle > searchPatience {
			return
		}
	}
}

// gather sets up the search, from the weights of the last step. It leaves out the
// cuts whose errors are too large to be useful.
func (p *prover) gather(x cut.Point, region cut.Region, useful float64, withArchive bool) {
	if p.finder == nil {
		p.finder = master.New(p.store.n)
		p.finder.Yield = p.plan.set.Yield
	}
	p.finder.Work = 0
	p.evidence, p.cuts = p.evidence[:0], p.cuts[:0]
	for _, piece := range p.store.pieces {
		if e := piece.evidence(); piece.Weight > 0 || e.err < useful {
			p.evidence = append(p.evidence, e)
			p.cuts = append(p.cuts, master.Cut{Image: e.slope, Sign: 1, Piece: true, Error: e.err, Weight: piece.Weight})
		}
	}
	if a := &p.store.archive; withArchive {
		p.values = vec.Sized(p.values, 2*a.count)
		products, spreads := p.values[:a.count], p.values[a.count:]
		kernel.Rises(products, spreads, a.slopes[:a.count], x.X)
		for k, r := range a.records[:a.count] {
			if err := p.store.errorOf(x.F - r.intercept - products[k]); err < useful {
				p.evidence = append(p.evidence, evidence{slope: a.slopes[k], err: err, terms: r.terms + math.Abs(x.F) + spreads[k], source: source(r.call)})
				p.cuts = append(p.cuts, master.Cut{Image: a.slopes[k], Sign: 1, Piece: true, Error: err})
			}
		}
	}
	for _, w := range p.fence.Walls {
		if w.Normal != nil {
			e := wallEvidence(w, x.X)
			p.evidence, p.cuts = append(p.evidence, e), append(p.cuts, master.Cut{Image: w.Normal, Sign: w.Sign, Error: max(0, e.err), Weight: w.Weight})
		}
	}
	if region.Scale != nil {
		for k := range p.cuts {
			p.cuts[k].Image = floats.MulTo(make([]float64, len(x.X)), p.cuts[k].Image, region.Scale)
		}
	}
	for i := range region.Lower {
		below, above := region.Room(i)
		for _, side := range [2]struct{ sign, room float64 }{{-1, below}, {1, above}} {
			if side.room < region.Radius {
				c := master.Cut{Axis: i, Sign: side.sign, Error: side.room}
				if b := p.fence.Bound(i); b != nil && b.Sign == side.sign {
					c.Weight = b.Weight * region.Unit(i)
				}
				p.cuts = append(p.cuts, c)
			}
		}
	}
	p.finder.Load(p.cuts)
}
