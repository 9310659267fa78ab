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

// compare sets the newest piece against each of the others, both ways. For a convex
// function none passes above another's value. It returns the worst disagreement that
// is more than noise.
func (s *store) compare(x cut.Point, st *step) (worst float64) {
	y, newest, others := st.trial, st.piece, s.pieces[:len(s.pieces)-1]
	newest.gap = st.gain + newest.rise
	newest.terms += math.Abs(x.F) + newest.spread
	newest.err, newest.away = math.Abs(newest.gap), st.length

	heights, spreads := s.heights(y, others)
	s.concavity *= forgetting
	for k, p := range others {
		value := max(math.Abs(p.value), math.Abs(y.F))
		old := cut.Clash{Over: st.gain - p.gap + p.rise, Terms: st.terms + p.terms + p.spread + math.Abs(x.F), Value: value}
		fresh := cut.Clash{Over: -newest.gap, Terms: newest.terms + p.terms, Value: max(math.Abs(x.F), math.Abs(y.F))}
		if p.at != nil {
			fresh = cut.Clash{Over: heights[k] - p.value, Terms: st.terms + p.terms + spreads[k], Value: value}
		}
		s.refuted = s.refuted || p.inherited && (s.refutes(old) || s.refutes(fresh))
		if over := max(s.weigh(p, old), s.weigh(newest, fresh)); over > 0 {
			if distance := p.distance(y.X, st.length); distance > 0 {
				s.concavity = max(s.concavity, 2*over/distance)
			}
			worst = max(worst, over)
		}
	}
	s.compareArchive(y, st.terms)
	if worst > 0 {
		s.archive.clear() // Its cuts are not compared, and now none can be trusted.
	}
	return worst
}

// heights returns the cut of y at the points of the pieces, if they keep them.
func (s *store) heights(y cut.Point, pieces []*piece) (heights, spreads []float64) {
	if s.lean {
		return nil, nil
	}
	s.rows, s.values = s.rows[:0], vec.Sized(s.values, 2*len(pieces))
	for _, p := range pieces {
		s.rows = append(s.rows, p.at)
	}
	heights, spreads = s.values[:len(pieces)], s.values[len(pieces):]
	kernel.Rises(heights, spreads, s.rows, y.Grad)
	floats.AddConst(y.F-floats.Dot(y.Grad, y.X), heights)
	return heights, spreads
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
