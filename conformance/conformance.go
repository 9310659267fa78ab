package conformance

import (
	"cmp"
	"context"
	"runtime/pprof"
	"strconv"
	"sync/atomic"
	"testing"
	"time"

	"gonum.org/v1/gonum/optimize"
)

// Dim is the number of variables in the problems of the suite. Only
// Result/Resize tries others, and it excuses a method that is fixed to Dim.
const Dim = 4

// Claims describe a method. The zero value claims nothing beyond gonum's
// contract. The subtest of a claim that is not made is skipped.
type Claims struct {
	// Random excuses a method that draws random numbers from repeating a run.
	Random bool

	// BestPoint claims that the result is the lowest point evaluated, wherever
	// the run is stopped.
	BestPoint bool

	// Bounds, if not nil, makes the method with the given bounds, in which an
	// infinite entry is no bound. It claims that neither the oracle nor the
	// caller sees a point outside them, even if the start is.
	Bounds func(lower, upper []float64) optimize.Method

	// BadValues claims that the method backs away from NaN and +Inf, never asks
	// about a point that is not finite, and does not call a broken oracle
	// converged.
	BadValues bool

	// Accuracy, if positive, claims that on convex problems with kinks the
	// method brings (f − f*)/(1 + |f*|) down to it, within Calls evaluations.
	Accuracy float64
	// Calls is the budget for Accuracy. The default is 20000.
	Calls int

	// Watchdog is how long the method may keep Minimize waiting before it is
	// taken to hang. The default is 10 seconds.
	Watchdog time.Duration
}

// TestMethod runs the suite as subtests of t, in the groups Protocol, Result and
// Claims. Each call of factory must return a new value with the same settings.
func TestMethod(t *testing.T, factory func() optimize.Method, claims Claims) {
	t.Helper()
	for _, c := range checks {
		t.Run(c.name, func(t *testing.T) {
			if c.claimed != nil && !c.claimed(claims) {
				t.Skip("not claimed")
			}
			if err := c.run(newSubject(factory, claims)); err != nil {
				t.Error(err)
			}
		})
	}
}

type check struct {
	name    string
	run     func(*subject) error
	claimed func(Claims) bool // Nil for a check that every method must pass.
}

var checks = []check{
	{name: "Protocol/Shutdown", run: (*subject).shutdown},
	{name: "Protocol/Goroutines", run: (*subject).goroutines},
	{name: "Protocol/Backlog", run: (*subject).backlog},
	{name: "Protocol/Progress", run: (*subject).progress},
	{name: "Protocol/NilSettings", run: (*subject).nilSettings},
	{name: "Protocol/FuncEvaluations", run: (*subject).funcLimit},
	{name: "Protocol/GradEvaluations", run: (*subject).gradLimit},
	{name: "Protocol/HessEvaluations", run: (*subject).hessLimit},
	{name: "Protocol/MajorIterations", run: (*subject).iterationLimit},
	{name: "Protocol/Runtime", run: (*subject).runtimeLimit},
	{name: "Protocol/GradientThreshold", run: (*subject).gradientThreshold},
	{name: "Protocol/InitValues", run: (*subject).initValues},
	{name: "Protocol/Concurrent", run: (*subject).concurrent},
	{name: "Protocol/Recorder", run: (*subject).recorder},
	{name: "Protocol/Converger", run: (*subject).converger},
	{name: "Protocol/ProblemStatus", run: (*subject).problemStatus},
	{name: "Protocol/MissingGrad", run: (*subject).missingGrad},
	{name: "Result/Value", run: (*subject).value},
	{name: "Result/Gradient", run: (*subject).gradient},
	{name: "Result/Stats", run: (*subject).stats},
	{name: "Result/Start", run: (*subject).startUntouched},
	{name: "Result/Reuse", run: (*subject).reuse},
	{name: "Result/Resize", run: (*subject).resize},
	{name: "Claims/BestPoint", run: (*subject).bestPoint, claimed: func(c Claims) bool { return c.BestPoint }},
	{name: "Claims/Bounds", run: (*subject).bounds, claimed: func(c Claims) bool { return c.Bounds != nil }},
	{name: "Claims/BadValues", run: (*subject).badValues, claimed: func(c Claims) bool { return c.BadValues }},
	{name: "Claims/Accuracy", run: (*subject).accuracy, claimed: func(c Claims) bool { return c.Accuracy > 0 }},
}

// subject is a method under one check.
type subject struct {
	Claims
	factory func() optimize.Method
	// label marks the goroutines of this check and all that they start, which
	// tells them from those of tests that run in parallel.
	label string
}

var subjects atomic.Int64

func newSubject(factory func() optimize.Method, claims Claims) *subject {
	claims.Calls, claims.Watchdog = cmp.Or(claims.Calls, 20_000), cmp.Or(claims.Watchdog, 10*time.Second)
	return &subject{Claims: claims, factory: factory, label: "subject-" + strconv.FormatInt(subjects.Add(1), 10)}
}

// labelled calls f so that every goroutine it starts carries the label.
func (s *subject) labelled(f func()) {
	pprof.Do(context.Background(), pprof.Labels("conformance", s.label), func(context.Context) { f() })
}
