// Package conformance tests any implementation of optimize.Method.
//
// Call [TestMethod] from a test, with a function that makes the method:
//
//	func TestConformance(t *testing.T) {
//		conformance.TestMethod(t, func() optimize.Method { return &Mine{} }, conformance.Claims{})
//	}
//
// With no [Claims] it asks only for what gonum's documentation does, and all of
// gonum's own methods pass. The method runs behind a relay that watches both
// channels, so a panic or a hang fails one subtest with a message, and does not
// take the test binary down.
//
// # Protocol subtests
//
//   - Shutdown and Goroutines: result is read to its end before operation is closed, Run
//     returns, and nothing is left running.
//   - Backlog: the method never has so many tasks out that the channels can deadlock.
//   - Progress: a gain from the first half of a run is reported as a major iteration
//     before the end.
//   - FuncEvaluations: a stop at each count from 1 to 60 is clean.
//   - NilSettings, GradEvaluations, HessEvaluations, MajorIterations, Runtime,
//     GradientThreshold and Converger: each can end a run, with a result that is true.
//   - InitValues, Concurrent, Recorder, ProblemStatus and MissingGrad: each is handled as
//     gonum documents.
//
// # Result subtests
//
//   - Value, Gradient, Stats and Start: F and any gradient are those at X, the counts are
//     exact, and the start is untouched.
//   - Reuse and Resize: a used value repeats its run, unless Claims.Random is set, and works
//     in another number of variables wherever a new one does.
//
// A run stopped before its first major iteration may report F = +Inf or F = 0, since
// gonum's own methods do. Claims.BestPoint allows neither.
//
// # Who meets which claim
//
// Every method of packages csgm and baselines meets BestPoint, Bounds and BadValues. The
// Accuracy of csgm is 1e-9 with the dense metric, 1e-7 with the sparse one and 1e-5 with
// the diagonal one. That of DSGM is 1e-4, of Polyak 1e-3 and of the other baselines 1e-2.
// csgm.Paper claims none, for its steps are too short for these problems.
//
// Of gonum's methods, GuessAndCheck and ListSearch meet BestPoint, and only CmaEsChol
// reaches an Accuracy of 1e-6. LBFGS, BFGS, GradientDescent and Newton meet BadValues.
// CG asks about NaN points, NelderMead calls a run of NaNs converged, CmaEsChol gives up,
// and ListSearch panics.
package conformance
