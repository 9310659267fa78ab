package conformance

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"
)

// flawed is a subgradient method, written against the channels, that meets every
// claim but for one named flaw.
type flawed struct {
	flaw         string
	lower, upper []float64
	release      chan struct{}

	hess      bool
	previous  []float64
	runs, dim int
	status    optimize.Status
}

func (m *flawed) Uses(has optimize.Available) (optimize.Available, error) {
	switch m.hess = has.Hess; {
	case m.flaw == "assumes Grad":
		return optimize.Available{Grad: true}, nil
	case m.flaw == "hides Grad":
		return optimize.Available{}, nil
	case !has.Grad:
		return optimize.Available{}, optimize.ErrMissingGrad
	}
	return optimize.Available{Grad: true, Hess: has.Hess}, nil
}

func (m *flawed) Init(dim, tasks int) int {
	if m.dim == 0 || m.flaw != "keeps its first dimension" {
		m.dim = dim
	}
	if m.flaw == "is fixed to one dimension" && dim != Dim {
		panic("on purpose")
	}
	if m.runs++; m.flaw == "wants more tasks" && tasks > 1 {
		return tasks + 1
	}
	return 1
}

func (m *flawed) Status() (optimize.Status, error) { return m.status, nil }

func (m *flawed) Run(operation chan<- optimize.Task, result <-chan optimize.Task, tasks []optimize.Task) {
	stopped := false
	ask := func(op optimize.Operation, loc *optimize.Location) (answered bool) {
		if stopped {
			return false
		}
		operation <- optimize.Task{Op: op, Location: loc}
		if (<-result).Op != optimize.PostIteration {
			return true
		}
		if stopped = true; m.flaw == "closes early" {
			return false
		}
		for range result {
			answered = true
		}
		return answered
	}
	if m.flaw == "floods" {
		for range 8 {
			operation <- optimize.Task{Op: optimize.FuncEvaluation, Location: &optimize.Location{X: tasks[0].X}}
		}
	}
	m.misbehave(ask)
	best := m.search(ask, tasks[0])
	ask(optimize.MethodDone, &optimize.Location{})
	if m.flaw == "reports a stale point when stopped" {
		best.X = tasks[0].X
	}
	if m.flaw != "never reports" && m.flaw != "reports only its start" {
		operation <- optimize.Task{Op: optimize.MajorIteration, Location: &best}
	}
	if m.flaw != "never closes" {
		close(operation)
	}
	if m.flaw == "never returns" {
		<-m.release
	}
}

// misbehave holds the flaws that need no search.
func (m *flawed) misbehave(ask func(optimize.Operation, *optimize.Location) bool) {
	switch m.flaw {
	case "panics":
		panic("on purpose")
	case "hangs":
		<-m.release
	case "leaks":
		go func() { <-m.release }()
	case "sends PostIteration":
		ask(optimize.PostIteration, &optimize.Location{})
	case "sends a short X":
		ask(optimize.FuncEvaluation, &optimize.Location{X: []float64{1}})
	case "gives no status":
		ask(optimize.MethodDone, &optimize.Location{})
	}
}

func (m *flawed) search(ask func(optimize.Operation, *optimize.Location) bool, first optimize.Task) optimize.Location {
	best := optimize.Location{X: slices.Clone(first.X), F: math.Inf(1)}
	x, step := append(make([]float64, 0, m.dim), first.X...)[:m.dim], 0.5
	if m.flaw == "keeps state" {
		step /= float64(m.runs)
	}
	if m.flaw == "misreads InitValues" && first.Op == optimize.FuncEvaluation {
		step /= 2
	}
	for k := 0; k < 300 || m.flaw == "is silent" || m.flaw == "goes silent"; k++ {
		for i, lo := range m.lower {
			if k > 0 || m.flaw != "starts outside" {
				x[i] = min(max(x[i], lo), m.upper[i])
			}
		}
		loc := optimize.Location{X: slices.Clone(x)}
		if !ask(evaluations&^m.unused(), &loc) {
			return best
		}
		if loc.F < best.F || m.flaw == "reports the last point" {
			best = loc
		}
		m.report(ask, best, k)
		switch {
		case math.IsInf(best.F, 1) || step < 1e-30:
			m.status = optimize.Failure
			return best
		case loc.F <= math.MaxFloat64 || m.flaw == "follows NaN":
			floats.AddScaled(x, -step/floats.Norm(loc.Gradient, 2), loc.Gradient)
			step = max(0.97*step, 1e-12)
		case m.flaw == "calls NaN converged":
			copy(x, best.X)
			step *= 0.9
		default:
			copy(x, best.X)
			step /= 2
		}
		if m.flaw == "gives up" && k == 20 {
			break
		}
	}
	m.status = optimize.MethodConverge
	return best
}

func (m *flawed) unused() optimize.Operation {
	if !m.hess {
		return optimize.HessEvaluation
	}
	return 0
}

// report sends every other step as a major iteration.
func (m *flawed) report(ask func(optimize.Operation, *optimize.Location) bool, best optimize.Location, k int) {
	switch m.flaw {
	case "is silent", "never reports", "reports only its end":
		return
	case "goes silent", "reports only its start":
		if k > 0 {
			return
		}
	case "reports a zero gradient":
		best.Gradient = make([]float64, Dim)
	case "reports the previous gradient":
		if best.Gradient, m.previous = m.previous, best.Gradient; k == 0 {
			best.Gradient = m.previous
		}
	case "rounds F at major iterations":
		best.F = math.Round(best.F)
	}
	if k%2 == 0 && k < 150 {
		ask(optimize.MajorIteration, &best)
	}
}
