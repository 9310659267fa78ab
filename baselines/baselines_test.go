package baselines_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/baselines"
	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
)

func zeroValues(o adapter.Options) map[string]optimize.Method {
	return map[string]optimize.Method{
		"sgm": &baselines.SGM{Options: o}, "sgmt": &baselines.SGMT{Options: o}, "asg": &baselines.ASG{Options: o},
		"dasg": &baselines.DASG{Options: o}, "nasgm": &baselines.NASGM{Options: o}, "dsgm": &baselines.DSGM{Options: o},
		"polyak": &baselines.Polyak{Options: o},
	}
}

func minimize(t *testing.T, p problems.Problem, s *optimize.Settings, m optimize.Method) *optimize.Result {
	t.Helper()
	result, err := optimize.Minimize(adapter.Problem(p.Oracle), p.Start, s, m)
	require.NoError(t, err)
	return result
}

func TestSGMTakesThePublishedCounts(t *testing.T) {
	for accuracy, want := range map[float64]int{0.1: 81, 0.01: 320, 0.001: 1645} {
		settings := &optimize.Settings{Converger: adapter.Target(22.60016 + accuracy)}
		assert.Equal(t, want, minimize(t, problems.Shor(), settings, &baselines.SGM{Step: 0.1, Offset: 1}).FuncEvaluations)
	}
}

func TestZeroValuesSolveShor(t *testing.T) {
	shor := problems.Shor()
	for name, m := range zeroValues(adapter.Options{}) {
		assert.Less(t, shor.Gap(minimize(t, shor, &optimize.Settings{FuncEvaluations: 20000}, m).F), 1e-2, name)
	}
}

// Each list is worked out from the formula in the method's comment, for
// f(x) = max(2x, −x) from 1.
func TestFirstStepsOnPaper(t *testing.T) {
	r2, r3, target := math.Sqrt2, math.Sqrt(3), -1.0
	for name, c := range map[string]struct {
		method optimize.Method
		want   []float64
	}{
		"sgm":    {&baselines.SGM{Step: 0.75}, []float64{-0.5, -0.125, 0.125}},
		"offset": {&baselines.SGM{Step: 0.75, Offset: 1}, []float64{0.25, -0.25, -0.0625}},
		"sgmt":   {&baselines.SGMT{Distance: 3, Lipschitz: 4}, []float64{-0.5, -0.5 + 0.75/r2, -0.5 + 0.75/r2 - 1.5/r3}},
		"asg":    {&baselines.ASG{Distance: 3, Lipschitz: 4}, []float64{-0.5, 1 - 0.75/r2, 1 - 2.25/r3}},
		"dasg":   {&baselines.DASG{Distance: 3, Lipschitz: 4}, []float64{0.25, 0.5 - 1/r2, 0.625 - 0.75/r2 - 0.5625/r3}},
		// The mean of 2 and −1 is below η: a norm restart, with λ halved.
		"nasgm": {&baselines.NASGM{Step: 0.75, Eta: 0.6, Ratio: 0.5}, []float64{-0.5, -0.125, 0.25}},
		// Two paths of 0.2 exceed d: a distance restart, with λ halved.
		"distance": {&baselines.NASGM{Step: 0.1, Distance: 0.3, Ratio: 0.5}, []float64{0.8, 0.6, 0.5}},
		// A descent, then a null step to p = 0 and a restart with ε halved.
		"dsgm":   {&baselines.DSGM{Step: 0.8, Ratio: 0.5}, []float64{0.2, -0.6, -0.2}},
		"target": {&baselines.Polyak{Target: &target, Relaxation: 0.5}, []float64{0.25, -0.125, 0.4375}},
		// δ = R·L = 2 would land on the kink, so γ = 0.75. Gaining 1.5 makes δ = 3.
		"polyak": {&baselines.Polyak{Relaxation: 0.75}, []float64{0.25, -0.875, 1.65625}},
	} {
		var visited []float64
		p := problems.Problem{Start: []float64{1}, Oracle: func(grad, x []float64) float64 {
			if visited, grad[0] = append(visited, x[0]), 2; x[0] < 0 {
				grad[0] = -1
			}
			return grad[0] * x[0]
		}}
		minimize(t, p, &optimize.Settings{FuncEvaluations: 4}, c.method)
		assert.InDeltaSlice(t, c.want, visited[1:], 1e-14, name)
	}
}

func TestConvergenceIsClaimedOnlyAtAMinimum(t *testing.T) {
	claims := 0
	for _, p := range slices.Concat(problems.Classic()[2:9], problems.Classic()[11:13]) {
		for name, m := range zeroValues(adapter.Options{MaxCalls: 6000}) {
			if result := minimize(t, p, nil, m); !result.Status.Early() {
				assert.Less(t, p.Gap(result.F), 1e-6, "%s on %s says %v", name, p.Name, result.Status)
				claims++
			}
		}
	}
	assert.Positive(t, claims)
}

func TestPolyakStopsAtItsTarget(t *testing.T) {
	target := 23.0
	result := minimize(t, problems.Shor(), nil, &baselines.Polyak{Target: &target, Relaxation: 1.5})
	assert.Equal(t, optimize.FunctionThreshold, result.Status)
	assert.LessOrEqual(t, result.F, target)
}

func TestBadFieldsAreNamed(t *testing.T) {
	nan := math.NaN()
	for want, m := range map[string]optimize.Method{
		"Step = -1":       &baselines.SGM{Step: -1},
		"Offset = NaN":    &baselines.SGM{Offset: nan},
		"Distance = +Inf": &baselines.SGMT{Distance: math.Inf(1)},
		"Lipschitz = -2":  &baselines.ASG{Lipschitz: -2},
		"Distance = -3":   &baselines.DASG{Distance: -3},
		"Ratio = 1":       &baselines.NASGM{Ratio: 1},
		"Theta = 2":       &baselines.DSGM{Theta: 2},
		"Relaxation = 2":  &baselines.Polyak{Relaxation: 2},
		"Target = NaN":    &baselines.Polyak{Target: &nan},
		"Wait = -1":       &baselines.Polyak{Wait: -1},
	} {
		shor := problems.Shor()
		result, err := optimize.Minimize(adapter.Problem(shor.Oracle), shor.Start, nil, m)
		require.ErrorIs(t, err, adapter.ErrSetting, want)
		require.ErrorContains(t, err, want)
		assert.Zero(t, result.FuncEvaluations)
	}
}
