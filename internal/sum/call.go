package sum

import (
	"context"
	"slices"

	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// Call is the context of one call of a block, through which its oracle says more than it returns.
type Call struct {
	context.Context
	// Solution is what the oracle has set, or nil.
	Solution []float64
	// waiting, if not nil, lets another block have this one's core.
	waiting func()
}

type callKey struct{}

// Value implements context.Context.
func (c *Call) Value(key any) any {
	if key == (callKey{}) {
		return c
	}
	return c.Context.Value(key)
}

// CallOf returns the innermost call that a context belongs to, or a new one if there is none.
func CallOf(ctx context.Context) *Call {
	if c, ok := ctx.Value(callKey{}).(*Call); ok {
		return c
	}
	return &Call{Context: ctx}
}

// Waiting says that the block only waits for another machine, so that the next may begin.
func (c *Call) Waiting() {
	if c.waiting != nil {
		c.waiting()
	}
}

// Solutions has that of each block, or nil for one that has set none. It is nil if none has.
// Cuts share them, so they are never changed.
type Solutions [][]float64

// Mix returns (1 − share)·s + share·other, which is nil for a block that lacks either.
func (s Solutions) Mix(share float64, other Solutions) Solutions {
	if s == nil || other == nil {
		return nil
	}
	mixed := make(Solutions, len(s))
	for k, own := range s {
		if own != nil && other[k] != nil && len(own) == len(other[k]) {
			mixed[k] = slices.Clone(own)
			vec.Mix(mixed[k], share, other[k])
		}
	}
	return mixed
}
