package sparse

import (
	"cmp"
	"iter"
	"maps"
	"slices"

	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/internal/cut"
)

const (
	// A projection starts with a gap of coldGap times the squared distance to the broken rows.
	coldGap = 1e6
	// The search for the least violation stops at this share of that distance.
	leastViolation = 1e-13
)

// projector finds a feasible point near a given one, in a metric that balances the rows.
// If that fails it minimises the sum of the distances from the rows, which is always
// possible, and gives either a feasible point or the multipliers of a conflict.
type projector struct {
	*master
	failedFrom []float64
	suspects   [][]feasible.Term
}

// NewProjector returns a projector whose problems take at most maxBytes.
func NewProjector(set *feasible.Set, maxBytes float64) feasible.Projector {
	p := &projector{master: newMaster(set, maxBytes)}
	p.setMetric(p.constraints.balance())
	return p
}

// Approach implements feasible.Projector. The solver's own shift does what give would.
func (p *projector) Approach(y, from []float64, _, _ float64) bool {
	if slices.Equal(from, p.failedFrom) {
		return false
	}
	p.suspects = nil
	c, withMargins := &p.constraints, true
	c.separate(from, nil)
	clear(c.margins)
	for range maxRounds {
		if c.update() || p.layout == nil {
			p.layOut(nil, nil, 0)
		}
		switch {
		case !p.fits():
			return false
		case p.againIfThin(func() bool { return p.nearest(y, from) }):
		case len(c.margins) > 0: // They may have left no room.
			withMargins = false
			clear(c.margins)
			continue
		case !p.leastOutside(y, from):
			p.failedFrom = slices.Clone(from)
			return false
		}
		if !p.set.Yield() || !c.separate(y, nil) {
			break
		}
		if !withMargins {
			clear(c.margins)
		}
	}
	return true
}

// Suspects implements feasible.Projector.
func (p *projector) Suspects() iter.Seq[[]feasible.Term] {
	return func(yield func([]feasible.Term) bool) {
		for _, terms := range slices.Backward(p.suspects) {
			if !yield(terms) {
				return
			}
		}
		if terms, means := p.constraints.terms(), p.constraints.means(); len(means) > 0 {
			for _, item := range slices.Sorted(maps.Keys(means)) {
				terms = append(terms, p.set.Surround(item, means[item].point, means[item].total)...)
			}
			yield(terms)
		}
	}
}

func (p *projector) suspect() {
	p.readMultipliers()
	p.suspects = append(p.suspects, p.constraints.terms())
}

// nearest reports whether it has set y to a point that meets the rows.
func (p *projector) nearest(y, from []float64) bool {
	p.begin(from)
	p.load(from, false)
	s, outside := p.solver, p.outside
	s.Start(coldGap*outside*outside, 1)
	for gains := (progress{}); s.Step(0); {
		excess, want := p.point(y, from, s.Z), predictedShare*s.Length*s.Length
		if s.Gap <= want && p.settle(y, from, excess) {
			p.readMultipliers()
			return true
		}
		if !gains.goesOn(max(s.Gap, predictedShare*want), max(excess, feasible.Tolerance), max(s.Broken, leastViolation*outside)) {
			break
		}
	}
	p.suspect()
	return false
}

// settle reports whether y, which breaks a row by the given share, is or can be made feasible.
func (p *projector) settle(y, from []float64, excess float64) bool {
	if excess <= feasible.Tolerance {
		return true
	}
	if !p.nearlyFeasible() {
		return false
	}
	_, ok := p.snap(y, from)
	return ok
}

// leastOutside is nearest by way of the least sum of distances.
func (p *projector) leastOutside(y, from []float64) bool {
	p.begin(from)
	p.load(from, true)
	s, slope := p.solver, p.slope
	usual := max(s.Base()/cmp.Or(slope, 1), p.problem.Size)
	s.Start(wideGap*s.Base(), usual/cmp.Or(slope, 1))
	s.SetT(s.T() * cut.Runaway) // The multipliers must cancel with no help from the proximal term.
	for gains := (progress{}); s.Step(0); {
		excess, left := p.point(y, from, s.Z), s.Base()+s.Value
		if (excess <= feasible.Tolerance || left < mendable*s.Base()) && p.settle(y, from, excess) {
			return true
		}
		if s.Gap < leastViolation*left || !gains.goesOn(s.Gap, s.Unsettled) {
			break
		}
	}
	p.suspect()
	return false
}
