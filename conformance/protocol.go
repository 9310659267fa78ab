package conformance

import (
	"errors"
	"fmt"
	"math"
	"runtime/pprof"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"
)

var errInjected = errors.New("conformance: an error on purpose")

// endings returns runs that are stopped early, late, and by the method or the
// default Converger.
func endings() []*trial {
	return []*trial{
		{settings: &optimize.Settings{FuncEvaluations: 1}},
		{settings: &optimize.Settings{FuncEvaluations: 25}},
		{settings: &optimize.Settings{MajorIterations: 2, FuncEvaluations: backstop}},
		{settings: &optimize.Settings{FuncEvaluations: backstop}},
	}
}

func (s *subject) shutdown() error {
	for _, t := range endings() {
		t.linger = 20 * time.Millisecond
		if err := s.run(t); err != nil {
			return err
		}
	}
	return nil
}

func (s *subject) goroutines() error {
	for _, t := range append(endings(), &trial{settings: &optimize.Settings{FuncEvaluations: 25, Concurrent: 4}}) {
		if err := s.run(t); err != nil {
			return err
		}
	}
	for began := time.Now(); ; time.Sleep(time.Millisecond) {
		var profile strings.Builder
		if err := pprof.Lookup("goroutine").WriteTo(&profile, 1); err != nil {
			return err
		}
		left := slices.DeleteFunc(strings.Split(profile.String(), "\n\n"), func(stack string) bool {
			return !strings.Contains(stack, `"`+s.label+`"`)
		})
		if len(left) == 0 {
			return nil
		}
		if time.Since(began) > s.Watchdog {
			return fmt.Errorf("the method leaked a goroutine, still there %v after Minimize returned:\n%s", s.Watchdog, left[0])
		}
	}
}

func (s *subject) backlog() error {
	for _, tasks := range []int{1, 2} {
		if err := s.run(&trial{settings: &optimize.Settings{FuncEvaluations: 100, Concurrent: tasks}, narrow: true}); err != nil {
			return err
		}
	}
	return nil
}

// progress asks that a gain made in the first half of a run be reported before its
// last evaluation. A short run is excused, for it may be one iteration.
func (s *subject) progress() error {
	const short = 20
	t, reportedAt := &trial{}, math.MaxInt
	first := bowl.value(bowl.start)
	t.settings = &optimize.Settings{FuncEvaluations: backstop, Recorder: recorderFunc(func(loc *optimize.Location, op optimize.Operation) error {
		if op == optimize.MajorIteration && loc.F < first {
			reportedAt = min(reportedAt, t.calls())
		}
		return nil
	})}
	return s.runThen(t, func() error {
		calls := len(t.values)
		switch {
		case t.least() < first && t.result.F == first:
			return fmt.Errorf("the method found F = %v but reported only its start: Result is the last MajorIteration", t.least())
		case calls >= short && slices.Min(t.values[:calls/2]) < first && reportedAt >= calls:
			return fmt.Errorf("in %d evaluations the method reported no gain before its end: limits, Convergers and Recorders act only on a MajorIteration", calls)
		}
		return nil
	})
}

// nilSettings leaves the backstop to Problem.Status.
func (s *subject) nilSettings() error {
	t := &trial{}
	t.edit = func(p *optimize.Problem) {
		p.Status = func() (optimize.Status, error) {
			if t.calls() >= backstop {
				return optimize.FunctionEvaluationLimit, nil
			}
			return optimize.NotTerminated, nil
		}
	}
	return s.runConsistent(t)
}

func (s *subject) funcLimit() error {
	return s.eachCap(bowl, func(t *trial, limit int) error {
		if len(t.values) < limit {
			return nil
		}
		return t.endedWith(optimize.FunctionEvaluationLimit, true)
	})
}

func (s *subject) gradLimit() error {
	return s.derivativeLimit(optimize.GradientEvaluationLimit, func(set *optimize.Settings) *int { return &set.GradEvaluations }, func(t *trial) int { return len(t.gradPoints) })
}

func (s *subject) hessLimit() error {
	return s.derivativeLimit(optimize.HessianEvaluationLimit, func(set *optimize.Settings) *int { return &set.HessEvaluations }, func(t *trial) int { return t.hessCalls })
}

// derivativeLimit checks a limit that a method need never reach.
func (s *subject) derivativeLimit(want optimize.Status, field func(*optimize.Settings) *int, calls func(*trial) int) error {
	for limit := 1; limit <= 5; limit++ {
		t := &trial{settings: &optimize.Settings{FuncEvaluations: 200}}
		*field(t.settings) = limit
		err := s.run(t)
		if err == nil && calls(t) >= limit && len(t.values) < t.settings.FuncEvaluations {
			err = t.endedWith(want, true)
		}
		if err != nil {
			return fmt.Errorf("with a limit of %d: %w", limit, err)
		}
	}
	return nil
}

func (s *subject) iterationLimit() error {
	for limit := 1; limit <= 5; limit++ {
		t := &trial{settings: &optimize.Settings{MajorIterations: limit, FuncEvaluations: backstop}}
		if err := s.runThen(t, func() error { return t.endedWith(optimize.IterationLimit, false) }); err != nil {
			return fmt.Errorf("with MajorIterations = %d: %w", limit, err)
		}
	}
	return nil
}

func (s *subject) runtimeLimit() error {
	const limit = 20 * time.Millisecond
	t := &trial{settings: &optimize.Settings{Runtime: limit, FuncEvaluations: backstop}}
	t.edit = func(p *optimize.Problem) {
		p.Status = func() (optimize.Status, error) {
			if t.calls() == 5 {
				time.Sleep(limit)
			}
			return optimize.NotTerminated, nil
		}
	}
	return s.runThen(t, func() error { return t.endedWith(optimize.RuntimeLimit, false) })
}

// gradientThreshold holds a method that reports gradients to true ones, since
// Minimize takes its word for them.
func (s *subject) gradientThreshold() error {
	const threshold = 0.5
	t := &trial{settings: &optimize.Settings{GradientThreshold: threshold, FuncEvaluations: backstop}}
	return s.runThen(t, func() error {
		grad := make([]float64, Dim)
		bowl.oracle(grad, t.result.X)
		if t.result.Status == optimize.GradientThreshold && max(floats.Max(grad), -floats.Min(grad)) >= threshold {
			return fmt.Errorf("the run ended with GradientThreshold at %v on the reported gradient %v, but Grad gives %v", threshold, t.result.Gradient, grad)
		}
		return nil
	})
}

// initValues allows a method to use the values or not, but it must visit the
// same points either way.
func (s *subject) initValues() error {
	grad := make([]float64, Dim)
	f := bowl.oracle(grad, bowl.start)
	var want [][]float64
	for _, given := range []*optimize.Location{nil, {F: f}, {F: f, Gradient: grad}} {
		t := &trial{settings: &optimize.Settings{InitValues: given, FuncEvaluations: 30}}
		if err := s.runConsistent(t); err != nil {
			return fmt.Errorf("with InitValues = %+v: %w", given, err)
		}
		got := slices.DeleteFunc(t.points, func(x []float64) bool { return slices.Equal(x, bowl.start) })
		if given == nil {
			want = got
		}
		if common := min(len(got), len(want)); !s.Random && (len(got) < len(want) || !samePoints(got[:common], want[:common])) {
			return errors.New("true InitValues changed the points that the method visits: the Op of its first task says which fields are valid")
		}
	}
	return nil
}

func (s *subject) concurrent() error {
	for _, tasks := range []int{1, 2, 4, 16} {
		for _, limit := range []int{1, 3, 50} {
			t := &trial{settings: &optimize.Settings{Concurrent: tasks, FuncEvaluations: limit}}
			if err := s.runConsistent(t); err != nil {
				return fmt.Errorf("with Concurrent = %d and FuncEvaluations = %d: %w", tasks, limit, err)
			}
		}
	}
	return nil
}

// recorderFunc is an optimize.Recorder.
type recorderFunc func(*optimize.Location, optimize.Operation) error

func (recorderFunc) Init() error { return nil }

func (r recorderFunc) Record(loc *optimize.Location, op optimize.Operation, _ *optimize.Stats) error {
	return r(loc, op)
}

// recorder checks each major iteration, and fails at each of the first records.
func (s *subject) recorder() error {
	for failAt := 2; failAt <= 30; failAt++ {
		t, records := &trial{}, 0
		var wrong error
		t.settings = &optimize.Settings{FuncEvaluations: backstop, Recorder: recorderFunc(func(loc *optimize.Location, op optimize.Operation) error {
			if op == optimize.MajorIteration && wrong == nil {
				wrong = t.consistent(loc)
			}
			if records++; records == failAt {
				return errInjected
			}
			return nil
		})}
		if err := s.runThen(t, func() error { return errors.Join(wrong, t.failedIf(records >= failAt)) }); err != nil {
			return fmt.Errorf("with a Recorder that fails at record %d: %w", failAt, err)
		}
	}
	return nil
}

// failedIf returns an error if the injected error was due and did not come back.
func (t *trial) failedIf(due bool) error {
	if due && !errors.Is(t.err, errInjected) {
		return errors.Join(fmt.Errorf("the run ended with %v, and without the error that stopped it", t.result.Status), t.err)
	}
	return t.consistent(&t.result.Location)
}

// countdown is a Converger that is content after some major iterations.
type countdown int

func (*countdown) Init(int) {}

func (c *countdown) Converged(*optimize.Location) optimize.Status {
	if *c--; *c <= 0 {
		return optimize.FunctionThreshold
	}
	return optimize.NotTerminated
}

func (s *subject) converger() error {
	left := countdown(3)
	t := &trial{settings: &optimize.Settings{Converger: &left, FuncEvaluations: backstop}}
	return s.runThen(t, func() error { return t.endedWith(optimize.FunctionThreshold, false) })
}

func (s *subject) problemStatus() error {
	for failAt := 1; failAt <= 15; failAt++ {
		t := &trial{settings: &optimize.Settings{FuncEvaluations: backstop}}
		t.edit = func(p *optimize.Problem) {
			p.Status = func() (optimize.Status, error) {
				if t.calls() >= failAt {
					return optimize.Failure, errInjected
				}
				return optimize.NotTerminated, nil
			}
		}
		if err := s.runThen(t, func() error { return t.failedIf(t.calls() >= failAt) }); err != nil {
			return fmt.Errorf("with a Problem.Status that fails at evaluation %d: %w", failAt, err)
		}
	}
	return nil
}

// missingGrad accepts a method that declines the problem in Uses, or solves it.
func (s *subject) missingGrad() error {
	for _, has := range []optimize.Available{{}, {Grad: true}} {
		if _, declined := s.factory().Uses(has); declined != nil {
			continue
		}
		t := &trial{settings: &optimize.Settings{FuncEvaluations: 50}, edit: func(p *optimize.Problem) {
			if p.Hess = nil; !has.Grad {
				p.Grad = nil
			}
		}}
		if err := s.run(t); err != nil {
			return err
		}
	}
	return nil
}
