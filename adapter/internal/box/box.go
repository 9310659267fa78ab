// Package box is the arithmetic of bounds.
package box

import (
	"fmt"
	"math"
	"slices"

	"github.com/nonsmooth/nonsmooth/internal/cut"
)

// Box is adapter.Box.
type Box struct {
	Lower, Upper []float64
}

// New checks a caller's bounds for n variables.
func New(lower, upper []float64, n int) (Box, error) {
	hasLower, err := checkSide("Lower", lower, n, math.Inf(-1))
	if err != nil {
		return Box{}, err
	}
	hasUpper, err := checkSide("Upper", upper, n, math.Inf(1))
	if err != nil || !hasLower && !hasUpper {
		return Box{}, err
	}
	if lower == nil {
		lower = slices.Repeat([]float64{math.Inf(-1)}, n)
	}
	if upper == nil {
		upper = slices.Repeat([]float64{math.Inf(1)}, n)
	}
	for i, lo := range lower {
		if lo > upper[i] {
			return Box{}, fmt.Errorf("%s[%d] = %v must not exceed Upper[%d] = %v", "Lower", i, lo, i, upper[i])
		}
	}
	return Box{Lower: lower, Upper: upper}, nil
}

// checkSide reports whether one side of a box holds any bound.
func checkSide(field string, side []float64, n int, none float64) (bool, error) {
	if side != nil && len(side) != n {
		return false, fmt.Errorf("%s has length %d, must be nil or have length %d like x", field, len(side), n)
	}
	bounded := false
	for i, v := range side {
		if math.IsNaN(v) || v == -none {
			return false, fmt.Errorf("%s[%d] = %v must be finite, or %v for no bound", field, i, v, none)
		}
		bounded = bounded || v != none
	}
	return bounded, nil
}

// Project is adapter.Box.Project.
func (b Box) Project(dst []float64, p cut.Point) []float64 {
	if b.Lower == nil {
		return p.Grad
	}
	// Masks and no branches: in a large dual, which bounds are active is as good
	// as random, and mispredictions would be most of a step's time.
	n := len(p.Grad)
	x, lower, upper, out := p.X[:n], b.Lower[:n], b.Upper[:n], dst[:n]
	for i, g := range p.Grad {
		out[i] = math.Float64frombits(math.Float64bits(g) & (blocked(x[i], g, lower[i], upper[i]) - 1))
	}
	return dst
}

func bit(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}

// blocked is 1 if a bound stops a variable from leaving x along −g, or else 0.
func blocked(x, g, lo, hi float64) uint64 {
	return bit(x <= lo)&bit(g > 0) | bit(x >= hi)&bit(g < 0)
}

// Stationary reports whether the projected subgradient at p is zero.
func (b Box) Stationary(p cut.Point) bool {
	for i, g := range p.Grad {
		if lo, hi := b.Side(i); g != 0 && blocked(p.X[i], g, lo, hi) == 0 {
			return false
		}
	}
	return true
}

// Side returns the bounds of variable i.
func (b Box) Side(i int) (lo, hi float64) {
	if b.Lower == nil {
		return math.Inf(-1), math.Inf(1)
	}
	return b.Lower[i], b.Upper[i]
}

// Inward returns step, or its negative if it would take x out of [lo, hi].
func Inward(step, x, lo, hi float64) float64 {
	if x+step < lo || x+step > hi {
		return -step
	}
	return step
}

// Clip moves x to the nearest point of the box and reports whether it moved.
func (b Box) Clip(x []float64) (moved bool) {
	var changed uint64
	x, upper := x[:len(b.Lower)], b.Upper[:len(b.Lower)]
	for i, lo := range b.Lower { // With masks, as in Project.
		below, above := -bit(x[i] < lo), -bit(x[i] > upper[i])
		x[i] = math.Float64frombits(math.Float64bits(x[i])&^(below|above) | math.Float64bits(lo)&below | math.Float64bits(upper[i])&above)
		changed |= below | above
	}
	return changed != 0
}
