package adapter

import (
	"cmp"
	"context"
	"fmt"

	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter/internal/protocol"
)

// Options are the settings that every method shares. The zero value works.
//
// Embedding Options also gives a type the Init, Uses and Status methods that
// gonum asks for. A Run method that calls [Options.Drive] completes an
// optimize.Method, which can be reused but serves one Minimize at a time.
type Options struct {
	// Lower and Upper bound the variables. Each is nil or as long as x; nil or
	// an infinite entry is no bound. A start outside the box is moved into it,
	// and the oracle never sees a point outside.
	Lower, Upper []float64

	// Observe, if not nil, is called after every oracle call, on the method's
	// goroutine and never at the same time as the oracle.
	Observe func(Step)

	// Patience is the number of calls in a row that may pass without a gain of
	// 1e-10 (relative, if f is smaller than 1) before the run ends as Stalled.
	// The default is 4n for n variables, but at least 4000 and at most 16000.
	Patience int

	// MaxCalls ends, with CallLimit, a run that nothing else has ended. The
	// default is 100000 + 20n.
	MaxCalls int

	contexts []context.Context // Of the Problem.

	status optimize.Status
	err    error
}

// Init implements optimize.Method. A rule is sequential, so it takes one task.
func (o *Options) Init(_, _ int) int {
	o.status, o.err, o.contexts = optimize.NotTerminated, nil, protocol.TakeContexts()
	return 1
}

// Uses implements optimize.Method. Problem.Grad must give a subgradient.
func (*Options) Uses(has optimize.Available) (optimize.Available, error) {
	if !has.Grad {
		return optimize.Available{}, optimize.ErrMissingGrad
	}
	return optimize.Available{Grad: true}, nil
}

// Status implements optimize.Statuser. It is NotTerminated after a run that
// Minimize ended, on a limit for example; Result.Status covers every case.
func (o *Options) Status() (optimize.Status, error) {
	return o.status, o.err
}

// Drive runs rule under gonum's protocol. The other arguments are those of
// optimize.Method's Run.
func (o *Options) Drive(rule Rule, operation chan<- optimize.Task, result <-chan optimize.Task, tasks []optimize.Task) {
	r := newRun(o, rule, protocol.Open(operation, result, tasks[0].X), tasks[0].X)
	o.status, o.err = r.solve(tasks[0])
	r.link.Finish(o.status, r.unreported())
}

// limits returns Patience and MaxCalls for n variables, with their defaults.
func (o *Options) limits(n int) (patience, maxCalls int, err error) {
	switch {
	case o.Patience < 0:
		err = fmt.Errorf("%w: Patience = %d must not be negative", ErrSetting, o.Patience)
	case o.MaxCalls < 0:
		err = fmt.Errorf("%w: MaxCalls = %d must not be negative", ErrSetting, o.MaxCalls)
	}
	return cmp.Or(o.Patience, min(max(4*n, 4000), 16000)), cmp.Or(o.MaxCalls, 100_000+20*n), err
}
