package conformance

import (
	"os"
	"os/exec"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/optimize"
)

// catches pairs each check with flaws that it must catch, and with words that
// its message must hold.
var catches = []struct{ check, flaw, message string }{
	{"Protocol/Shutdown", "closes early", "closed operation before result"},
	{"Protocol/Shutdown", "never closes", "returned without closing operation"},
	{"Protocol/Shutdown", "never returns", "Run does not return"},
	{"Protocol/Shutdown", "hangs", "it sends nothing"},
	{"Protocol/Shutdown", "panics", "panicked"},
	{"Protocol/Shutdown", "sends PostIteration", "not for a method to send"},
	{"Protocol/Shutdown", "sends a short X", "X has 4 entries"},
	{"Protocol/Goroutines", "leaks", "leaked a goroutine"},
	{"Protocol/NilSettings", "gives no status", "Status is NotTerminated"},
	{"Protocol/FuncEvaluations", "reports a stale point when stopped", "with FuncEvaluations = 2: the method reported F"},
	{"Protocol/GradEvaluations", "reports a stale point when stopped", "with a limit of 2: the method reported F"},
	{"Protocol/HessEvaluations", "reports a stale point when stopped", "with a limit of 2: the method reported F"},
	{"Protocol/MajorIterations", "is silent", "want IterationLimit"},
	{"Protocol/Runtime", "goes silent", "want RuntimeLimit"},
	{"Protocol/GradientThreshold", "reports a zero gradient", "but Grad gives"},
	{"Protocol/InitValues", "misreads InitValues", "InitValues changed the points"},
	{"Protocol/Concurrent", "wants more tasks", "asked for 3 concurrent tasks"},
	{"Protocol/Recorder", "rounds F at major iterations", "where Func gives"},
	{"Protocol/Converger", "goes silent", "only when the method sends a MajorIteration"},
	{"Protocol/ProblemStatus", "reports a stale point when stopped", "fails at evaluation 2: the method reported F"},
	{"Protocol/MissingGrad", "assumes Grad", "for a problem that has only"},
	{"Protocol/MissingGrad", "hides Grad", "but its Uses returned"},
	{"Result/Value", "reports a stale point when stopped", "where Func gives"},
	{"Result/Value", "never reports", "still F = +Inf"},
	{"Protocol/Backlog", "floods", "without reading result"},
	{"Protocol/Progress", "reports only its start", "reported only its start"},
	{"Protocol/Progress", "reports only its end", "no gain before its end"},
	{"Result/Gradient", "reports the previous gradient", "where Grad gives"},
	{"Result/Resize", "keeps its first dimension", "Init must size it again"},
	{"Result/Reuse", "keeps state", "did not repeat its run"},
	{"Claims/BestPoint", "reports the last point", "the best point evaluated has"},
	{"Claims/Bounds", "starts outside", "left its bounds"},
	{"Claims/BadValues", "follows NaN", "which is not finite"},
	{"Claims/BadValues", "calls NaN converged", "called a broken oracle converged"},
	{"Claims/Accuracy", "gives up", "missed its accuracy"},
}

func runFlawed(t *testing.T, c check, flaw string, watchdog time.Duration) error {
	t.Helper()
	release := make(chan struct{})
	defer close(release)
	bounded := func(lower, upper []float64) optimize.Method {
		return &flawed{flaw: flaw, lower: lower, upper: upper, release: release}
	}
	s := newSubject(func() optimize.Method { return bounded(nil, nil) }, Claims{Bounds: bounded, Accuracy: 1e-3, Watchdog: watchdog})
	return c.run(s)
}

func TestEveryCheckBites(t *testing.T) {
	for _, c := range checks {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			require.NoError(t, runFlawed(t, c, "", 0), "the method without a flaw")
			caught := 0
			for _, want := range catches {
				if want.check != c.name {
					continue
				}
				watchdog := time.Duration(0)
				if slices.Contains([]string{"never closes", "never returns", "hangs", "leaks", "floods"}, want.flaw) {
					watchdog = 500 * time.Millisecond
				}
				require.ErrorContains(t, runFlawed(t, c, want.flaw, watchdog), want.message, want.flaw)
				caught++
			}
			assert.True(t, caught > 0 || c.name == "Result/Stats" || c.name == "Result/Start", "no flaw is listed for this check")
		})
	}
}

// Minimize gives a method neither the oracle nor the caller's start, so here the
// problem itself does what these two checks look for.
func TestStatsAndStartBite(t *testing.T) {
	run := &trial{settings: &optimize.Settings{FuncEvaluations: 5}}
	run.edit = func(p *optimize.Problem) { p.Func(run.start); run.start[0]++ }
	require.NoError(t, newSubject(func() optimize.Method { return &flawed{} }, Claims{}).run(run))
	require.ErrorContains(t, run.statsAgree(), "must evaluate through Minimize")
	require.ErrorContains(t, run.startKept(), "start was changed")
}

func TestAMethodMayBeFixedToOneDimension(t *testing.T) {
	TestMethod(t, func() optimize.Method { return &flawed{flaw: "is fixed to one dimension"} }, Claims{})
}

// TestFailureReachesTheTest runs the suite, in a child process, on a claim that
// is false.
func TestFailureReachesTheTest(t *testing.T) {
	const child = "NONSMOOTH_CONFORMANCE_CHILD"
	if os.Getenv(child) != "" {
		TestMethod(t, func() optimize.Method { return &optimize.LBFGS{} }, Claims{BestPoint: true})
		return
	}
	command := exec.Command(os.Args[0], "-test.run=^TestFailureReachesTheTest$")
	command.Env = append(os.Environ(), child+"=1")
	output, err := command.CombinedOutput()
	require.Error(t, err)
	assert.Contains(t, string(output), "--- FAIL: TestFailureReachesTheTest/Claims/BestPoint")
	assert.NotContains(t, string(output), "/Protocol/")
}
