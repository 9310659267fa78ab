package csgm_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// solve runs m on p with nil Settings, in p's box.
func solve(p problems.Problem, m *csgm.Method) (*optimize.Result, error) {
	m.Lower, m.Upper = p.Lower, p.Upper
	return optimize.Minimize(adapter.Problem(p.Oracle), p.Start, nil, m)
}

// requireSolved asserts that the zero value stops, converged, at the optimum.
func requireSolved(t *testing.T, p problems.Problem) {
	t.Helper()
	result, err := solve(p, &csgm.Method{})
	require.NoError(t, err, p.Name)
	require.False(t, result.Status.Early(), "%s ended with %v", p.Name, result.Status)
	require.InDelta(t, 0, p.Gap(result.F), 1e-6, p.Name)
}

// eachMetric runs a subtest for each metric of the default method.
func eachMetric(t *testing.T, test func(t *testing.T, m *csgm.Method)) {
	t.Helper()
	for _, metric := range []csgm.Metric{csgm.Dense, csgm.Diagonal} {
		t.Run(metric.String(), func(t *testing.T) { test(t, &csgm.Method{Metric: metric}) })
	}
}

// absolute returns the oracle of Σ weights[i]·|x[i] − centre|.
func absolute(centre float64, weights ...float64) adapter.Oracle {
	return func(grad, x []float64) (f float64) {
		for i, w := range weights {
			grad[i] = math.Copysign(w, x[i]-centre)
			f += grad[i] * (x[i] - centre)
		}
		return f
	}
}

func named(t *testing.T, name string) problems.Problem {
	t.Helper()
	for _, p := range problems.Builtin() {
		if p.Name == name {
			return p
		}
	}
	require.FailNow(t, "no such problem", name)
	return problems.Problem{}
}

// seeds returns how many a property test takes: a tenth of them with -short.
func seeds(all int) int {
	if testing.Short() {
		return all / 10
	}
	return all
}
