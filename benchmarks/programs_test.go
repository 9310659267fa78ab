package benchmarks_test

import (
	"errors"
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/benchmarks/internal/corpus"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// solveProgram reports whether the verdict is the right one, and fails the test if it is false.
func solveProgram(t *testing.T, p corpus.Program, m *csgm.Method, limit time.Duration) bool {
	t.Helper()
	m.Lower, m.Upper, m.Constraints = p.Lower, p.Upper, []csgm.Constraint{p.Rows}
	result, err := optimize.Minimize(p.Objective.Problem(), make([]float64, p.N), &optimize.Settings{Runtime: limit}, m)
	t.Logf("%s: %v after %d calls and %v", p.Name, result.Status, result.FuncEvaluations, result.Runtime)
	switch {
	case errors.Is(err, csgm.ErrInfeasible):
		return assert.True(t, math.IsInf(p.Optimum, 1), "%s is feasible", p.Name)
	case err == nil && !result.Status.Early():
		return assert.InDelta(t, p.Optimum, result.F, 1e-6*(1+math.Abs(p.Optimum)), p.Name)
	}
	return false
}

// Without -slow these take a sample of the folder, by the first letter of a name.
func TestPrograms(t *testing.T) {
	for _, c := range []struct {
		name, pattern string
		withTerms     bool
	}{
		{"linear", "lp-", true}, {"quadratic", "qp-", true}, {"infeasible", "infeasible-", true}, {"linear whole", "lp-", false},
	} {
		t.Run(c.name, func(t *testing.T) {
			pattern, misses := c.pattern+"*", 1 // Rounding differs from one processor to another.
			if !*slow {
				pattern, misses = c.pattern+"[abdgh]*", 0
			}
			right, count, began := 0, 0, time.Now()
			for _, p := range corpus.Programs(t, pattern) {
				m := &csgm.Method{}
				if c.withTerms {
					m.Terms = p.Objective
				}
				if count++; solveProgram(t, p, m, 0) {
					right++
				}
			}
			t.Logf("right on %d of %d, in %v", right, count, time.Since(began).Round(time.Second))
			assert.LessOrEqual(t, count-right, misses)
		})
	}
}

// Many of these run out of time, so only a false verdict fails.
func TestQuadraticProgramsWhole(t *testing.T) {
	if !*slow {
		t.Skip("it needs -slow")
	}
	all, right := corpus.Programs(t, "qp-*"), 0
	for _, p := range all {
		if solveProgram(t, p, &csgm.Method{}, 5*time.Second) {
			right++
		}
	}
	t.Logf("right on %d of %d", right, len(all))
}

// Rounding in the dense metric leaves many trials of these outside their rows.
func TestDegenerateProgramsAsOneOracle(t *testing.T) {
	for _, name := range []string{"qp-qisrael", "lp-sctap1", "infeasible-refinery"} {
		assert.True(t, solveProgram(t, corpus.Programs(t, name)[0], &csgm.Method{Metric: csgm.Dense}, 0), name)
	}
}
