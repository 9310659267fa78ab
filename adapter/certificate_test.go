package adapter_test

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/baselines"
	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// recheck is the check that the documentation of Certificate describes.
func recheck(t *testing.T, oracle adapter.Oracle, cert adapter.Certificate) (p []float64, e float64) {
	t.Helper()
	n := len(cert.X)
	p, e = make([]float64, n), cert.F
	grad := make([]float64, n)
	require.Equal(t, cert.F, oracle(grad, cert.X))
	require.LessOrEqual(t, len(cert.Points), n+2)
	require.InDelta(t, 1, floats.Sum(cert.Weights), 1e-12)
	for k, y := range cert.Points {
		require.Positive(t, cert.Weights[k])
		f := oracle(grad, y)
		e -= cert.Weights[k] * (f + floats.Dot(grad, floats.SubTo(make([]float64, n), cert.X, y)))
		floats.AddScaled(p, cert.Weights[k], grad)
	}
	return p, e
}

// randomConvex returns a function whose minimum is known to lie at centre: a
// sum of kinks and a maximum of them, each perhaps with some curvature.
func randomConvex(random *rand.Rand, centre []float64) adapter.Oracle {
	n := len(centre)
	scale, shift, curvature := math.Exp(3*random.NormFloat64()), 10*random.NormFloat64(), float64(random.IntN(2))
	rows := make([][]float64, 1+random.IntN(3*n))
	for k := range rows {
		for range n {
			rows[k] = append(rows[k], random.NormFloat64())
		}
	}
	return func(grad, x []float64) float64 {
		d := floats.SubTo(make([]float64, n), x, centre)
		floats.ScaleTo(grad, 2*curvature, d)
		f, top := curvature*floats.Dot(d, d), rows[0]
		for _, row := range rows {
			r := floats.Dot(row, d)
			f += math.Abs(r) / 4
			floats.AddScaled(grad, math.Copysign(0.25, r), row)
			if math.Abs(r) > math.Abs(floats.Dot(top, d)) {
				top = row
			}
		}
		floats.AddScaled(grad, math.Copysign(1, floats.Dot(top, d)), top)
		floats.Scale(scale, grad)
		return scale * (f + math.Abs(floats.Dot(top, d)) + shift)
	}
}

func TestNoFalseBound(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	draw := func(n int, spread float64) (v []float64) {
		for range n {
			v = append(v, spread*random.NormFloat64())
		}
		return v
	}
	tight := 0
	for range 400 {
		n := 1 + random.IntN(6)
		centre, o, radius := draw(n, 1), adapter.Options{}, math.Exp(2*random.NormFloat64())
		oracle := randomConvex(random, centre)
		if random.IntN(2) == 0 {
			o.Lower, o.Upper = draw(n, 1), draw(n, 1)
			for i, v := range o.Lower {
				o.Lower[i], o.Upper[i] = min(v, o.Upper[i]), []float64{v, math.Inf(1), 5, v + 1}[random.IntN(4)]
			}
			radius = []float64{radius, math.Inf(1)}[random.IntN(2)]
		}
		methods := []optimize.Method{
			&csgm.Method{Options: o}, &csgm.Method{Options: o, Metric: csgm.Diagonal}, &baselines.SGM{Options: o},
			&baselines.DASG{Options: o}, &baselines.Polyak{Options: o}, &optimize.LBFGS{}, &optimize.BFGS{}, &optimize.CG{},
		}
		cuts := adapter.Cuts{MaxBytes: 16 * n * (2 + random.IntN(300))}
		settings := &optimize.Settings{Recorder: &cuts, FuncEvaluations: 2 + int(math.Exp(6*random.Float64()))}
		_, _ = optimize.Minimize(adapter.Problem(oracle), draw(n, 3), settings, methods[random.IntN(len(methods))]) // Line searches fail.
		cert, err := cuts.Certify(radius, o.Lower, o.Upper)
		require.NoError(t, err)
		p, e := recheck(t, oracle, cert)

		// The rivals to X: the free minimum, the least point of the box, and the
		// point at which the proof is weakest, each drawn into the region.
		least, _ := optimize.Minimize(adapter.Problem(oracle), centre, nil, &csgm.Method{Options: o})
		weakest := floats.AddScaledTo(make([]float64, n), cert.X, -min(radius, 1e3)/(floats.Norm(p, 2)+1e-300), p)
		for _, z := range [][]float64{slices.Clone(centre), least.X, weakest, draw(n, 2)} {
			box := adapter.Box{Lower: o.Lower, Upper: o.Upper}
			box.Clip(z)
			d := floats.SubTo(make([]float64, n), z, cert.X)
			floats.Scale(min(1, radius/(floats.Norm(d, 2)+1e-300)), d)
			if box.Clip(floats.AddTo(z, cert.X, d)) {
				continue // X is outside the box.
			}
			require.GreaterOrEqual(t, oracle(make([]float64, n), z), cert.F-cert.Gap)
			require.LessOrEqual(t, e-floats.Dot(p, d), cert.Gap+1e-13*math.Abs(cert.F))
		}
		if cert.Gap < 1e-6*math.Abs(cert.F) {
			tight++
		}
	}
	assert.Greater(t, tight, 20, "an infinite gap would pass the rest of this test")
}

func certified(tb testing.TB, p problems.Problem, cuts *adapter.Cuts, converger optimize.Converger, m optimize.Method) *optimize.Result {
	tb.Helper()
	result, err := optimize.Minimize(adapter.Problem(p.Oracle), p.Start, &optimize.Settings{Recorder: cuts, Converger: converger}, m)
	require.NoError(tb, err)
	return result
}

func TestGapIsWhatTheProofGives(t *testing.T) {
	var cuts adapter.Cuts // One value serves every run.
	for _, p := range problems.Classic() {
		for _, calls := range []int{10, 0} {
			result := certified(t, p, &cuts, nil, &csgm.Method{Options: adapter.Options{MaxCalls: calls}})
			radius := 2 * max(1, floats.Norm(result.X, 2))
			cert, err := cuts.Certify(radius, nil, nil)
			require.NoError(t, err)
			assert.Equal(t, result.X, cert.X)
			slope, e := recheck(t, p.Oracle, cert)
			assert.InDelta(t, e+radius*floats.Norm(slope, 2), cert.Gap, 1e-9*(1+math.Abs(cert.F)), p.Name)
			if calls == 0 {
				assert.Less(t, cert.Gap, 1e-6*(1+math.Abs(p.Optimum)), p.Name)
			}
		}
	}
}

// One cut with slope (3, 4) at the origin.
func TestGapOnPaper(t *testing.T) {
	var cuts adapter.Cuts
	require.NoError(t, cuts.Record(&optimize.Location{X: []float64{0, 0}, Gradient: []float64{3, 4}}, optimize.FuncEvaluation|optimize.GradEvaluation, nil))
	inf := math.Inf(1)
	for _, c := range []struct {
		radius float64
		lower  []float64
		want   float64
	}{{5, nil, 25}, {5, []float64{-inf, -3}, 24}, {5, []float64{0, -inf}, 20}, {inf, []float64{-1, -2}, 11}, {inf, []float64{0, 0}, 0}, {inf, nil, inf}} {
		cert, err := cuts.Certify(c.radius, c.lower, nil)
		require.NoError(t, err)
		assert.True(t, c.want <= cert.Gap && cert.Gap <= c.want+1e-12, "%+v: %v", c, cert.Gap)
	}
}

func TestHalvesOfACutArePairedByTheirPoint(t *testing.T) {
	var cuts adapter.Cuts
	record := func(op optimize.Operation, x, f, g float64) {
		require.NoError(t, cuts.Record(&optimize.Location{X: []float64{x}, F: f, Gradient: []float64{g}}, op, nil))
	}
	const stale = 99 // The function is |x|.
	record(optimize.FuncEvaluation, 2, 2, stale)
	record(optimize.GradEvaluation, 2, stale, 1)
	record(optimize.FuncEvaluation, 0.5, 0.5, stale)
	record(optimize.GradEvaluation, -1, stale, -1)
	record(optimize.FuncEvaluation, -1, 1, stale)
	cert, err := cuts.Certify(100, nil, nil)
	require.NoError(t, err)
	assert.Equal(t, []float64{0.5}, cert.X)
	assert.Equal(t, [][]float64{{2}, {-1}}, cert.Points)
	assert.InDelta(t, 0.5, cert.Gap, 0.01)
}

func TestNoGradientsProveNothing(t *testing.T) {
	var cuts adapter.Cuts
	result := certified(t, problems.Shor(), &cuts, nil, &optimize.NelderMead{})
	cert, err := cuts.Certify(1, nil, nil)
	require.NoError(t, err)
	assert.Equal(t, result.F, cert.F)
	assert.True(t, math.IsInf(cert.Gap, 1))
}

func TestContradictoryCuts(t *testing.T) {
	for name, oracle := range map[string]adapter.Oracle{
		"not convex": func(grad, x []float64) float64 {
			grad[0] = math.Copysign(0.5, x[0]) / math.Sqrt(math.Abs(x[0]))
			return math.Sqrt(math.Abs(x[0]))
		},
		"wrong": func(grad, x []float64) float64 {
			grad[0] = math.Copysign(1.1, x[0])
			return math.Abs(x[0])
		},
	} {
		var cuts adapter.Cuts
		_, _ = optimize.Minimize(adapter.Problem(oracle), []float64{3.3}, &optimize.Settings{Recorder: &cuts, FuncEvaluations: 30}, &csgm.Method{})
		cert, err := cuts.Certify(1, nil, nil)
		require.ErrorIs(t, err, adapter.ErrSubgradient, name)
		assert.True(t, math.IsInf(cert.Gap, 1))
	}
}

func TestCertifyRefuses(t *testing.T) {
	var cuts adapter.Cuts
	_, err := cuts.Certify(1, nil, nil)
	require.ErrorContains(t, err, "Settings.Recorder")
	certified(t, problems.Shor(), &cuts, nil, &csgm.Method{})
	for _, radius := range []float64{0, -1, math.NaN()} {
		_, err = cuts.Certify(radius, nil, nil)
		require.ErrorIs(t, err, adapter.ErrSetting)
	}
	_, err = cuts.Certify(1, []float64{0}, nil)
	require.ErrorContains(t, err, "Lower has length 1")
	_, err = new(tape).run(&optimize.Settings{Recorder: &adapter.Cuts{MaxBytes: 100}}, &csgm.Method{})
	require.ErrorContains(t, err, "MaxBytes = 100 must be at least 160")
}

func TestCutsKeepToTheirMemoryAndPassRecordsOn(t *testing.T) {
	const n, limit = 5000, 1 << 20
	var before, after runtime.MemStats
	next := &adapter.Cuts{MaxBytes: 32 * n}
	cuts := &adapter.Cuts{MaxBytes: limit, Next: next}
	runtime.GC()
	runtime.ReadMemStats(&before)
	result := certified(t, problems.Scalable(n)[2], cuts, nil, &csgm.Method{Options: adapter.Options{MaxCalls: 200}})
	runtime.GC()
	runtime.ReadMemStats(&after)
	assert.Less(t, int64(after.HeapAlloc-before.HeapAlloc), int64(2*limit))
	for _, c := range []*adapter.Cuts{cuts, next} {
		cert, err := c.Certify(1, nil, nil)
		require.NoError(t, err)
		assert.Equal(t, result.F, cert.F)
	}
}

func TestConvergerStopsOnAProof(t *testing.T) {
	const gap, radius = 0.1, 5
	var cuts adapter.Cuts
	converger := cuts.Converger(gap, radius, nil, nil)
	for range 2 {
		// SGMT has no stopping rule of its own.
		result := certified(t, problems.Shor(), &cuts, converger, &baselines.SGMT{Options: adapter.Options{Patience: 50_000}})
		assert.Equal(t, adapter.Certified, result.Status)
		assert.False(t, result.Status.Early())
		cert, err := cuts.Certify(radius, nil, nil)
		require.NoError(t, err)
		assert.LessOrEqual(t, cert.Gap, gap)
		assert.Less(t, result.F, problems.Shor().Optimum+gap)
	}
	assert.Equal(t, adapter.Stalled, certified(t, problems.Shor(), &cuts, converger, &scripted{}).Status)
}

// A pause in the oracle brings filler iterations, which must not move the stop.
func TestConvergerStopsAtTheSameCallUnderAnyLoad(t *testing.T) {
	var stops []int
	for _, pauseAt := range []int{0, 5, 60} {
		var cuts adapter.Cuts
		r := tape{fault: func(call int, _ []float64, f float64) float64 {
			if call == pauseAt {
				time.Sleep(50 * time.Millisecond)
			}
			return f
		}}
		result, err := r.run(&optimize.Settings{Recorder: &cuts, Converger: cuts.Converger(0.1, 5, nil, nil)}, &baselines.SGMT{})
		require.NoError(t, err)
		require.Equal(t, adapter.Certified, result.Status)
		stops = append(stops, result.FuncEvaluations)
	}
	assert.Len(t, slices.Compact(stops), 1)
}

// No gain brings a major iteration here, so the proof has to ask for one.
func TestConvergerStopsAtOnceOnAPlateau(t *testing.T) {
	var cuts adapter.Cuts
	result, err := new(tape).run(&optimize.Settings{Recorder: &cuts, Converger: cuts.Converger(1, 1e-3, nil, nil)}, &scripted{})
	require.NoError(t, err)
	assert.Equal(t, adapter.Certified, result.Status)
	assert.Less(t, result.FuncEvaluations, 10)
}

func TestConvergerMisused(t *testing.T) {
	var cuts adapter.Cuts
	result, err := new(tape).run(&optimize.Settings{Recorder: &cuts, Converger: cuts.Converger(0, 1, nil, nil)}, &csgm.Method{})
	assert.Nil(t, result)
	require.ErrorContains(t, err, "gap = 0")
	for _, forgotten := range []*adapter.Cuts{&cuts, {}} {
		result, err := new(tape).run(&optimize.Settings{Converger: forgotten.Converger(1, 1, nil, nil)}, &csgm.Method{})
		require.NoError(t, err)
		assert.Equal(t, adapter.CutsNotRecorded, result.Status)
		require.ErrorContains(t, result.Status.Err(), "must also be the Settings.Recorder")
	}
}

// The fits are the worst case: their proofs need n + 1 cuts, from all over the run.
func BenchmarkCertify(b *testing.B) {
	for _, n := range []int{200, 1000} {
		for _, p := range []problems.Problem{problems.RandomSetCover(n, 5*n, 1), problems.RandomFit(2*n, n-1, 1)} {
			b.Run("n="+strconv.Itoa(n)+"/problem="+p.Name, func(b *testing.B) {
				var cuts adapter.Cuts
				result := certified(b, p, &cuts, nil, &csgm.Method{Options: adapter.Options{Lower: p.Lower}})
				for b.Loop() {
					cert, err := cuts.Certify(2*floats.Norm(result.X, 2), p.Lower, nil)
					require.NoError(b, err)
					b.ReportMetric(-math.Log10(cert.Gap/(1+math.Abs(cert.F))), "digits")
					b.ReportMetric(float64(len(cert.Points)), "points")
				}
				b.ReportMetric(float64(result.Runtime.Nanoseconds()), "run-ns")
			})
		}
	}
}

// BenchmarkConverger reports the time of a run that stops on a proof, over that
// of the same calls with no proof.
func BenchmarkConverger(b *testing.B) {
	p := problems.RandomFit(20_000, 50, 1)
	var proving, plain float64
	for b.Loop() {
		var cuts adapter.Cuts
		result := certified(b, p, &cuts, cuts.Converger(1e-3, 100, nil, nil), &csgm.Method{})
		require.Equal(b, adapter.Certified, result.Status)
		same, err := optimize.Minimize(adapter.Problem(p.Oracle), p.Start, &optimize.Settings{FuncEvaluations: result.FuncEvaluations}, &csgm.Method{})
		require.NoError(b, err)
		proving, plain = proving+result.Runtime.Seconds(), plain+same.Runtime.Seconds()
	}
	b.ReportMetric(proving/plain, "x-plain")
}
