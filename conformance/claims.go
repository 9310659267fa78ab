package conformance

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
)

func (s *subject) bestPoint() error {
	verify := func(t *trial) error {
		if least := t.least(); t.result.F != least {
			return fmt.Errorf("the result is F = %v, but the best point evaluated has %v", t.result.F, least)
		}
		return t.consistent(&t.result.Location)
	}
	if err := s.eachCap(kinked[0], func(t *trial, _ int) error { return verify(t) }); err != nil {
		return err
	}
	return s.eachEnding(verify)
}

func (s *subject) bounds() error {
	// The first variable is free, the second fixed, and the others have their
	// minimum on a bound. The start is outside in the second and the third.
	inf := math.Inf(1)
	lower, upper := []float64{-inf, 0.25, 0.5, -1}, []float64{inf, 0.25, 1, 0.5}
	for _, limit := range []int{1, 2, 500} {
		t := &trial{method: s.Bounds(slices.Clone(lower), slices.Clone(upper)), settings: &optimize.Settings{FuncEvaluations: limit}}
		if err := s.runConsistent(t); err != nil {
			return err
		}
		points := t.asked()
		if !math.IsInf(t.result.F, 1) {
			points = append(points, t.result.X)
		}
		for _, x := range points {
			for i, v := range x {
				if !(lower[i] <= v && v <= upper[i]) {
					return fmt.Errorf("the method left its bounds: x[%d] = %v is outside [%v, %v]", i, v, lower[i], upper[i])
				}
			}
		}
		if limit > 2 && !(len(t.values) > 0 && t.result.F < t.values[0]) {
			return errors.New("the method made no progress within bounds")
		}
	}
	return nil
}

func (s *subject) badValues() error {
	for _, bad := range []float64{math.NaN(), math.Inf(1)} {
		if err := s.backsOff(bad); err != nil {
			return fmt.Errorf("with %v outside a domain: %w", bad, err)
		}
		for _, from := range []int{1, 3} {
			if err := s.breaksDown(bad, from); err != nil {
				return fmt.Errorf("with %v from evaluation %d on: %w", bad, from, err)
			}
		}
	}
	return nil
}

func (s *subject) backsOff(bad float64) error {
	t := &trial{function: fenced(bad, 0.05), settings: &optimize.Settings{FuncEvaluations: backstop}}
	if err := s.runThen(t, t.askedFinite); err != nil {
		return err
	}
	if first := bowl.value(bowl.start); !(t.result.F-bowl.optimum < (first-bowl.optimum)/10) {
		return fmt.Errorf("the method did not back off and go on: it ended with %v at F = %v, from %v towards %v", t.result.Status, t.result.F, first, bowl.optimum)
	}
	return t.consistent(&t.result.Location)
}

func (s *subject) breaksDown(bad float64, from int) error {
	t := &trial{function: bowl, settings: &optimize.Settings{FuncEvaluations: backstop}}
	t.edit = func(p *optimize.Problem) {
		sound := p.Func
		p.Func = func(x []float64) float64 {
			if f := sound(x); t.calls() < from {
				return f
			}
			return bad
		}
	}
	if err := s.runThen(t, t.askedFinite); err != nil {
		return err
	}
	if t.err == nil && !t.result.Status.Early() {
		return fmt.Errorf("the method called a broken oracle converged: %v with no error", t.result.Status)
	}
	if from > 1 && !(t.result.F <= bowl.value(bowl.start)) {
		return fmt.Errorf("the method lost the good points: the result is F = %v", t.result.F)
	}
	return nil
}

func (t *trial) askedFinite() error {
	for _, x := range t.asked() {
		if !(floats.Norm(x, 1) <= math.MaxFloat64) {
			return fmt.Errorf("the method asked about %v, which is not finite", x)
		}
	}
	return nil
}

func (s *subject) accuracy() error {
	for _, f := range kinked {
		target := f.optimum + s.Accuracy*(1+math.Abs(f.optimum))
		t := &trial{function: f, settings: &optimize.Settings{FuncEvaluations: s.Calls, Converger: adapter.Target(target)}}
		if err := s.runConsistent(t); err != nil {
			return fmt.Errorf("on %s: %w", f.name, err)
		}
		if !(t.result.F <= target) {
			return fmt.Errorf("on %s the method missed its accuracy: it ended with %v at a gap of %.3g after %d evaluations, want %v",
				f.name, t.result.Status, (t.result.F-f.optimum)/(1+math.Abs(f.optimum)), len(t.values), s.Accuracy)
		}
	}
	return nil
}
