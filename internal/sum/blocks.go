package sum

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// OutsideError is terms.Outside, which package terms converts to this on its way here.
type OutsideError struct {
	Normal []float64
	Limit  float64
}

func (*OutsideError) Error() string { return "the point is outside the block's domain" }

// HalfSpace is Normal·x[Vars] ≤ Limit, which holds wherever the block Name is finite.
type HalfSpace struct {
	Normal []float64
	Limit  float64
	Vars   []int
	Name   string
}

// addBlocks calls every block, and adds the answers in the blocks' order.
func (t *Term) addBlocks(ctx context.Context, a *Answer, name string) error {
	if failed, err := t.callBlocks(ctx, a); err != nil {
		return fmt.Errorf("block %d: %w", failed, err)
	}
	for k, vars := range t.Vars {
		grad := a.BlockGrads[t.First+k]
		if outside, ok := a.errs[t.First+k].(*OutsideError); ok { //nolint:errorlint // call has unwrapped it.
			a.Outside = append(a.Outside, HalfSpace{outside.Normal, outside.Limit, vars, fmt.Sprintf("the domain of %s, block %d", name, k)})
		}
		a.addRest(a.BlockValues[t.First+k])
		for j, i := range vars {
			a.Grad[i] += grad[j]
		}
	}
	return nil
}

// callBlocks deals the blocks to the workers. The first to fail cancels the others, and
// is returned once those that have begun are done.
func (t *Term) callBlocks(parent context.Context, a *Answer) (failed int, err error) {
	ctx, cancel := context.WithCancel(parent)
	defer cancel()
	var (
		claimed atomic.Int64
		first   sync.Once
		helpers sync.WaitGroup
	)
	var work func()
	help := func() {
		helpers.Add(1)
		go func() {
			defer helpers.Done()
			work()
		}()
	}
	work = func() {
		var (
			own      []float64
			replaced atomic.Bool
		)
		waiting := func() {
			if t.Workers == 0 && !replaced.Swap(true) {
				help()
			}
		}
		for !replaced.Load() {
			k := int(claimed.Add(1)) - 1
			if k >= len(t.Vars) {
				return
			}
			own = own[:0]
			for _, i := range t.Vars[k] {
				own = append(own, a.X[i])
			}
			if cause := t.call(&Call{Context: ctx, waiting: waiting}, a, k, own); cause != nil {
				first.Do(func() { failed, err = k, cause })
				cancel()
				return
			}
		}
	}
	for range min(cmp.Or(t.Workers, runtime.GOMAXPROCS(0)), len(t.Vars)) - 1 {
		help()
	}
	work()
	helpers.Wait()
	return failed, err
}

// call asks block k about its own variables.
func (t *Term) call(ctx *Call, a *Answer, k int, own []float64) (err error) {
	if err := ctx.Err(); err != nil {
		return err
	}
	defer func() {
		if cause := recover(); cause != nil {
			err = Panicked(cause)
		}
	}()
	at, grad := t.First+k, a.BlockGrads[t.First+k]
	clear(grad)
	value, err := t.Oracle(ctx, k, grad, own)
	a.BlockValues[at], a.errs[at], a.solutions[at] = t.Weight*value, nil, ctx.Solution
	if err == nil {
		floats.Scale(t.Weight, grad)
		return nil
	}
	var outside *OutsideError
	switch {
	case !errors.As(err, &outside):
		return err
	case len(outside.Normal) != len(own):
		return fmt.Errorf("%w: Outside.Normal has length %d, must have length %d like the block's variables", adapter.ErrOracle, len(outside.Normal), len(own))
	case !vec.InRange(outside.Normal) || !vec.Finite(outside.Limit):
		return fmt.Errorf("%w: Outside has a Normal or a Limit that is not finite", adapter.ErrOracle)
	}
	a.BlockValues[at], a.errs[at] = math.Inf(1), &OutsideError{slices.Clone(outside.Normal), outside.Limit}
	return nil
}
