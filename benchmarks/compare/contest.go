package main

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/benchmarks"
	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
	"github.com/nonsmooth/nonsmooth/csgm"
)

const (
	// solvedGap is the relative gap at which a problem counts as solved.
	solvedGap = 1e-6
	// pathPoints of a run in two variables are drawn.
	pathPoints = 60
)

// contest is a problem with the runs on it.
type contest struct {
	problems.Problem
	isFile  bool
	entries []entry
}

type entry struct {
	benchmarks.Run
	path       [][2]float64
	firstSlope float64 // The norm of the first subgradient.
	// For a file: the proof, unless there is a proofErr, and a way to visit the
	// points that it rests on.
	proof    *proof
	proofErr error
}

// ran reports whether the method took the problem on.
func (e entry) ran() bool { return e.Calls > 0 || e.Err == nil }

// hold runs the methods, until ctx ends.
func (c *command) hold(ctx context.Context, t *contest, bar *progress) {
	defer bar.clear()
	for _, m := range c.methods {
		if ctx.Err() != nil {
			return
		}
		t.entries = append(t.entries, c.enter(ctx, t, m, bar))
	}
}

// enter runs one method.
func (c *command) enter(ctx context.Context, t *contest, m benchmarks.Method, bar *progress) entry {
	e, w, build := entry{}, newWitness(t), m.New
	m.New = func(o adapter.Options) optimize.Method {
		method := build(o)
		if tuned, ok := method.(*csgm.Method); ok && tuned.Sequences == nil {
			tuned.Tolerance, tuned.Store, w.tuned = c.tolerance, c.store, tuned
		}
		return method
	}
	settings := benchmarks.Settings{Calls: c.calls, Trace: true, Watch: func(at adapter.Point) {
		bar.call(t.sense(at.F), t.Maximize)
		if e.firstSlope == 0 {
			e.firstSlope = floats.Norm(at.Grad, 2)
		}
		if t.isFile {
			w.see(at)
		}
		if len(at.X) == 2 && len(e.path) < pathPoints {
			e.path = append(e.path, [2]float64(at.X))
		}
	}}
	if c.overview && c.plot == "" {
		settings.Gap = solvedGap // The overview shows nothing beyond it.
	}
	bar.begin(t.Name + ", " + m.Name)
	if e.Run = benchmarks.Solve(ctx, t.Problem, m, settings); t.isFile && e.X != nil {
		bar.show("proving")
		if w.tuned != nil {
			w.again = func(ctx context.Context, s benchmarks.Settings) { benchmarks.Solve(ctx, t.Problem, m, s) }
		}
		if proof, err := interruptibly(ctx, func() (*proof, error) { return w.prove(e.X) }); ctx.Err() == nil {
			e.proof, e.proofErr = proof, err
		}
	}
	return e
}

// sense turns a value of the oracle into one of the problem as it was posed.
func (t *contest) sense(f float64) float64 {
	if t.Maximize {
		return 0 - f // Not −0.
	}
	return f
}

// winner returns the first entry with the lowest value.
func (t *contest) winner() entry {
	best := t.entries[0]
	for _, e := range t.entries {
		if e.F < best.F {
			best = e
		}
	}
	return best
}

// unbounded reports whether csgm has found that the function has no minimum. The other
// methods can run away on rounding alone.
func (t *contest) unbounded() bool {
	return slices.ContainsFunc(t.entries, func(e entry) bool {
		return errors.Is(e.Err, adapter.ErrUnbounded) && slices.Contains(tunedMethods, e.Method)
	})
}

// reference is the optimum or, if that is not known, the best value found.
func (t *contest) reference() float64 {
	if math.IsNaN(t.Optimum) {
		return t.winner().F
	}
	return t.Optimum
}

func (t *contest) gap(f float64) float64 {
	return max(0, problems.Problem{Optimum: t.reference()}.Gap(f))
}

// solved returns the point at which a run came within solvedGap.
func (t *contest) solved(e entry) (benchmarks.Mark, bool) {
	reference := t.reference()
	return e.Reached(reference + solvedGap*(1+math.Abs(reference)))
}
