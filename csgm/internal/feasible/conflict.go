package feasible

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/internal/cut"
)

const (
	// Coefficients below this share are meant to be 0, and are made so by sharpen. It
	// is also the share of its weight below which a row that sharpen shrinks is dropped.
	nearlyCancelled = 1e-6
	// sharpenings bounds the rounds of that, each of which gains up to ten digits.
	sharpenings = 8
	// pullEntries bounds the numbers that one round keeps.
	pullEntries = 1 << 20
	// maxNamed constraints are listed in an error.
	maxNamed = 8
)

// Term is a row, or a cut of a convex constraint, with a multiplier: positive for
// its upper limit, and negative for its lower one.
type Term struct {
	Row    *Item
	Weight float64
}

// limit returns the weight times the limit on its side.
func (t Term) limit() float64 {
	if t.Weight < 0 {
		return t.Weight * t.Row.Lower
	}
	return t.Weight * (t.Row.Upper + t.Row.Margin)
}

// combination is a weighted sum of rows. Every feasible x has normal·x ≤ limit.
type combination struct {
	set   *Set
	terms []Term

	normal, sizes []float64 // Each coefficient, and the sum of the sizes of its terms.
}

// refute returns ErrInfeasible if the terms, or nearly those, combine into a row that
// no point of the box meets, and nil if not. It reads only the rows themselves, so it
// need not trust whatever chose the weights.
//
// The row must be missed by more than the tolerance at x allows. With a nil x, any miss
// beyond rounding will do.
func (s *Set) refute(terms []Term, x []float64) error {
	c := combination{set: s, normal: make([]float64, s.N), sizes: make([]float64, s.N)}
	most := 0.0
	for _, t := range terms {
		most = max(most, math.Abs(t.Weight)*t.Row.Norm)
	}
	// Solvers leave specks of weight on rows that have no part in the conflict.
	for _, speck := range [...]float64{nearlyCancelled, nearlyCancelled * nearlyCancelled, 0} {
		c.terms = slices.DeleteFunc(slices.Clone(terms), func(t Term) bool {
			return !(math.Abs(t.Weight)*t.Row.Norm > speck*most) || math.IsInf(t.limit(), 0)
		})
		for range sharpenings {
			c.sum()
			if !c.misses(x) || !s.Yield() {
				break
			}
			if c.cancels() {
				return c.shortestConflict(x)
			}
			c.sharpen()
		}
	}
	return nil
}

func (c *combination) sum() {
	clear(c.normal)
	clear(c.sizes)
	for _, t := range c.terms {
		for k, v := range t.Row.Values {
			i := t.Row.Column(k)
			c.normal[i] += t.Weight * v
			if t.Row.Sizes != nil {
				v = t.Row.Sizes[k]
			}
			c.sizes[i] += math.Abs(t.Weight * v)
		}
	}
}

// bound returns where in the box variable i makes the combined row least.
func (c *combination) bound(i int) float64 {
	switch lower, upper := c.set.Bounds(i); {
	case math.Abs(c.normal[i]) <= cut.Cancelled*c.sizes[i]:
		return 0
	case c.normal[i] > 0:
		return lower
	default:
		return upper
	}
}

// cancels reports whether no variable can lower the combined row without end.
func (c *combination) cancels() bool {
	for i := range c.normal {
		if math.IsInf(c.bound(i), 0) {
			return false
		}
	}
	return true
}

// misses reports whether the box misses the combined row, provided that it cancels.
func (c *combination) misses(x []float64) bool {
	var miss, size float64
	for _, t := range c.terms {
		miss, size = miss-t.limit(), size+math.Abs(t.limit())
	}
	for i, v := range c.normal {
		if bound := c.bound(i); !math.IsInf(bound, 0) {
			miss, size = miss+v*bound, size+c.sizes[i]*math.Abs(bound)
		}
	}
	if x == nil {
		return miss > cut.Cancelled*size
	}
	return miss > Tolerance*(size+cut.Point{X: x, Grad: c.sizes}.Magnitude())
}

// sharpen changes the weights, by the least shares of themselves, so that the
// coefficients that must cancel do. It takes conjugate gradient steps.
func (c *combination) sharpen() {
	n := len(c.normal)
	scales, residual := make([]float64, n), make([]float64, n)
	for i, v := range c.normal {
		if c.sizes[i] > 0 && (math.IsInf(c.bound(i), 0) || math.Abs(v) < nearlyCancelled*c.sizes[i]) {
			scales[i] = 1 / c.sizes[i]
			residual[i] = -v * scales[i]
		}
	}
	shares, pull, direction := make([]float64, len(c.terms)), make([]float64, len(c.terms)), make([]float64, len(c.terms))
	image, before := make([]float64, n), math.Inf(1)
	var pulls [][]float64
	for range 2*min(n, len(c.terms)) + 1 {
		floats.MulTo(image, residual, scales)
		for k, t := range c.terms {
			pull[k] = t.Weight * t.Row.Dot(image)
		}
		for _, earlier := range pulls { // Rounding would undo their orthogonality.
			floats.AddScaled(pull, -floats.Dot(pull, earlier), earlier)
		}
		square := floats.Dot(pull, pull)
		if floats.Norm(residual, math.Inf(1)) < cut.Cancelled/100 || !(square > 0) || !c.set.Yield() {
			break
		}
		if len(pulls)*len(pull) < pullEntries {
			pulls = append(pulls, floats.ScaleTo(make([]float64, len(pull)), 1/math.Sqrt(square), pull))
		}
		floats.AddScaledTo(direction, pull, square/before, direction)
		clear(image)
		for k, t := range c.terms {
			t.Row.AddTo(image, t.Weight*direction[k])
		}
		floats.Mul(image, scales)
		length := floats.Dot(image, residual) / floats.Dot(image, image)
		floats.AddScaled(shares, length, direction)
		floats.AddScaled(residual, -length, image)
		before = square
	}
	kept := c.terms[:0]
	for k, t := range c.terms {
		t.Weight *= 1 + shares[k]
		if math.Abs(1+shares[k]) > nearlyCancelled && !math.IsInf(t.limit(), 0) {
			kept = append(kept, t)
		}
	}
	c.terms = kept
}

// shortestConflict is conflict without the bounds that only make up for rounding.
func (c *combination) shortestConflict(x []float64) error {
	err := c.conflict()
	c.sharpen()
	c.sum()
	if c.cancels() && c.misses(x) {
		return c.conflict()
	}
	return err
}

// conflict returns the error that names the rows and bounds of the combination.
func (c *combination) conflict() error {
	var names []string
	slices.SortStableFunc(c.terms, func(a, b Term) int {
		return cmp.Or(a.Row.Constraint-b.Row.Constraint, a.Row.Row-b.Row.Row)
	})
	for _, t := range c.terms {
		names = append(names, t.Row.String())
	}
	names = slices.Compact(names)
	for i, v := range c.normal {
		if v > cut.Cancelled*c.sizes[i] {
			names = append(names, fmt.Sprintf("Lower[%d]", i))
		} else if v < -cut.Cancelled*c.sizes[i] {
			names = append(names, fmt.Sprintf("Upper[%d]", i))
		}
	}
	if len(names) > maxNamed {
		names = append(names[:maxNamed], fmt.Sprintf("and %d more", len(names)-maxNamed))
	}
	return fmt.Errorf("%w: these conflict: %s", ErrInfeasible, strings.Join(names, ", "))
}
