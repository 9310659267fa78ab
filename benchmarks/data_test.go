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
)

// outcome is a result with the history of its gap.
type outcome struct {
	*optimize.Result
	gaps []float64 // After each call.
}

func solve(t *testing.T, p problems.Problem, m *csgm.Method, settings *optimize.Settings) (o outcome) {
	t.Helper()
	m.Lower, m.Upper, m.Observe = p.Lower, p.Upper, func(s adapter.Step) { o.gaps = append(o.gaps, p.Gap(s.Best)) }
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

// TestDiagonalOnLargeProblems logs the table in docs/large.md. With -short it
// leaves out the problems that take longest.
func TestDiagonalOnLargeProblems(t *testing.T) {
	type goal struct{ gap, calls float64 }
	goals := map[string][]goal{"maxq-2000": {{1e-6, 60_000}}, "mxhilb-2000": {{1e-2, 5000}}}
	for _, name := range []string{"lq", "cb3i", "cb3ii"} {
		goals["chained"+name+"-10000"] = []goal{{1e-3, 300}, {1e-6, 8000}}
	}
	for _, name := range strings.Fields("scp41 scp51 scp61 scpa1 scpnrg1 d201600 e10200 ch150 d198 pcb442 pr1002") {
		goals[name] = []goal{{1e-3, 2500}, {1e-4, 15_000}}
	}
	for _, p := range slices.Concat(corpus.Load(t, math.MaxInt), problems.Scalable(2000)[:2], problems.Scalable(10_000)[2:]) {
		name, _, _ := strings.Cut(p.Name[strings.Index(p.Name, ":")+1:], ".")
		if goals[name] == nil || testing.Short() && len(p.Start) > 200 {
			continue
		}
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			m := &csgm.Method{Metric: csgm.Diagonal}
			if name == "mxhilb-2000" { // Its oracle is slow, and it gains digits for long.
				m.MaxCalls = 10_000
			}
			o := solve(t, p, m, nil)
			for _, g := range goals[name] {
				assert.LessOrEqual(t, o.callsTo(g.gap), g.calls, "to %v", g.gap)
			}
			t.Logf("%s: %v, %v and %v calls to 1e-3, 1e-4 and 1e-6, then %v after %d at a gap of %.0e",
				name, o.callsTo(1e-3), o.callsTo(1e-4), o.callsTo(1e-6), o.Status, o.FuncEvaluations, p.Gap(o.F))
			assert.True(t, o.Status.Early() || p.Gap(o.F) < 1e-6, "%v is a false claim", o.Status)
		})
	}
}
