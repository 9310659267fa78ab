package adapter

import (
	"strconv"

	"gonum.org/v1/gonum/optimize"
)

// Rule is the arithmetic of one run of a method. [Options.Drive] calls Init and
// Start once, then Propose and Tell in turn, all on one goroutine.
//
// A rule sees only points of the box at which the value is finite and the
// subgradient is finite and not zero. It may also be a [Confiner], a [Concluder] or
// a [Prover], which Drive looks for.
type Rule interface {
	// Init checks the rule's settings for a problem in n variables, before the
	// first oracle call. An error ends the run with optimize.Failure.
	Init(n int) error
	// Start receives the state of the run, whose Current is the starting
	// point. The rule may keep the pointer: the adapter updates what is there.
	Start(s *State)
	// Propose overwrites y with the next trial point. The adapter clips it to
	// the box.
	Propose(y []float64)
	// Tell receives the oracle's answer and says what became of the step.
	Tell(t Trial) Outcome
}

// Point is a point with the value and the subgradient that the oracle gave
// there. Its slices belong to the adapter and must not be modified.
type Point struct {
	X    []float64
	F    float64
	Grad []float64
}

// State is what the adapter keeps on a rule's behalf. It swaps buffers rather
// than copy them, so the slices of a point are valid only while the point is
// Current or Best.
type State struct {
	// Current is the iterate: the last trial that the rule moved to.
	Current Point
	// Best is the lowest point that the rule was told of before this call.
	Best Point
	// Box holds the bounds.
	Box Box
	// Calls is the number of oracle calls so far, the one being told included.
	Calls int

	yield func() bool
}

// Yield lets Minimize check its limits, and reports whether the run goes on. A rule
// whose work between two calls can be long should call it every millisecond or so,
// and cut that work short once it is false. After the run it is always true.
func (s *State) Yield() bool { return s.yield == nil || s.yield() }

// Trial is the oracle's answer to a proposal. Unless the rule moves there, X
// is valid until Tell returns and Grad until the next Propose returns.
type Trial struct {
	Point
	// Fraction is the part of the proposed step that was taken. It is below 1
	// when the oracle had no usable answer at the proposal and the adapter
	// retreated towards the iterate.
	Fraction float64
}

// Outcome is a rule's judgement of a trial.
type Outcome struct {
	// Kind is Descent or NonDescent to make the trial the iterate, and Null to
	// stay.
	Kind Kind
	// Restart is NormRestart, DistanceRestart, CycleRestart or, if the rule did
	// not restart, optimize.NotTerminated. CycleRestart makes the best point
	// the iterate.
	Restart optimize.Status
	// Stop ends the run, unless it is optimize.NotTerminated.
	Stop optimize.Status
	// Err, if not nil, ends the run with optimize.Failure.
	Err error
}

// Kind says what became of an oracle call.
type Kind int

// The kinds of step. A rule answers with one of the first three; the others
// are the adapter's.
const (
	Null       Kind = iota // The iterate stayed; only the subgradient was used.
	Descent                // The iterate moved, and the value fell far enough.
	NonDescent             // The iterate moved without sufficient descent.
	Initial                // The starting point.
	Unusable               // The answer was of no use, as NaN is; the adapter retreats.
	Probe                  // A call of the closing check of Grad against Func.
)

// String returns the name of the kind.
func (k Kind) String() string {
	names := [...]string{"Null", "Descent", "NonDescent", "Initial", "Unusable", "Probe"}
	if k < 0 || int(k) >= len(names) {
		return "Kind(" + strconv.Itoa(int(k)) + ")"
	}
	return names[k]
}

// Step describes one oracle call to [Options.Observe].
type Step struct {
	// Point is the point evaluated. Copy its slices to keep them. Grad is NaN if it
	// was not asked for: where the value is not finite, or ended the run on a limit.
	Point
	// Call counts from 1, which is the starting point.
	Call int
	// Best is the lowest value so far, this call included.
	Best float64
	// Kind says what became of the call.
	Kind Kind
	// Restart is the restart that followed, or optimize.NotTerminated.
	Restart optimize.Status
}
