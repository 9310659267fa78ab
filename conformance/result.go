package conformance

import (
	"errors"
	"fmt"
	"math"
	"slices"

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

func (s *subject) stats() error {
	return s.eachEnding(func(t *trial) error {
		got := [3]int{t.result.FuncEvaluations, t.result.GradEvaluations, t.result.HessEvaluations}
		if want := [3]int{len(t.values), len(t.gradPoints), t.hessCalls}; got != want {
			return fmt.Errorf("the Stats count %v calls of Func, Grad and Hess, but there were %v: a method must evaluate through Minimize", got, want)
		}
		return nil
	})
}

func (s *subject) startUntouched() error {
	return s.eachEnding(func(t *trial) error {
		if !slices.Equal(t.start, bowl.start) {
			return fmt.Errorf("the caller's start was changed from %v to %v", bowl.start, t.start)
		}
		return nil
	})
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
