package benchmarks_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/benchmarks"
	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
)

func method(name string) benchmarks.Method {
	all := benchmarks.Methods()
	return all[slices.IndexFunc(all, func(m benchmarks.Method) bool { return m.Name == name })]
}

func TestOneRuleForAllMethods(t *testing.T) {
	p := problems.Shor()
	p.Lower, p.Upper = []float64{2, 0, 0, math.Inf(-1), 0.5}, []float64{3, 0, math.Inf(1), 1, 0.75}
	for _, m := range benchmarks.Methods() {
		var values []float64
		run := benchmarks.Solve(t.Context(), p, m, benchmarks.Settings{Calls: 40, Trace: true, Watch: func(at adapter.Point) {
			values = append(values, at.F)
			assert.False(t, adapter.Box{Lower: p.Lower, Upper: p.Upper}.Clip(slices.Clone(at.X)), "%s left the box", m.Name)
		}})
		assert.Len(t, values, run.Calls, m.Name)
		assert.LessOrEqual(t, run.Calls, 40, m.Name)
		assert.Equal(t, slices.Min(values), run.F, m.Name)
		assert.Less(t, run.F, values[0], m.Name)
		mark, ok := run.Reached(run.F)
		require.True(t, ok)
		assert.Equal(t, slices.Index(values, run.F)+1, mark.Call, m.Name)
	}
}

func TestRivalsSolveASmoothProblemInABox(t *testing.T) {
	p := problems.Problem{Start: []float64{0.1, 0.9}, Lower: []float64{0, 0}, Upper: []float64{1, 1}, Oracle: func(grad, x []float64) float64 {
		grad[0], grad[1] = 20*(x[0]-0.9), 2*(x[1]-0.2)
		return grad[0]*grad[0]/40 + grad[1]*grad[1]/4
	}}
	run := benchmarks.Solve(t.Context(), p, method("lbfgs"), benchmarks.Settings{Gap: 1e-9})
	assert.Equal(t, optimize.FunctionThreshold, run.Status)
}

type panicking struct{ optimize.LBFGS }

func (*panicking) Run(chan<- optimize.Task, <-chan optimize.Task, []optimize.Task) {
	panic("on purpose")
}

func TestAPanicIsAFailure(t *testing.T) {
	m := benchmarks.Method{New: func(adapter.Options) optimize.Method { return &panicking{} }}
	require.ErrorContains(t, benchmarks.Solve(t.Context(), problems.Shor(), m, benchmarks.Settings{}).Err, "on purpose")
}

func TestRunsThatAreRefused(t *testing.T) {
	require.ErrorContains(t, benchmarks.Solve(t.Context(), problems.Scalable(5000)[0], method("bfgs"), benchmarks.Settings{}).Err, "at most 4096")
	require.ErrorContains(t, benchmarks.Solve(t.Context(), problems.New("", optimize.Problem{}, []float64{1}), method("csgm"), benchmarks.Settings{}).Err, "subgradients")
}

func TestCompareReturnsTheRunsSoFar(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	calls := 0
	runs := benchmarks.Compare(ctx, problems.Shor(), benchmarks.Methods(), benchmarks.Settings{Calls: 10, Watch: func(adapter.Point) {
		if calls++; calls == 15 {
			cancel()
		}
	}})
	require.Len(t, runs, 2)
	assert.Equal(t, 5, runs[1].Calls)
	require.ErrorIs(t, runs[1].Err, context.Canceled)
}
