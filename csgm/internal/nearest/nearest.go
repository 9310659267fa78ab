// Package nearest finds a feasible point near a given one, by the interior-point method in a
// metric that balances the rows. If that fails it minimises the sum of the distances from the
// constraints, which is always possible, and gives either a feasible point or the multipliers
// of a conflict.
package nearest

import (
	"cmp"
	"iter"
	"slices"

	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/csgm/internal/kkt"
	"github.com/nonsmooth/nonsmooth/csgm/internal/program"
	"github.com/nonsmooth/nonsmooth/internal/cut"
)

// A projection starts with a gap of coldGap times the squared distance to the broken rows.
const coldGap = program.WideGap * program.WideGap

type projector struct {
	*program.Program
	set        *feasible.Set
	failedFrom []float64
	suspects   [][]feasible.Term
}

// New returns a projector whose problems keep within a budget.
func New(set *feasible.Set, budget kkt.Budget) feasible.Projector {
	p := &projector{Program: program.New(set, nil, budget), set: set}
	p.SetMetric(nil)
	return p
}

// Approach implements feasible.Projector. The solver's own regularisation does what give would.
func (p *projector) Approach(y, from []float64, _, _ float64) bool {
	if slices.Equal(from, p.failedFrom) {
		return false
	}
	p.suspects = nil
	p.Separate(from, nil)
	p.ClearMargins()
	withMargins := true
	for range program.MaxRounds {
		switch {
		case !p.Describe(from, nil, false):
			return false
		case p.nearest(y, from) || p.Lighten() && p.nearest(y, from):
		case p.HasMargins(): // They may have left no room.
			withMargins = false
			p.ClearMargins()
			continue
		case !p.Describe(from, nil, true) || !p.leastOutside(y, from):
			p.failedFrom = slices.Clone(from)
			return false
		}
		if !p.set.Yield() || !p.Separate(y, nil) {
			break
		}
		if !withMargins {
			p.ClearMargins()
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
		if last := len(p.suspects) - 1; last >= 0 && p.set.Curved() {
			yield(slices.Concat(p.suspects[last], p.Surround()))
		}
	}
}

func (p *projector) suspect(from []float64) {
	p.ReadDuals(from)
	p.suspects = append(p.suspects, p.Conflict(from))
}

// nearest reports whether it has set y to a point that meets the constraints.
func (p *projector) nearest(y, from []float64) bool {
	s, outside := p.Solver, p.Origin.Outside
	s.Start(coldGap*outside*outside, 1)
	for gains := (program.Progress{}); s.Step(0); {
		excess, want := p.Point(y, from, s.Z), program.StepShare*s.Length*s.Length
		if s.Gap <= want && p.settle(y, from, excess) {
			p.ReadDuals(from)
			return true
		}
		if !gains.GoesOn(max(s.Gap, program.StepShare*want), max(excess, feasible.Tolerance), max(s.Infeasibility, feasible.Rounding*outside)) {
			break
		}
	}
	p.suspect(from)
	return false
}

// settle reports whether y, which breaks a constraint by the given share, is or can be made feasible.
func (p *projector) settle(y, from []float64, excess float64) bool {
	if excess <= feasible.Tolerance || !p.NearlyFeasible() {
		return excess <= feasible.Tolerance
	}
	for face := range p.Solver.Faces() {
		if p.FacePoint(y, from, face.D) <= feasible.Tolerance {
			return true
		}
	}
	return false
}

// leastOutside is nearest by way of the least sum of distances.
func (p *projector) leastOutside(y, from []float64) bool {
	s, base, slope := p.Solver, p.Origin.Base, cmp.Or(p.Origin.Slope, 1)
	s.Start(program.WideGap*base, max(base/slope, p.Problem.Size)/slope)
	s.SetT(s.T() * cut.Runaway) // The multipliers must cancel with no help from the proximal term.
	for gains := (program.Progress{}); s.Step(0); {
		excess, left := p.Point(y, from, s.Z), base+s.Value
		if (excess <= feasible.Tolerance || left < program.Mendable*base) && p.settle(y, from, excess) {
			return true
		}
		if s.Gap < feasible.Rounding*left || !gains.GoesOn(s.Gap, s.DualResidual) {
			break
		}
	}
	p.suspect(from)
	return false
}
