package csgm_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// trace returns the steps of a run that is limited to some calls.
func trace(t *testing.T, p problems.Problem, calls int, m *csgm.Method) (steps []adapter.Step) {
	t.Helper()
	m.Patience = calls
	m.Observe = func(s adapter.Step) {
		s.X, s.Grad = slices.Clone(s.X), nil
		steps = append(steps, s)
	}
	_, err := optimize.Minimize(adapter.Problem(p.Oracle), p.Start, &optimize.Settings{FuncEvaluations: calls}, m)
	require.NoError(t, err)
	return steps
}

func TestPaperOnShor(t *testing.T) {
	steps := trace(t, problems.Shor(), 5000, csgm.Paper())
	assert.InDeltaSlice(t, []float64{80, 35.52, 36.826368, 29.3014152684}, []float64{steps[0].F, steps[1].F, steps[2].F, steps[3].F}, 1e-9)
	for accuracy, want := range map[float64]int{0.1: 187, 0.01: 2575, 0.001: 4217} {
		assert.Equal(t, want, 1+slices.IndexFunc(steps, func(s adapter.Step) bool { return s.Best <= 22.60016+accuracy }))
	}
}

// Each case is worked by hand on |x| + 2|y| from (4, 1), where f = 6, g = (1, 2)
// and ‖g‖² = 5, with θ = 0.3, α_s = 2^−(s+1) and β_m = β/(m + 1).
func TestTheFiveStepsOnPaper(t *testing.T) {
	type call struct {
		x, y    float64
		kind    adapter.Kind
		restart optimize.Status
	}
	for name, c := range map[string]struct {
		beta, eta, distance float64
		want                []call
	}{
		// 4.75 ≤ 6 − 0.3·0.25·5, so λ stays.
		"Step 2, descent": {0.25, 0.1, 100, []call{{3.75, 0.5, adapter.Descent, 0}}},
		// 5 > 6 − 1.5 but 5 ≤ μ, so x moves and λ = α₀β₁ = 1/4. Then
		// p = Nr conv{(1, 2), (1, −2)} = (1, 0), and 4.75 ≤ 5 − 0.075.
		"Steps 3 and 5, a move without descent": {1, 0.1, 100, []call{{3, -1, adapter.NonDescent, 0}, {2.75, -1, adapter.Descent, 0}, {2.5, -1, adapter.Descent, 0}}},
		// 8 > μ, so x stays, λ = 1/2 and p = (1, 0). The path exceeds d, but a null
		// step skips Step 4, so the restart waits for the next move.
		"Step 3, a null step": {2, 0.1, 1, []call{{2, -3, adapter.Null, 0}, {3.5, 1, adapter.Descent, adapter.DistanceRestart}}},
		// The path √5 exceeds d, so p = g = (1, −2) and λ = β₁ = 1/2.
		"Step 4, distance restart": {1, 0.1, 2, []call{{3, -1, adapter.NonDescent, adapter.DistanceRestart}, {2.5, 0, adapter.Descent, 0}}},
		// ‖(1, 0)‖ ≤ η, so p = g = (1, −2), with λ = 1/4.
		"Step 1, norm restart": {1, 1.5, 100, []call{{3, -1, adapter.NonDescent, adapter.NormRestart}, {2.75, -0.5, adapter.Descent, 0}}},
		// After a null step the restart takes (1, 2), which belongs to x.
		"Step 1, after a null step": {2, 1.5, 100, []call{{2, -3, adapter.Null, adapter.NormRestart}, {3.5, 0, adapter.Descent, 0}}},
	} {
		m := &csgm.Method{Sequences: &csgm.Sequences{
			Alpha:    func(s int) float64 { return math.Ldexp(0.5, -s) },
			Beta:     func(m int) float64 { return c.beta / float64(m+1) },
			Eta:      func(l int, _ float64) float64 { return math.Ldexp(c.eta, -l) },
			Distance: func(int, float64) float64 { return c.distance },
		}}
		var got []call
		for _, s := range trace(t, problems.Problem{Oracle: absolute(0, 1, 2), Start: []float64{4, 1}}, 1+len(c.want), m)[1:] {
			got = append(got, call{s.X[0], s.X[1], s.Kind, s.Restart})
		}
		assert.Equal(t, c.want, got, name)
	}
}

func TestTheorem1(t *testing.T) {
	for _, name := range []string{"shor", "mifflin1"} {
		p := named(t, name)
		steps := trace(t, p, 20000, &csgm.Method{Sequences: &csgm.Sequences{
			Beta:     func(m int) float64 { return 0.1 / math.Sqrt(float64(m+1)) },
			Eta:      func(l int, g0 float64) float64 { return 0.4 * g0 / float64(l+1) },
			Distance: func(t int, _ float64) float64 { return 0.3 / float64(t+1) },
		}})
		restarts := map[optimize.Status]int{}
		for _, s := range steps {
			restarts[s.Restart]++
		}
		assert.Positive(t, restarts[adapter.NormRestart], name)
		assert.Positive(t, restarts[adapter.DistanceRestart], name)
		last := p.Gap(steps[len(steps)-1].Best)
		assert.Less(t, last, 1e-3, name)
		assert.Less(t, last, p.Gap(steps[50].Best)/10, name)
	}
}

// With η = d = ∞ every step restarts, which leaves a gradient method. Once λ is
// below 2(1 − θ)/L each step is a descent, and gains a share 2θλκ of the error.
func TestSmoothCaseConvergesLinearly(t *testing.T) {
	const kappa, lipschitz, theta = 1.0, 10.0, 0.3
	quadratic := problems.Problem{Start: []float64{1, 1}, Oracle: func(grad, x []float64) float64 {
		grad[0], grad[1] = kappa*x[0], lipschitz*x[1]
		return (grad[0]*x[0] + grad[1]*x[1]) / 2
	}}
	infinite := func(int, float64) float64 { return math.Inf(1) }
	steps := trace(t, quadratic, 80, &csgm.Method{Sequences: &csgm.Sequences{
		Beta: func(m int) float64 { return 0.4 / float64(m+1) }, Eta: infinite, Distance: infinite,
	}})
	require.Len(t, steps, 80)
	for k := 20; k < len(steps); k++ {
		from, to := steps[k-1], steps[k]
		lambda := (from.X[0] - to.X[0]) / (kappa * from.X[0])
		assert.InEpsilon(t, from.X[1]*(1-lambda*lipschitz), to.X[1], 1e-6, "call %d is not along the gradient", k)
		assert.Equal(t, adapter.NormRestart, to.Restart)
		assert.Greater(t, lambda, 0.9*2*(1-theta)/lipschitz)
		assert.Less(t, to.F, (1-2*theta*lambda*kappa)*from.F)
	}
}

func TestPublishedEndings(t *testing.T) {
	result, err := solve(problems.Shor(), csgm.Paper())
	require.NoError(t, err)
	assert.Equal(t, adapter.Stalled, result.Status, "it ends 3e-4 above the optimum")

	result, err = solve(problems.Shor(), &csgm.Method{Sequences: &csgm.Sequences{MaxRestarts: 5}})
	require.NoError(t, err)
	assert.Equal(t, adapter.RestartLimit, result.Status)

	// Steps that shrink faster than d leave room for norm restarts.
	quick := &csgm.Sequences{Alpha: func(s int) float64 { return math.Pow(0.6, float64(s+1)) }}
	result, err = solve(problems.Problem{Oracle: absolute(0, 1), Start: []float64{0.01234}}, &csgm.Method{Sequences: quick})
	require.NoError(t, err)
	assert.Equal(t, optimize.MethodConverge, result.Status)
	assert.Less(t, result.F, 1e-8)
}
