package benchmarks

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// Settings are the terms of a comparison. The zero value works.
type Settings struct {
	// Calls is the budget. The default is 100n, and at least 20000.
	Calls int
	// Gap, if positive, ends a run at that relative gap to a known optimum.
	Gap float64
	// Converger is as in optimize.Settings, except that nil never ends a run.
	Converger optimize.Converger
	// Trace asks for Run.Trace.
	Trace bool
	// Watch, if not nil, is shown every call, within the bounds.
	Watch func(adapter.Point)
}

// Run is what one method did on one problem.
type Run struct {
	Method string
	// X is the lowest point evaluated and F its value, or nil and +Inf.
	X []float64
	F float64
	// Calls were made, of the Budget.
	Calls, Budget int
	Time          time.Duration
	// Status and Err are those of Minimize. The end of the budget is
	// FunctionEvaluationLimit, and Settings.Gap is FunctionThreshold.
	Status optimize.Status
	Err    error
	// Trace holds the calls that lowered F or were followed by a restart.
	Trace []Mark
}

// Mark is the state of a run after some call.
type Mark struct {
	Call int
	Time time.Duration
	// F is the lowest value so far.
	F float64
	// Restart is as in adapter.Step.
	Restart optimize.Status
}

// Reached returns the first mark of the trace at or below f.
func (r Run) Reached(f float64) (m Mark, ok bool) {
	if at := slices.IndexFunc(r.Trace, func(m Mark) bool { return m.F <= f }); at >= 0 {
		return r.Trace[at], true
	}
	return Mark{}, false
}

// Compare runs each method on p, with a trace. If ctx ends, it returns the runs
// so far, the interrupted one included.
func Compare(ctx context.Context, p problems.Problem, methods []Method, s Settings) (runs []Run) {
	s.Trace = true
	for _, m := range methods {
		if ctx.Err() == nil {
			runs = append(runs, Solve(ctx, p, m, s))
		}
	}
	return runs
}

// Solve runs one method on p.
func Solve(ctx context.Context, p problems.Problem, m Method, s Settings) Run {
	n := len(p.Start)
	r := &referee{problem: p, settings: s, Run: Run{Method: m.Name, F: math.Inf(1), Status: optimize.Failure, Budget: cmp.Or(s.Calls, max(20_000, 100*n))}}
	if r.Err = admit(p, m, s); r.Err != nil {
		return r.Run
	}
	// The referee's limit comes first, and no other may cut a method short.
	options := adapter.Options{Lower: p.Lower, Upper: p.Upper, Patience: min(r.Budget, math.MaxInt/4), MaxCalls: math.MaxInt}
	if s.Trace {
		options.Observe = r.observe
	}
	oracle, start := r.call, p.Start
	if !m.Bounded && (p.Lower != nil || p.Upper != nil) {
		box := wholeBox(p)
		oracle, start = reflected(oracle, box), slices.Clone(start)
		box.Clip(start)
	}
	method := m.New(options)
	if tuned, ok := method.(*csgm.Method); ok && tuned.Sequences == nil {
		tuned.Constraints = slices.Concat(tuned.Constraints, p.Constraints)
		if m.Terms {
			tuned.Terms = p.Terms
			r.problem.Oracle = problems.New(p.Name, p.Terms.Problem(), p.Start).Oracle
		}
	} else if len(p.Constraints) > 0 {
		r.Err = errors.New("not run: it takes no constraints")
		return r.Run
	}
	problem := adapter.Problem(oracle)
	problem.Status = r.status
	if s.Converger == nil {
		s.Converger = optimize.NeverTerminate{}
	}
	r.began = time.Now()
	result, err := optimize.Minimize(adapter.WithContext(ctx, problem), start, &optimize.Settings{Converger: s.Converger}, &guarded{Method: method})
	if r.Time, r.Err = time.Since(r.began), err; result != nil {
		r.Status = result.Status
	}
	return r.Run
}

func admit(p problems.Problem, m Method, s Settings) error {
	switch n := len(p.Start); {
	case p.Oracle == nil || n == 0:
		return errors.New("the problem needs a start, values and subgradients")
	case p.Lower != nil && len(p.Lower) != n || p.Upper != nil && len(p.Upper) != n:
		return fmt.Errorf("the bounds must be nil or have length %d like the start", n)
	case s.Calls < 0:
		return fmt.Errorf("the budget Calls = %d must not be negative", s.Calls)
	case m.MaxVariables > 0 && n > m.MaxVariables:
		return fmt.Errorf("not run: it takes at most %d variables", m.MaxVariables)
	case m.Terms && p.Terms == nil:
		return errors.New("not run: the problem is not given as a sum of terms")
	}
	return nil
}

// referee counts and scores at the oracle, where all methods look alike.
type referee struct {
	Run
	problem  problems.Problem
	settings Settings
	began    time.Time
}

func (r *referee) call(grad, x []float64) float64 {
	f := r.problem.Oracle(grad, x)
	if r.Calls++; f < r.F {
		r.X, r.F = append(r.X[:0], x...), f
		r.mark(optimize.NotTerminated)
	}
	if r.settings.Watch != nil {
		r.settings.Watch(adapter.Point{X: x, F: f, Grad: grad})
	}
	return f
}

func (r *referee) observe(s adapter.Step) {
	if s.Restart != optimize.NotTerminated {
		r.mark(s.Restart)
	}
}

func (r *referee) mark(restart optimize.Status) {
	if r.settings.Trace {
		r.Trace = append(r.Trace, Mark{Call: r.Calls, Time: time.Since(r.began), F: r.F, Restart: restart})
	}
}

func (r *referee) status() (optimize.Status, error) {
	switch {
	case r.settings.Gap > 0 && r.problem.Gap(r.F) <= r.settings.Gap:
		return optimize.FunctionThreshold, nil
	case r.Calls >= r.Budget:
		return optimize.FunctionEvaluationLimit, nil
	}
	return optimize.NotTerminated, nil
}
