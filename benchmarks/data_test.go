package benchmarks_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/benchmarks/internal/corpus"
	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
	"github.com/nonsmooth/nonsmooth/csgm"
	"github.com/nonsmooth/nonsmooth/internal/sum"
)

// outcome is a result with the history of its gap.
type outcome struct {
	*optimize.Result
	gaps []float64 // After each call.
}

func solve(t *testing.T, p problems.Problem, m *csgm.Method, settings *optimize.Settings) (o outcome) {
	t.Helper()
	m.Lower, m.Upper, m.Constraints = p.Lower, p.Upper, p.Constraints
	m.Observe = func(s adapter.Step) { o.gaps = append(o.gaps, p.Gap(s.Best)) }
	result, err := optimize.Minimize(adapter.Problem(p.Oracle), p.Start, settings, m)
	require.NoError(t, err, p.Name)
	o.Result = result
	return o
}

// callsTo returns the calls that a gap took, or +Inf.
func (o outcome) callsTo(gap float64) float64 {
	if at := slices.IndexFunc(o.gaps, func(g float64) bool { return g <= gap }); at >= 0 {
		return float64(at + 1)
	}
	return math.Inf(1)
}

// class returns the row of the table in docs/benchmarks.md that p belongs to.
func class(p problems.Problem) string {
	switch {
	case p.Variables != nil:
		return "fits"
	case strings.HasPrefix(p.Name, "setcover"):
		return "set cover"
	case p.Maximize:
		return "assignment and Held-Karp"
	}
	return "classic"
}

func TestZeroValueOnRealProblems(t *testing.T) {
	reached, stopped := map[string][]float64{}, map[string][]float64{}
	for _, p := range append(corpus.Load(t, 500), problems.Classic()...) {
		m := &csgm.Method{}
		o := solve(t, p, m, nil)
		assert.False(t, o.Status.Early(), "%s ended with %v", p.Name, o.Status)
		assert.InDelta(t, 0, p.Gap(o.F), 1e-6, p.Name)
		assert.LessOrEqual(t, m.Proof().Gap, 1e-6*max(1, math.Abs(o.F)), p.Name)
		reached[class(p)], stopped[class(p)] = append(reached[class(p)], o.callsTo(1e-6)), append(stopped[class(p)], float64(o.FuncEvaluations))
	}
	for name, most := range map[string]float64{"classic": 52, "fits": 82, "assignment and Held-Karp": 175, "set cover": 190} {
		calls := stat.GeometricMean(stopped[name], nil)
		t.Logf("%d %s: %.0f calls to 1e-6, %.0f to the stop", len(reached[name]), name, stat.GeometricMean(reached[name], nil), calls)
		assert.Less(t, calls, most, name)
	}
}

func TestTermsOnRealProblems(t *testing.T) {
	calls := map[string][]float64{}
	for _, p := range corpus.Load(t, 500) {
		if p.Terms == nil {
			continue
		}
		o := solve(t, p, &csgm.Method{Terms: p.Terms}, nil)
		assert.False(t, o.Status.Early(), "%s ended with %v", p.Name, o.Status)
		assert.InDelta(t, 0, p.Gap(o.F), 1e-6, p.Name)
		name := map[bool]string{true: "ready-made", false: "with blocks"}[(*sum.Function)(p.Terms).ReadyMade()]
		calls[name] = append(calls[name], float64(o.FuncEvaluations))
	}
	for name, most := range map[string]float64{"ready-made": 3, "with blocks": 55} {
		t.Logf("%d sums, %s: %.1f calls to the stop", len(calls[name]), name, stat.GeometricMean(calls[name], nil))
		assert.Less(t, stat.GeometricMean(calls[name], nil), most, name)
	}
}

func TestSubgradientsOfRealProblems(t *testing.T) {
	for _, p := range corpus.Load(t, 500) {
		assert.NoError(t, adapter.CheckSubgradient(adapter.Problem(p.Oracle), p.Start, p.Lower, p.Upper), p.Name)
	}
}

func TestCertificatesOnRealProblems(t *testing.T) {
	random, worst := rand.New(rand.NewPCG(1, 1)), 0.0
	prove := func(p problems.Problem) []float64 {
		var cuts adapter.Cuts
		o := solve(t, p, &csgm.Method{}, &optimize.Settings{Recorder: &cuts})
		cert, err := cuts.Certify(2*max(1, floats.Norm(o.X, 2)), p.Lower, p.Upper)
		require.NoError(t, err, p.Name)
		assert.False(t, o.Status.Early(), "%s ended with %v", p.Name, o.Status)
		assert.Less(t, cert.Gap, 1e-6*(1+math.Abs(cert.F)), p.Name)
		worst = max(worst, cert.Gap/(1+math.Abs(cert.F)))
		return o.X
	}
	for _, p := range corpus.Load(t, 200) {
		if free := prove(p); p.Variables != nil {
			for _, x := range free { // A box that cuts off about half of the coefficients.
				reach := math.Abs(x) * 2 * random.Float64()
				p.Lower, p.Upper = append(p.Lower, -reach), append(p.Upper, reach)
			}
			prove(p)
		}
	}
	t.Logf("the widest relative gap proved is %.1e", worst)
}

func TestConstrainedFiles(t *testing.T) {
	for _, p := range corpus.Named(t, "dowjones afiro sc50a adlittle") {
		o := solve(t, p, &csgm.Method{}, nil)
		t.Logf("%s: %d calls", p.Name, o.FuncEvaluations)
		assert.False(t, o.Status.Early(), "%s ended with %v", p.Name, o.Status)
		assert.InDelta(t, 0, p.Gap(o.F), 1e-6, p.Name)
		assert.Less(t, o.FuncEvaluations, map[bool]int{true: 20, false: 80}[strings.HasPrefix(p.Name, "lp")], p.Name)
	}
}

func TestInexactOraclesOnRealProblems(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes some seconds")
	}
	for _, share := range []float64{1e-3, 1e-5} {
		var calls []float64
		for _, p := range corpus.Load(t, 500) {
			exact, off, random := p.Oracle, share*math.Abs(p.Optimum), rand.New(rand.NewPCG(1, 1))
			p.Oracle = func(grad, x []float64) float64 { return exact(grad, x) + off*(2*random.Float64()-1) }
			o := solve(t, p, &csgm.Method{OracleError: off}, nil)
			assert.False(t, o.Status.Early(), "%s ended with %v", p.Name, o.Status)
			assert.LessOrEqual(t, exact(make([]float64, len(o.X)), o.X)-p.Optimum, 4*off, p.Name)
			calls = append(calls, float64(o.FuncEvaluations))
		}
		t.Logf("errors of %v: %.0f calls", share, stat.GeometricMean(calls, nil))
		assert.Less(t, stat.GeometricMean(calls, nil), 115.0)
	}
}

// TestWarmStartsOnRealProblems logs a table of docs/benchmarks.md.
func TestWarmStartsOnRealProblems(t *testing.T) {
	shares := map[string][]float64{}
	again := func(name string, m *csgm.Method, p problems.Problem, from []float64, spent int) []float64 {
		cold := solve(t, p, &csgm.Method{}, nil)
		p.Start, p.Optimum = from, cold.F
		warm := solve(t, p, m, nil)
		assert.False(t, warm.Status.Early(), "%s, %s", p.Name, name)
		assert.InDelta(t, 0, p.Gap(warm.F), 1e-6, "%s, %s", p.Name, name)
		shares[name] = append(shares[name], float64(spent+warm.FuncEvaluations)/float64(cold.FuncEvaluations))
		return warm.X
	}
	for _, p := range corpus.Load(t, 200) {
		m := &csgm.Method{Reuse: csgm.ReuseCuts}
		whole := solve(t, p, m, nil)
		again("one bound tightened", m, tightened(p, whole.X), whole.X, 0)

		m = &csgm.Method{Reuse: csgm.ReuseCuts}
		half := solve(t, p, m, &optimize.Settings{FuncEvaluations: whole.FuncEvaluations / 2})
		again("resumed", m, p, half.X, half.FuncEvaluations)

		m = &csgm.Method{Reuse: csgm.ReuseShape}
		again("variables rescaled", m, rescaled(p), solve(t, p, m, nil).X, 0)

		if file, ok := strings.CutPrefix(p.Name, "quantile:"); ok {
			m = &csgm.Method{Reuse: csgm.ReuseShape}
			x := solve(t, p, m, nil).X
			for tenths := 8.0; tenths > 0; tenths-- {
				next, err := problems.Open("quantile", corpus.Path(t, "regression/"+file), problems.Options{Quantile: tenths / 10})
				require.NoError(t, err)
				x = again("next quantile", m, next, x, 0)
			}
		}
	}
	for name, most := range map[string]float64{"resumed": 1.2, "one bound tightened": 0.35, "variables rescaled": 0.8, "next quantile": 0.7} {
		t.Logf("%s: %.2f of a cold run's calls", name, stat.GeometricMean(shares[name], nil))
		assert.Less(t, stat.GeometricMean(shares[name], nil), most, name)
	}
}

// tightened bounds the largest variable of x to 95 % of what it is.
func tightened(p problems.Problem, x []float64) problems.Problem {
	if i := floats.MaxIdx(x); x[i] >= -floats.Min(x) {
		p.Upper = slices.Repeat([]float64{math.Inf(1)}, len(x))
		p.Upper[i] = 0.95 * x[i]
	} else {
		p.Lower = slices.Repeat([]float64{math.Inf(-1)}, len(x))
		p.Lower[floats.MinIdx(x)] = 0.95 * floats.Min(x)
	}
	return p
}

// rescaled changes the unit of each variable by up to a tenth.
func rescaled(p problems.Problem) problems.Problem {
	oracle, units, random := p.Oracle, make([]float64, len(p.Start)), rand.New(rand.NewPCG(1, 1))
	for i := range units {
		units[i] = 0.9 + 0.2*random.Float64()
	}
	p.Oracle = func(grad, x []float64) float64 {
		defer floats.Mul(grad, units)
		return oracle(grad, floats.MulTo(make([]float64, len(x)), x, units))
	}
	return p
}
