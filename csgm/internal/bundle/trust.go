package bundle

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/csgm/internal/kernel"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// forgetting is what a step leaves of the concavity seen before it, since f may
// be convex where the run now is.
const forgetting = 0.9

// compare sets the newest piece, made at y, against each of the others, both
// ways. For a convex function none passes above another's value. It returns the
// worst disagreement that is more than noise.
func (s *store) compare(x, y cut.Point) (worst float64) {
	last := len(s.pieces) - 1
	newest, others := s.pieces[last], s.pieces[:last]
	terms, gain := newest.terms, x.F-y.F
	newest.gap = gain + newest.rise
	newest.terms += math.Abs(x.F) + newest.spread
	newest.err = math.Abs(newest.gap)

	s.rows, s.values = s.rows[:0], vec.Sized(s.values, 2*last)
	for _, p := range others {
		s.rows = append(s.rows, p.at)
	}
	products, spreads := s.values[:last], s.values[last:]
	kernel.Rises(products, spreads, s.rows, y.Grad)
	intercept := y.F - floats.Dot(y.Grad, y.X)

	s.concavity *= forgetting
	for k, p := range others {
		value := max(math.Abs(p.value), math.Abs(y.F))
		old := cut.Clash{Over: gain - p.gap + p.rise, Terms: terms + p.terms + p.spread + math.Abs(x.F), Value: value}
		fresh := cut.Clash{Over: intercept + products[k] - p.value, Terms: terms + p.terms + spreads[k], Value: value}
		s.refuted = s.refuted || p.inherited && (s.refutes(old) || s.refutes(fresh))
		if over := max(s.weigh(p, old), s.weigh(newest, fresh)); over > 0 {
			if distance := vec.SquaredDistance(p.at, y.X); distance > 0 {
				s.concavity = max(s.concavity, 2*over/distance)
			}
			worst = max(worst, over)
		}
	}
	s.compareArchive(y, terms)
	if worst > 0 {
		s.archive.clear() // Its cuts are not compared, and now none can be trusted.
	}
	return worst
}

// weigh charges a clash to a piece, and returns its size unless it is noise.
func (s *store) weigh(p *piece, c cut.Clash) float64 {
	if c.Grade() > cut.Sound {
		s.worst = max(s.worst, c.Over)
	}
	c.Over -= 2 * s.oracleError
	grade := c.Grade()
	if grade == cut.Sound {
		return 0
	}
	if p.excess = max(p.excess, c.Over); grade == cut.Noise {
		s.noise = max(s.noise, c.Noise())
		return 0
	}
	return c.Over
}

// refutes reports whether a clash with an earlier run shows that f has changed.
func (s *store) refutes(c cut.Clash) bool {
	c.Over, c.Value = c.Over-2*s.oracleError-noiseMargin*s.noise*c.Value, 0
	return c.Grade() > cut.Noise
}

// compareArchive sets a value against the archived cuts of earlier runs.
func (s *store) compareArchive(y cut.Point, terms float64) {
	a := &s.archive
	if s.inherited == 0 {
		return
	}
	for k, r := range a.records[:a.count] {
		if r.call <= s.inherited && !s.refuted {
			s.refuted = s.refutes(cut.Clash{Over: r.intercept + floats.Dot(a.slopes[k], y.X) - y.F, Terms: r.terms + terms, Value: math.Abs(y.F)})
		}
	}
}
