package stopping

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	// A proof reaches no further along a variable than where the rounding in the slopes
	// makes up this share of the gap.
	doubtShare = 1.0 / 16
	// Units that differ by less than this factor are left for the metric to learn.
	uneven = 1e4
	// Up to seeAll variables every slope is looked at, and beyond that one in seeEvery.
	seeAll, seeEvery = 4096, 16
)

// scales gives each variable its own distance, from the slopes seen in it. With one
// radius for all, a variable in a tiny unit would pass for level, and the rounding of
// one in a huge unit would fill the gap.
type scales struct {
	set    *feasible.Set
	seen   []float64 // The steepest slope in each variable.
	buffer []float64
}

// See takes note of the subgradient of a call.
func (s *scales) See(grad []float64, call int) {
	if s.seen == nil {
		s.seen = make([]float64, len(grad))
	} else if len(grad) > seeAll && call%seeEvery != 0 {
		return
	}
	for i, g := range grad {
		if math.Abs(g) > s.seen[i] {
			s.seen[i] = math.Abs(g)
		}
	}
}

// SeeCancelled takes note that terms of this size for each unit of length cancel along a step.
func (s *scales) SeeCancelled(size float64, step []float64) {
	for i, d := range step {
		if d != 0 {
			s.seen[i] = max(s.seen[i], size)
		}
	}
}

// Seen returns the steepest slope in each variable so far.
func (s *scales) Seen() []float64 { return s.seen }

// reach returns the radius in the unit of variable i or, if that is longer, the way
// over which its steepest slope makes the given change in f. doubt is as in cut.Sum.
func (s *scales) reach(i int, doubt, radius, change float64) float64 {
	radius *= s.set.Unit(i)
	if s.seen[i] == 0 || s.seen[i]*radius >= change {
		return radius
	}
	return max(radius, min(cut.Runaway, change/max(s.seen[i], doubt/cut.Roundoff(len(s.seen)))))
}

// region returns where a certificate must show the gap. It is valid
// until the next call.
func (s *scales) region(x []float64, c *model.Certificate, g Goal, gap float64) cut.Region {
	x = c.Basis.Coordinates(x)
	r := s.set.Ball(x, g.Radius)
	r.Lower, r.Upper = c.Basis.Bounds(r.Lower, r.Upper)
	most := doubtShare * gap / math.Sqrt(float64(len(x)))
	for i, doubt := range c.Doubt {
		reach := s.reach(i, doubt, g.Radius, g.Scale*g.Radius/g.Reach)
		if c.Basis != nil {
			reach = c.Reach[i] * g.Radius / g.Reach
		} else if len(c.Reach) > 0 { // Near the minimum of a smooth loss, every slope seen is gentle.
			reach = min(reach, max(s.set.Unit(i), uneven*c.Reach[i]/g.Reach)*g.Radius)
		}
		if reach*doubt > most {
			reach = max(math.Abs(x[i]), most/doubt, 1/cut.Runaway)
		}
		if reach != g.Radius && r.Scale == nil {
			s.buffer = vec.Sized(s.buffer, len(x))
			r.Scale = s.buffer
			for j := range i {
				r.Scale[j] = 1
			}
		}
		if r.Scale != nil {
			r.Scale[i] = reach / g.Radius
		}
	}
	return r
}

// units returns those in which slopes with these roundings are of like size, or nil if
// the ones in use are not far from them.
func (s *scales) units(x, roundings []float64, g Goal, inUse []float64) []float64 {
	most := g.Scale * cut.Roundoff(len(x))
	for i, doubt := range roundings {
		most = max(most, doubt*math.Abs(x[i]))
	}
	units := make([]float64, len(roundings))
	lowest, highest := math.Inf(1), 0.0
	for i, doubt := range roundings {
		units[i] = feasible.PowerOfTwo(min(s.reach(i, doubt, g.Reach, g.Scale), most/doubt))
		ratio := units[i]
		if inUse != nil {
			ratio /= inUse[i]
		}
		lowest, highest = min(lowest, ratio), max(highest, ratio)
	}
	if !(highest > uneven*lowest) {
		return nil
	}
	return units
}

// UnitsOfSteepest is [Judge.Units] by the steepest slopes seen. Those may be of a
// penalty far from x, so it is for a run that has nothing else to try.
func (s *scales) UnitsOfSteepest(x []float64, g Goal, inUse []float64) []float64 {
	roundings := slices.Clone(s.seen)
	floats.Scale(cut.Roundoff(len(x)), roundings)
	return s.units(x, roundings, g, inUse)
}
