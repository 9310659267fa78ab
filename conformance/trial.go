package conformance

import (
	"fmt"
	"math"
	"runtime/debug"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
)

// backstop is the number of evaluations after which a run that something else
// should have ended is stopped.
const backstop = 2000

// trial is one call of Minimize. The zero value runs a new method on the bowl.
type trial struct {
	method   optimize.Method
	function function
	settings *optimize.Settings
	edit     func(*optimize.Problem) // Has the last word on the problem.
	linger   time.Duration           // These two are as in relay.
	narrow   bool

	start    []float64
	problem  optimize.Problem
	iterated atomic.Bool // As in relay.
	result   *optimize.Result
	err      error // From Minimize.

	mu         sync.Mutex
	points     [][]float64 // Where Func was called,
	values     []float64   // and what it returned.
	gradPoints [][]float64
	hessCalls  int
}

// run returns an error if the method broke the protocol.
func (s *subject) run(t *trial) error {
	if t.function.oracle == nil {
		t.function = bowl
	}
	t.start, t.problem = slices.Clone(t.function.start), t.counted()
	if t.edit != nil {
		t.edit(&t.problem)
	}
	var fault error
	s.labelled(func() {
		defer func() {
			if v := recover(); v != nil {
				fault = fmt.Errorf("the method made Minimize panic: %v\n%s", v, debug.Stack())
			}
		}()
		if t.method == nil {
			t.method = s.factory()
		}
		r := &relay{method: t.method, watchdog: s.Watchdog, linger: t.linger, narrow: t.narrow, iterated: &t.iterated}
		t.result, t.err = optimize.Minimize(t.problem, t.start, t.settings, r)
		fault = r.fault
	})
	return fault
}

// counted returns the problem, which notes each call in t.
func (t *trial) counted() optimize.Problem {
	p := optimize.Problem{
		Func: func(x []float64) float64 {
			t.mu.Lock()
			defer t.mu.Unlock()
			f := t.function.value(x)
			t.points, t.values = append(t.points, slices.Clone(x)), append(t.values, f)
			return f
		},
		Grad: func(grad, x []float64) {
			t.mu.Lock()
			defer t.mu.Unlock()
			t.gradPoints = append(t.gradPoints, slices.Clone(x))
			t.function.oracle(grad, x)
		},
	}
	p.Hess = func(hess *mat.SymDense, x []float64) {
		t.mu.Lock()
		defer t.mu.Unlock()
		t.hessCalls++
		hess.Zero()
		for i, v := range x {
			if t.function.curvature != nil {
				hess.SetSym(i, i, t.function.curvature(i, v))
			}
		}
	}
	return p
}

// asked returns every point that the oracle saw.
func (t *trial) asked() [][]float64 { return slices.Concat(t.points, t.gradPoints) }

// least returns the lowest value that Func returned, NaN aside.
func (t *trial) least() float64 {
	least := math.Inf(1)
	for _, f := range t.values {
		if f < least {
			least = f
		}
	}
	return least
}

// consistent returns an error unless F is the value at X. gonum promises nothing
// for a run that is stopped before its first iterate: most of its methods then
// report +Inf, and CmaEsChol reports 0.
func (t *trial) consistent(loc *optimize.Location) error {
	unset := math.IsInf(loc.F, 1) || loc.F == 0 && !t.iterated.Load()
	if want := t.function.value(loc.X); loc.F != want && !unset {
		return fmt.Errorf("the method reported F = %v at X = %v, where Func gives %v", loc.F, loc.X, want)
	}
	return nil
}

// endedWith returns an error unless the run ended with the status, or ended in
// some other way before it was due, with a consistent result.
func (t *trial) endedWith(want optimize.Status, due bool) error {
	got := t.result.Status
	if got != want && (due || got == optimize.FunctionEvaluationLimit) {
		hint := ""
		if got == optimize.FunctionEvaluationLimit {
			hint = ": Minimize checks for it only when the method sends a MajorIteration"
		}
		return fmt.Errorf("the run ended with %v after %d evaluations and %d major iterations, want %v%s",
			got, t.result.FuncEvaluations, t.result.MajorIterations, want, hint)
	}
	return t.consistent(&t.result.Location)
}

// eachCap runs the method with every limit on evaluations from 1 to 60.
func (s *subject) eachCap(f function, verify func(t *trial, limit int) error) error {
	for limit := 1; limit <= 60; limit++ {
		t := &trial{function: f, settings: &optimize.Settings{FuncEvaluations: limit}}
		if err := s.runThen(t, func() error { return verify(t, limit) }); err != nil {
			return fmt.Errorf("with FuncEvaluations = %d: %w", limit, err)
		}
	}
	return nil
}

// runThen verifies a run, if it kept to the protocol.
func (s *subject) runThen(t *trial, verify func() error) error {
	if err := s.run(t); err != nil {
		return err
	}
	return verify()
}

// runConsistent asks of a run only the protocol and a true result.
func (s *subject) runConsistent(t *trial) error {
	return s.runThen(t, func() error { return t.consistent(&t.result.Location) })
}

// calls returns the number of calls of Func so far.
func (t *trial) calls() int {
	t.mu.Lock()
	defer t.mu.Unlock()
	return len(t.values)
}

func samePoints(a, b [][]float64) bool { return slices.EqualFunc(a, b, slices.Equal) }
