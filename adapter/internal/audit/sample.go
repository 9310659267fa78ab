package audit

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter/internal/box"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	// A fault is reported once checkWarmUp pairs have been seen.
	checkPairs, checkWarmUp = 300, 24
	// The second point of a pair is from 1 to 10^−checkDecades of the way that
	// the first is from x. Long pairs show a function that is not convex; on
	// short ones no curvature hides a wrong slope.
	checkDecades = 6
	// checkAccuracy is the relative error that a subgradient or a value may have.
	// It is that of a long sum in float32.
	checkAccuracy = 1e-5
)

// Sampler draws points of a box, the same ones every time.
type Sampler struct {
	problem   optimize.Problem
	box       box.Box
	random    *rand.Rand
	variation float64 // Of the values seen.
}

// NewSampler returns the sampler of a problem.
func NewSampler(p optimize.Problem, b box.Box) *Sampler {
	return &Sampler{problem: p, box: b, random: rand.New(rand.NewPCG(1, 2))}
}

// Search returns the first pair around the centre to break the subgradient
// inequality, or nil.
func (s *Sampler) Search(centre cut.Point) *cut.Pair {
	var (
		clashes []cut.Pair
		usable  bool
	)
	for k := range checkPairs {
		a, reach := centre, math.Ldexp(2, -s.random.IntN(8))
		if k%8 != 0 {
			if a, usable = s.near(centre.X, centre.X, reach, false); !usable {
				continue
			}
		}
		b, usable := s.near(a.X, centre.X, reach*math.Pow(10, -checkDecades*s.random.Float64()), k%3 == 0)
		if !usable {
			continue
		}
		s.variation = max(s.variation, math.Abs(a.F-centre.F), math.Abs(b.F-centre.F))
		for _, p := range [2]cut.Pair{{Cut: a, Value: b}, {Cut: b, Value: a}} {
			if s.breaks(p, centre) {
				clashes = append(clashes, p)
			}
		}
		// Only the pairs so far tell how much f varies, and so what is noise.
		if clashes = slices.DeleteFunc(clashes, func(p cut.Pair) bool { return !s.breaks(p, centre) }); k >= checkWarmUp && len(clashes) > 0 {
			break
		}
	}
	if len(clashes) > 0 {
		return &clashes[0]
	}
	return nil
}

func (s *Sampler) breaks(p cut.Pair, centre cut.Point) bool {
	clash := cut.Compare(p.Cut, p.Value).Within(s.variation)
	_, spread := p.Cut.Rise(p.Value.X)
	clash.Over -= cut.HiddenRounding(centre) + checkAccuracy*(spread+clash.Value)
	return clash.Grade() > cut.Noise
}

// near evaluates a random point within reach of from, in the units of sizes. If
// single is set, the two differ in one variable.
func (s *Sampler) near(from, sizes []float64, reach float64, single bool) (p cut.Point, usable bool) {
	y, only := slices.Clone(from), s.random.IntN(len(from))
	for i := range y {
		if single && i != only {
			continue
		}
		lo, hi := s.box.Side(i)
		step := reach * min(max(1, math.Abs(sizes[i])), hi-lo) * (2*s.random.Float64() - 1)
		y[i] += box.Inward(step, y[i], lo, hi)
	}
	return s.Evaluate(y)
}

// Evaluate calls the oracle at x, moved into the box.
func (s *Sampler) Evaluate(x []float64) (p cut.Point, usable bool) {
	s.box.Clip(x)
	// Minimize does not zero grad, so an entry that Grad leaves or adds to is a fault.
	p = cut.Point{X: x, F: s.problem.Func(x), Grad: slices.Repeat([]float64{math.NaN()}, len(x))}
	if vec.Finite(p.F) {
		s.problem.Grad(p.Grad, x)
	}
	return p, vec.Finite(p.F) && vec.InRange(p.Grad)
}
