package adapter

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/optimize"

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

// CheckSubgradient tests p.Grad against p.Func for a function that is meant to
// be convex. Unlike finite differences, it works at kinks.
//
// It samples the subgradient inequality on 300 pairs of points, the same ones
// every time: at x and around it, up to 4·max(1, |xᵢ|) away in each variable.
// It stays within the bounds, which are as in [Options], and skips points where
// the value is not finite. It allows for rounding, down to that of float32.
//
// The error is a *[InequalityError] that holds the first pair to fail, or says why x
// or the bounds cannot be used. A nil error is evidence and no proof: a fault
// in a piece of the function that no sample meets goes unseen.
func CheckSubgradient(p optimize.Problem, x, lower, upper []float64) error {
	if p.Func == nil || p.Grad == nil || len(x) == 0 || !inRange(x) {
		return fmt.Errorf("%w: CheckSubgradient needs Func, Grad and a finite x that is not empty", ErrSetting)
	}
	box, err := newBox(lower, upper, len(x))
	if err != nil {
		return err
	}
	s := sampler{problem: p, box: box, random: rand.New(rand.NewPCG(1, 2))}
	centre, usable := s.evaluate(slices.Clone(x))
	if !usable {
		return fmt.Errorf("nonsmooth: the oracle must give a value at x and set every entry of grad: %w", startError(&centre))
	}
	var clashes []pair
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
		for _, p := range [2]pair{{a, b}, {b, a}} {
			if s.breaks(p, centre) {
				clashes = append(clashes, p)
			}
		}
		// Only the pairs so far tell how much f varies, and so what is noise.
		if clashes = slices.DeleteFunc(clashes, func(p pair) bool { return !s.breaks(p, centre) }); k >= checkWarmUp && len(clashes) > 0 {
			break
		}
	}
	if len(clashes) > 0 {
		return broken(clashes[0].cut, clashes[0].value)
	}
	return nil
}

// pair is a cut and a value that it should not pass above.
type pair struct{ cut, value Point }

func (s sampler) breaks(p pair, centre Point) bool {
	clash := cut.Compare(cut.Point(p.cut), cut.Point(p.value)).Within(s.variation)
	_, spread := cut.Point(p.cut).Rise(p.value.X)
	clash.Over -= hiddenRounding(centre) + checkAccuracy*(spread+clash.Value)
	return clash.Grade() > cut.Noise
}

type sampler struct {
	problem   optimize.Problem
	box       Box
	random    *rand.Rand
	variation float64 // Of the values seen.
}

// near evaluates a random point within reach of from, in the units of sizes. If
// single is set, the two differ in one variable.
func (s sampler) near(from, sizes []float64, reach float64, single bool) (p Point, usable bool) {
	y, only := slices.Clone(from), s.random.IntN(len(from))
	for i := range y {
		if single && i != only {
			continue
		}
		lo, hi := s.box.side(i)
		step := reach * min(max(1, math.Abs(sizes[i])), hi-lo) * (2*s.random.Float64() - 1)
		y[i] += inward(step, y[i], lo, hi)
	}
	return s.evaluate(y)
}

func (s sampler) evaluate(x []float64) (p Point, usable bool) {
	s.box.Clip(x)
	// Minimize does not zero grad, so an entry that Grad leaves or adds to is a fault.
	p = Point{X: x, F: s.problem.Func(x), Grad: slices.Repeat([]float64{math.NaN()}, len(x))}
	s.problem.Grad(p.Grad, x)
	return p, vec.Finite(p.F) && inRange(p.Grad)
}
