// Package cut is the arithmetic of cuts, f(z) ≥ f(y) + ⟨g(y), z − y⟩: how two of
// them are compared, and what a weighted sum of them proves.
package cut

import "math"

// Epsilon is the spacing of float64 values at 1.
const Epsilon = 0x1p-52

// Cancelled is the share of its terms below which a sum counts as 0: a few hundred roundings.
const Cancelled = 1e-13

// LeastPivot is the share of its diagonal entry below which a pivot is only rounding.
const LeastPivot = 1e-14

// Runaway is the norm beyond which a falling value shows a function to be unbounded.
const Runaway = 1e100

// ErrorOf returns the error of a cut that passes this far below f(x). One above is as
// wrong as one below, once twice the oracle's declared error is taken off.
func ErrorOf(gap, oracleError float64) float64 { return max(0, gap, -gap-2*oracleError) }

// Point is an answer of the oracle, and the cut that it makes.
type Point struct {
	X    []float64
	F    float64
	Grad []float64
}

// Rise returns the change in value that the cut predicts at z, and the sum of the
// absolute values of its terms.
func (p Point) Rise(z []float64) (rise, spread float64) {
	x, z := p.X[:len(p.Grad)], z[:len(p.Grad)]
	for i, g := range p.Grad {
		term := g * (z[i] - x[i])
		rise, spread = rise+term, spread+math.Abs(term)
	}
	return rise, spread
}

// Magnitude estimates the size of the terms from which the value was summed. It
// is to them that its rounding is proportional, however small the value.
func (p Point) Magnitude() float64 {
	sum, x := math.Abs(p.F), p.X[:len(p.Grad)]
	for i, g := range p.Grad {
		sum += math.Abs(g * x[i])
	}
	return sum
}

// Clash is a cut set against a value elsewhere.
type Clash struct {
	// Over is how far the cut passes above the value. With a convex function and
	// exact arithmetic it is not positive.
	Over float64
	// Terms is the size of all that was summed to get Over.
	Terms float64
	// Value is the larger of the two values, without its sign.
	Value float64
}

// Compare sets the cut at a against the value at b.
func Compare(a, b Point) Clash {
	rise, spread := a.Rise(b.X)
	return Clash{Over: a.F + rise - b.F, Terms: a.Magnitude() + b.Magnitude() + spread, Value: max(math.Abs(a.F), math.Abs(b.F))}
}

// Within returns the clash for a function that is known to vary by this much. A
// constant added to f makes its values large, and excuses nothing.
func (c Clash) Within(variation float64) Clash {
	c.Value = min(c.Value, variationsInValue*variation)
	return c
}

// Grade says what can explain a clash.
type Grade int

// The grades, from harmless to fatal.
const (
	Sound   Grade = iota // Nothing to explain, or the rounding of a short sum.
	Noise                // Long sums, sums in any order, or float32.
	Inexact              // A subproblem solved to a gap, or slight concavity.
	Gross                // A wrong subgradient, or a function that is not convex.
)

// The upper limits of the grades, relative to Terms or to Value.
const (
	shortSum     = 1e-14
	longSum      = 1e-12
	noiseShare   = 1e-6
	inexactShare = 1e-3
)

// variationsInValue makes a clash of a tenth of the variation Gross.
const variationsInValue = 0.1 / inexactShare

// Grade grades the clash. NaN is Sound, for it shows nothing.
func (c Clash) Grade() Grade {
	switch {
	case !(c.Over > shortSum*c.Terms):
		return Sound
	case c.Over <= max(longSum*c.Terms, noiseShare*c.Value):
		return Noise
	case c.Over <= inexactShare*c.Value:
		return Inexact
	}
	return Gross
}

// Blames reports whether only a wrong subgradient, or a function that is not
// convex, explains the clash. Where the values are near zero, float32 rounds the
// terms by far more than Gross asks for.
func (c Clash) Blames() bool { return c.Grade() == Gross && c.Over > noiseShare*c.Terms }

// Noise returns Over as a share of Value, or 0 if that is too large for noise.
func (c Clash) Noise() float64 {
	if c.Over > 0 && c.Over <= noiseShare*c.Value {
		return c.Over / c.Value
	}
	return 0
}

// Assign makes p a copy of from, in the buffers that it has.
func (p *Point) Assign(from Point) {
	p.X, p.F, p.Grad = append(p.X[:0], from.X...), from.F, append(p.Grad[:0], from.Grad...)
}

// HiddenRounding allows for terms that cancel near a smooth minimum, as those of
// x² − 2x + 1 do, where Magnitude sees nothing. It guesses their size from a point
// elsewhere.
func HiddenRounding(elsewhere Point) float64 { return 64 * Epsilon * (1 + elsewhere.Magnitude()) }

// Pair is a cut and a value that it should not pass above.
type Pair struct{ Cut, Value Point }
