package bundle

import (
	"math"

	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	// A proof reaches so far along each variable that its steepest slope changes f by
	// this share of f's scale. Otherwise a variable in a tiny unit would pass for level.
	gentleShare = 1
	// It reaches no further than where the rounding in the slopes is this share of the gap.
	doubtShare = 1.0 / 16
	// Scales that differ by less than this factor are left for the metric to learn.
	uneven = 1e4
	// Up to this many variables every slope is looked at, and beyond it one in seeEvery.
	seeAll, seeEvery = 4096, 16
)

// scales gives each variable its own distance, from the slopes seen in it.
type scales struct {
	set    *feasible.Set
	seen   []float64 // The steepest slope in each variable.
	buffer []float64
}

func (s *scales) see(grad []float64, call int) {
	if s.seen == nil {
		s.seen = make([]float64, len(grad))
	} else if len(grad) > seeAll && call%seeEvery != 0 {
		return
	}
	for i, g := range grad {
		if g = math.Abs(g); g > s.seen[i] {
			s.seen[i] = g
		}
	}
}

// reach returns the radius in the unit of variable i, or the way over which its slope
// changes f by the given amount if that is longer.
func (s *scales) reach(i int, c *cut.Sum, radius, change float64) float64 {
	if r := radius * s.set.Unit(i); s.seen[i] == 0 || s.seen[i]*r >= change {
		return r
	}
	return max(radius*s.set.Unit(i), min(runaway, change/max(s.seen[i], c.Doubt[i]/cut.Roundoff(len(s.seen)))))
}

// region returns where the sum of cuts must show the gap. It is valid until the next call.
func (s *scales) region(x []float64, c *cut.Sum, g *goal, gap float64) cut.Region {
	r := cut.Region{Centre: x, Radius: g.radius, Lower: s.set.Box.Lower, Upper: s.set.Box.Upper}
	doubt := doubtShare * gap / math.Sqrt(float64(len(x)))
	for i, v := range x {
		reach := s.reach(i, c, g.radius, gentleShare*g.scale*g.radius/g.reach)
		if reach*c.Doubt[i] > doubt {
			reach = max(math.Abs(v), doubt/c.Doubt[i], 1/runaway)
		}
		if reach != g.radius && r.Scale == nil {
			s.buffer = vec.Sized(s.buffer, len(x))
			r.Scale = s.buffer
			for j := range i {
				r.Scale[j] = 1
			}
		}
		if r.Scale != nil {
			r.Scale[i] = reach / g.radius
		}
	}
	return r
}

// units returns a unit for each variable in which the slopes are of like size. It
// returns those in use if these are not far from them.
func (s *scales) units(x []float64, c *cut.Sum, g *goal, inUse []float64) (units []float64, changed bool) {
	if c.Doubt == nil {
		return inUse, false
	}
	change := g.scale * cut.Roundoff(len(x))
	for i, v := range x {
		change = max(change, c.Doubt[i]*math.Abs(v))
	}
	units = make([]float64, len(x))
	least, most := math.Inf(1), 0.0
	for i := range units {
		units[i] = feasible.PowerOfTwo(min(s.reach(i, c, g.reach, g.scale), change/c.Doubt[i]))
		ratio := units[i]
		if inUse != nil {
			ratio /= inUse[i]
		}
		least, most = min(least, ratio), max(most, ratio)
	}
	if !(most > uneven*least) {
		return inUse, false
	}
	return units, true
}

// steepest returns a sum with the doubt of the steepest slopes seen.
func (s *scales) steepest() *cut.Sum {
	var c cut.Sum
	c.Reset(len(s.seen))
	c.Add(1, s.seen, 0, 0)
	return &c
}
