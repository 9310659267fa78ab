package adapter_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// tape is Shor's problem with a memory, and an optional fault.
type tape struct {
	values []float64
	fault  func(call int, grad []float64, f float64) float64
}

func (r *tape) problem() optimize.Problem {
	shor := problems.Shor()
	return adapter.Problem(func(grad, x []float64) float64 {
		f := shor.Oracle(grad, x)
		if r.fault != nil {
			f = r.fault(len(r.values)+1, grad, f)
		}
		r.values = append(r.values, f)
		return f
	})
}

func (r *tape) run(settings *optimize.Settings, m optimize.Method) (*optimize.Result, error) {
	return optimize.Minimize(r.problem(), problems.Shor().Start, settings, m)
}

// scripted proposes the iterate itself, for ever, and answers as it is told.
type scripted struct {
	adapter.Options
	outcome adapter.Outcome
}

func (m *scripted) Run(operation chan<- optimize.Task, result <-chan optimize.Task, tasks []optimize.Task) {
	m.Drive(&idleRule{outcome: m.outcome}, operation, result, tasks)
}

type idleRule struct {
	state   *adapter.State
	outcome adapter.Outcome
}

func (*idleRule) Init(int) error                       { return nil }
func (r *idleRule) Start(s *adapter.State)             { r.state = s }
func (r *idleRule) Propose(y []float64)                { copy(y, r.state.Current.X) }
func (r *idleRule) Tell(adapter.Trial) adapter.Outcome { return r.outcome }

func TestBadStart(t *testing.T) {
	for _, bad := range []float64{math.NaN(), math.Inf(1)} {
		r := tape{fault: func(int, []float64, float64) float64 { return bad }}
		result, err := r.run(nil, &csgm.Method{})
		require.ErrorAs(t, err, new(optimize.ErrFunc))
		assert.NotEmpty(t, err.Error())
		assert.Equal(t, optimize.Failure, result.Status)
		assert.Equal(t, problems.Shor().Start, result.X)

		r.fault = func(_ int, grad []float64, f float64) float64 {
			grad[1] = bad
			return f
		}
		result, err = r.run(nil, &csgm.Method{})
		require.ErrorAs(t, err, new(optimize.ErrGrad))
		assert.NotEmpty(t, err.Error())
		assert.Equal(t, optimize.Failure, result.Status)
		assert.Equal(t, problems.Shor().Start, result.X)
	}
}

func TestOracleThatBreaksDown(t *testing.T) {
	for _, from := range []int{3, 40} {
		r := tape{fault: func(call int, _ []float64, f float64) float64 {
			if call >= from {
				return math.NaN()
			}
			return f
		}}
		result, err := r.run(nil, &csgm.Method{})
		require.ErrorIs(t, err, adapter.ErrOracle)
		assert.Equal(t, optimize.Failure, result.Status)
		assert.Less(t, result.FuncEvaluations, from+25)
		assert.Equal(t, slices.Min(r.values[:from-1]), result.F)
	}
}

func TestNegativeInfinity(t *testing.T) {
	var sound tape
	whole, err := sound.run(nil, &csgm.Method{})
	require.NoError(t, err)
	for _, at := range []int{1, 9, whole.FuncEvaluations} { // The last call is a probe.
		r := tape{fault: func(call int, _ []float64, f float64) float64 {
			if call == at {
				return math.Inf(-1)
			}
			return f
		}}
		result, err := r.run(nil, &csgm.Method{})
		require.NoError(t, err)
		assert.Equal(t, optimize.FunctionNegativeInfinity, result.Status, at)
	}
}

func TestCancelledContextKeepsTheBestPoint(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r := tape{fault: func(call int, _ []float64, f float64) float64 {
		if call == 17 {
			cancel()
		}
		return f
	}}
	result, err := optimize.Minimize(adapter.WithContext(ctx, r.problem()), problems.Shor().Start, nil, &csgm.Method{})
	require.ErrorIs(t, err, context.Canceled)
	assert.Len(t, r.values, 17)
	assert.Equal(t, slices.Min(r.values), result.F)
}

func TestWithContextKeepsTheInnerStatus(t *testing.T) {
	var r tape
	p, stop := r.problem(), errors.New("stop")
	p.Status = func() (optimize.Status, error) {
		if len(r.values) == 12 {
			return optimize.Failure, stop
		}
		return optimize.NotTerminated, nil
	}
	result, err := optimize.Minimize(adapter.WithContext(t.Context(), p), problems.Shor().Start, nil, &csgm.Method{})
	require.ErrorIs(t, err, stop)
	assert.Equal(t, slices.Min(r.values), result.F)
}

func TestTargetStopsAtOnce(t *testing.T) {
	var r tape
	result, err := r.run(&optimize.Settings{Converger: adapter.Target(22.7)}, &csgm.Method{})
	require.NoError(t, err)
	assert.Equal(t, optimize.FunctionThreshold, result.Status)
	assert.Equal(t, len(r.values)-1, slices.IndexFunc(r.values, func(f float64) bool { return f <= 22.7 }))
}

func TestInitValuesSaveOneCall(t *testing.T) {
	var plain, saved tape
	shor, grad := problems.Shor(), make([]float64, 5)
	_, err := plain.run(nil, &csgm.Method{})
	require.NoError(t, err)
	given := &optimize.Location{F: shor.Oracle(grad, shor.Start), Gradient: slices.Clone(grad)}
	_, err = saved.run(&optimize.Settings{InitValues: given}, &csgm.Method{})
	require.NoError(t, err)
	assert.Equal(t, plain.values[1:], saved.values)
	assert.Equal(t, grad, given.Gradient)
}

func TestAPlateauIsNotConvergence(t *testing.T) {
	for m, want := range map[*scripted]optimize.Status{
		{}: adapter.Stalled,
		{Options: adapter.Options{Patience: 20_000}}: adapter.Stalled,
		{Options: adapter.Options{MaxCalls: 70}}:     adapter.CallLimit,
	} {
		var r tape
		result, err := r.run(nil, m)
		require.NoError(t, err)
		assert.Equal(t, want, result.Status)
		assert.True(t, result.Status.Early())
		require.Error(t, result.Status.Err())
		assert.Less(t, result.MajorIterations, 20)
	}
}

func TestRuntimeEndsAPlateau(t *testing.T) {
	r := tape{fault: func(call int, _ []float64, f float64) float64 {
		if call == 200 {
			time.Sleep(30 * time.Millisecond)
		}
		return f
	}}
	result, err := r.run(&optimize.Settings{Runtime: 30 * time.Millisecond}, &scripted{})
	require.NoError(t, err)
	assert.Equal(t, optimize.RuntimeLimit, result.Status)
	assert.LessOrEqual(t, result.FuncEvaluations, 251)
}

func TestARuleEndsTheRun(t *testing.T) {
	var r tape
	failure := errors.New("from the rule")
	result, err := r.run(nil, &scripted{outcome: adapter.Outcome{Err: failure}})
	require.ErrorIs(t, err, failure)
	assert.Equal(t, optimize.Failure, result.Status)

	result, err = r.run(nil, &scripted{outcome: adapter.Outcome{Stop: optimize.MethodConverge}})
	require.NoError(t, err)
	assert.Equal(t, adapter.Stalled, result.Status, "a probe finds a lower point, and so disproves the claim")
}

func TestObserveSeesEveryCall(t *testing.T) {
	var (
		r        tape
		seen     []float64
		restarts = map[optimize.Status]bool{}
	)
	m := &csgm.Method{Store: 2, Tolerance: 1e-17}
	m.Observe = func(s adapter.Step) {
		seen, restarts[s.Restart] = append(seen, s.F), true
		assert.Len(t, seen, s.Call)
		assert.Equal(t, slices.Min(seen), s.Best)
	}
	_, err := r.run(nil, m)
	require.NoError(t, err)
	assert.Equal(t, r.values, seen)
	assert.True(t, restarts[adapter.NormRestart] && restarts[adapter.CycleRestart])
}

func TestResultHasTheOraclesOwnSubgradient(t *testing.T) {
	var r tape
	m := &csgm.Method{}
	m.Lower, m.Upper = []float64{2, 0, 0, 0, 0}, []float64{3, 0, 9, 9, 0.5}
	result, err := r.run(nil, m)
	require.NoError(t, err)
	grad := make([]float64, 5)
	assert.Equal(t, problems.Shor().Oracle(grad, result.X), result.F)
	assert.Equal(t, grad, result.Gradient)
}

func TestBadOptionsAreNamed(t *testing.T) {
	five := func(v float64) []float64 { return []float64{0, 0, v, 0, 0} }
	for want, o := range map[string]adapter.Options{
		"Lower[2] = 2 must not exceed Upper[2] = 1": {Lower: five(2), Upper: five(1)},
		"Upper[2] = NaN":     {Upper: five(math.NaN())},
		"Lower[2] = +Inf":    {Lower: five(math.Inf(1))},
		"Lower has length 1": {Lower: []float64{0}},
		"Patience = -1":      {Patience: -1},
		"MaxCalls = -1":      {MaxCalls: -1},
	} {
		var r tape
		result, err := r.run(nil, &csgm.Method{Options: o})
		require.ErrorIs(t, err, adapter.ErrSetting)
		require.ErrorContains(t, err, want)
		assert.Empty(t, r.values)
		assert.Equal(t, problems.Shor().Start, result.X)
	}
}
