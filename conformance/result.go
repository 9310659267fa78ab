package conformance

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"
)

// eachEnding verifies a run of each of the endings.
func (s *subject) eachEnding(verify func(*trial) error) error {
	for _, t := range endings() {
		if err := s.runThen(t, func() error { return verify(t) }); err != nil {
			return err
		}
	}
	return nil
}

func (s *subject) value() error {
	return s.eachEnding(func(t *trial) error {
		if t.settings.FuncEvaluations == backstop && t.settings.MajorIterations == 0 && math.IsInf(t.result.F, 1) {
			return fmt.Errorf("after %d evaluations the result is still F = +Inf: a method reports its point with a MajorIteration", len(t.values))
		}
		return t.consistent(&t.result.Location)
	})
}

// gradient holds a method to the gradient at the point that it reports, if it
// reports one.
func (s *subject) gradient() error {
	for _, t := range endings() {
		var wrong error
		t.settings.Recorder = recorderFunc(func(loc *optimize.Location, op optimize.Operation) error {
			if op == optimize.MajorIteration && wrong == nil {
				wrong = gradientAgrees(loc)
			}
			return nil
		})
		if err := s.runThen(t, func() error { return cmp.Or(wrong, gradientAgrees(&t.result.Location)) }); err != nil {
			return err
		}
	}
	return nil
}

func gradientAgrees(loc *optimize.Location) error {
	grad := make([]float64, Dim)
	if bowl.oracle(grad, loc.X); len(loc.Gradient) > 0 && !floats.EqualApprox(grad, loc.Gradient, 1e-9) {
		return fmt.Errorf("the method reported the gradient %v at X = %v, where Grad gives %v", loc.Gradient, loc.X, grad)
	}
	return nil
}

func (s *subject) stats() error { return s.eachEnding((*trial).statsAgree) }

func (t *trial) statsAgree() error {
	got := [3]int{t.result.FuncEvaluations, t.result.GradEvaluations, t.result.HessEvaluations}
	if want := [3]int{len(t.values), len(t.gradPoints), t.hessCalls}; got != want {
		return fmt.Errorf("the Stats count %v calls of Func, Grad and Hess, but there were %v: a method must evaluate through Minimize", got, want)
	}
	return nil
}

func (s *subject) startUntouched() error { return s.eachEnding((*trial).startKept) }

func (t *trial) startKept() error {
	if !slices.Equal(t.start, bowl.start) {
		return fmt.Errorf("the caller's start was changed from %v to %v", bowl.start, t.start)
	}
	return nil
}

// resize asks that a used value do in another number of variables what a new one
// does. If a new one cannot run there, the method is fixed to Dim.
func (s *subject) resize() error {
	for _, n := range []int{Dim + 2, Dim - 1} {
		other := bowl
		other.start = slices.Repeat(bowl.start, 2)[:n]
		settings := &optimize.Settings{FuncEvaluations: 30}
		fresh, used := &trial{function: other, settings: settings}, &trial{settings: settings}
		if s.runConsistent(fresh) != nil || fresh.err != nil {
			continue
		}
		again := &trial{function: other, settings: settings}
		err := s.run(used)
		if again.method = used.method; err == nil {
			err = s.runConsistent(again)
		}
		if err == nil && !s.Random && !samePoints(fresh.points, again.points) {
			err = errors.New("it did not visit the points that a new value does")
		}
		if err != nil {
			return fmt.Errorf("with a value used for %d variables and then for %d, so that Init must size it again: %w", Dim, n, err)
		}
	}
	return nil
}

// reuse repeats a run after others on the same value, one of them cut short.
func (s *subject) reuse() error {
	method := s.factory()
	runs := []*trial{
		{settings: &optimize.Settings{FuncEvaluations: 500}},
		{settings: &optimize.Settings{FuncEvaluations: 7}, function: bowl},
		{settings: &optimize.Settings{FuncEvaluations: 500}},
	}
	runs[1].function.start = []float64{3, -2, 0, 5}
	for _, t := range runs {
		t.method = method
		if err := s.runConsistent(t); err != nil {
			return fmt.Errorf("with a reused value: %w", err)
		}
	}
	first, again := runs[0], runs[2]
	if !s.Random && (!samePoints(first.points, again.points) || first.result.F != again.result.F || first.result.Status != again.result.Status) {
		return errors.New("a reused value did not repeat its run: Init must reset all state, and defaults must not be written into fields; set Claims.Random if the method draws random numbers")
	}
	return nil
}
