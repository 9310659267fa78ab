package store

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/kernel"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// forgetting is what a step leaves of the concavity seen before it, since f may
// be convex where the run now is.
const forgetting = 0.9

// A clash with an earlier run must exceed refutingNoise times the noise to refute it.
const refutingNoise = 4

// compare sets the newest piece against each of the others, both ways. For a convex
// function none passes above another's value. It returns the worst disagreement that
// is more than noise.
func (s *Store) compare(x, y cut.Point, length float64) (worst float64) {
	newest, others := s.Newest(), s.Pieces[:len(s.Pieces)-1]
	gain, terms := x.F-y.F, newest.Terms
	newest.gap = gain + newest.Rise
	newest.Terms += math.Abs(x.F) + newest.Spread
	newest.Err, newest.away = math.Abs(newest.gap), length

	heights, spreads := s.heights(y, others)
	s.concavity *= forgetting
	for k, p := range others {
		value := max(math.Abs(p.value), math.Abs(y.F))
		old := cut.Clash{Over: gain - p.gap + p.Rise, Terms: terms + p.Terms + p.Spread + math.Abs(x.F), Value: value}
		fresh := cut.Clash{Over: -newest.gap, Terms: newest.Terms + p.Terms, Value: max(math.Abs(x.F), math.Abs(y.F))}
		if p.At != nil {
			fresh = cut.Clash{Over: heights[k] - p.value, Terms: terms + p.Terms + spreads[k], Value: value}
		}
		s.refuted = s.refuted || p.inherited && (s.refutes(old) || s.refutes(fresh))
		if over := max(s.weigh(p, old), s.weigh(newest, fresh)); over > 0 {
			if distance := p.distance(y.X, length); distance > 0 {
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

// heights returns the cut of y at the points of the pieces, if they keep them.
func (s *Store) heights(y cut.Point, pieces []*Piece) (heights, spreads []float64) {
	if !s.size.Points {
		return nil, nil
	}
	s.rows, s.values = s.rows[:0], vec.Sized(s.values, 2*len(pieces))
	for _, p := range pieces {
		s.rows = append(s.rows, p.At)
	}
	heights, spreads = s.values[:len(pieces)], s.values[len(pieces):]
	kernel.Rises(heights, spreads, s.rows, y.Grad)
	floats.AddConst(y.F-floats.Dot(y.Grad, y.X), heights)
	return heights, spreads
}

// weigh charges a clash to a piece, and returns its size unless it is noise.
func (s *Store) weigh(p *Piece, c cut.Clash) float64 {
	if c.Grade() > cut.Sound {
		s.worst = max(s.worst, c.Over)
	}
	c.Over -= 2 * s.oracleError
	grade := c.Grade()
	if grade == cut.Sound {
		return 0
	}
	p.excess = max(p.excess, c.Over)
	if grade == cut.Noise {
		s.noise = max(s.noise, c.Noise())
		return 0
	}
	return c.Over
}

// refutes reports whether a clash with an earlier run shows that f has changed.
func (s *Store) refutes(c cut.Clash) bool {
	c.Over, c.Value = c.Over-2*s.oracleError-refutingNoise*s.noise*c.Value, 0
	return c.Grade() > cut.Noise
}

// compareArchive sets a value against the archived cuts of earlier runs.
func (s *Store) compareArchive(y cut.Point, terms float64) {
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
