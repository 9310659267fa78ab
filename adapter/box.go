package adapter

import (
	"fmt"

	"github.com/nonsmooth/nonsmooth/adapter/internal/box"
	"github.com/nonsmooth/nonsmooth/internal/cut"
)

// Box is a set of bounds as a rule sees them: both slices are nil, or both
// have an entry for each variable, infinite where there is no bound.
type Box struct {
	Lower, Upper []float64
}

// newBox checks a caller's bounds for n variables.
func newBox(lower, upper []float64, n int) (box.Box, error) {
	b, err := box.New(lower, upper, n)
	if err != nil {
		return b, fmt.Errorf("%w: %w", ErrSetting, err)
	}
	return b, nil
}

// Project returns the subgradient at p without the components along which a
// bound blocks descent. That is a subgradient of the function restricted to
// the box. It is p.Grad itself if there are no bounds, and is otherwise
// written to dst.
func (b Box) Project(dst []float64, p Point) []float64 { return box.Box(b).Project(dst, cut.Point(p)) }

// Clip moves x to the nearest point of the box and reports whether it moved.
func (b Box) Clip(x []float64) (moved bool) { return box.Box(b).Clip(x) }
