// Package model is the contract between the loop of the bundle method and a model
// of the function. docs/architecture.md says how to add one.
package model

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/sum"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// Model is what the loop knows of f: some cuts, and a metric in which to step. It may also
// be a [Resumer], a [Learner], a [Searcher] or a [Checker], which the loop looks for.
//
// Every method takes the iterate x. That is the point of the last Restart or Resume,
// or the trial of the last Step that lowered the value.
type Model interface {
	Tuning() Tuning
	// Restart forgets every cut but the one that the given call made at x. It returns
	// the length, in the units, of the step that this cut gives for t = 1.
	Restart(x cut.Point, call int, metric Metric) (speed float64)
	// Plan finds the next trial for the step parameter t.
	Plan(x cut.Point, t float64, judge Judge) Plan
	// Learn takes in the cut at a trial, and moves there if the value is lower.
	Learn(x cut.Point, step Step) Lesson

	// Certify sets c from the weights of the last plan.
	Certify(c *Certificate, x cut.Point)
	// CertifyLevel sets c from one call whose subgradient is zero or blocked by the box.
	// It may come before any Restart.
	CertifyLevel(c *Certificate, p cut.Point, call int)
	// Explain says which calls a certificate rests on.
	Explain(c *Certificate) Explanation
}

// Resumer is a Model that can go on from the cuts of an earlier run.
type Resumer interface {
	// Resume is Restart with the cuts of an earlier model of the same Kind, which is of
	// no further use. It fails if they do not fit or the value at x contradicts them.
	Resume(earlier Model, x cut.Point, call int, metric Metric) (speed float64, ok bool)
}

// Learner is a Model whose metric learns the shape of f.
type Learner interface {
	// Shape returns a copy of what it has learned.
	Shape() []float64
}

// Searcher is a Model in which other weights than those of a step may prove more.
type Searcher interface {
	// Search replaces c, which Certify has set, if it finds such weights. It returns
	// the calls that take about as long as it did.
	Search(c *Certificate, x cut.Point, request Request) (calls int)
}

// Checker is a Model whose proofs are put to two more calls. One that compares all its cuts
// with every value, and whose plans try as long a t as helps, has no need of them.
type Checker interface {
	// FarPoint returns the point of the cut that the last plan leans on most, by weight and
	// distance from x, or nil if there is none. kept is false if cuts do not keep their points.
	FarPoint(x cut.Point) (far []float64, kept bool)
	// Foresee is Plan for its Predicted and Gain alone, and may ignore constraints.
	Foresee(x cut.Point, t float64) Plan
}

// Judge tells a model how accurately it must solve its master problem.
type Judge interface {
	// Target returns the gap that the run would work towards after the given decrease.
	Target(decrease float64) float64
	// Share returns the gap that c shows at y, as a share of the target gap there. At most 1
	// means a proof. Only X and F of y are read.
	Share(c *Certificate, y cut.Point) float64
}

// Metric is the metric with which a model begins.
type Metric struct {
	// Units has one for each variable, or is nil for all ones.
	Units []float64
	// Shape is nil, or what a model of the same Kind has learned.
	Shape []float64
}

// Steepness returns the norm of a slope in the units.
func (m Metric) Steepness(slope []float64) float64 {
	if m.Units == nil {
		return vec.Norm(slope)
	}
	return vec.Norm(floats.MulTo(make([]float64, len(slope)), slope, m.Units))
}

// ProgressWork is the most multiplications that a model should spend on a better point
// without showing it: half a second or so.
const ProgressWork = 4e9

// Plan is a trial with what the model predicts for it.
type Plan struct {
	// Trial belongs to the model, and is valid until its next method is called.
	Trial []float64
	// Predicted is the decrease that the cuts predict. Gain is the part of it that is
	// due to the aggregate slope, and the rest is the aggregate error.
	Predicted, Gain float64
	// Outside is set if rounding has left the trial outside a constraint, and
	// Overflowed if it is not finite.
	Outside, Overflowed bool
	// Faults counts the times that rounding spoilt the master problem.
	Faults int
	// Exhausted is set if no t gives a step or a proof.
	Exhausted bool
	// Final is set if the trial does not depend on t, and is worth a call however little it
	// gains: for its exact zeros, or to show progress.
	Final bool
	// Work is about the multiplications that the plan took, if the model counts them.
	Work float64
}

// Step is an answer of the oracle, with what was expected of it.
type Step struct {
	Trial cut.Point
	Call  int
	// Planned is false for a call that only checks a proof or follows a ray. The
	// metric learns nothing from those.
	Planned              bool
	T, Predicted, Target float64
}

// Lesson is what a step has shown.
type Lesson struct {
	// Error is how far below f(x) the new cut passes, for the x before the step.
	Error float64
	// Clash is the most by which it and the other cuts pass above each other's
	// values, noise aside. Noise is the largest seen so far, relative to the values.
	Clash, Noise float64
	// Terms is the Magnitude of the trial, and Norm its norm.
	Terms, Norm float64
	// Merged is set if cuts with weight were merged to make room.
	Merged bool
	// Steep is set if the trial ran into a penalty whose cut alone shortens the next step.
	Steep bool
	// Refuted is set if the trial contradicts a cut of an earlier run.
	Refuted bool
	// Curved is set if it shows a curvature that the model's cuts learn only slowly.
	Curved bool
	// Unbounded is set if the model knows that f falls for ever beyond it.
	Unbounded bool
}

// Request says what a search for a proof is to show.
type Request struct {
	Region cut.Region
	// Gap is enough, or is 0 to ask for the least that there is.
	Gap float64
	// Deep allows cuts that steps no longer use.
	Deep bool
	// Calls have been made so far. A model may limit the search by their cost.
	Calls int
}

// Explanation is the part of a csgm.Proof that only the model knows.
type Explanation struct {
	Calls         []int
	Weights       []float64
	Contradiction float64
	Terms         []TermProof
}

// TermProof is csgm.TermProof.
type TermProof struct {
	Slopes    []float64
	Calls     [][]int
	Weights   [][]float64
	Solutions [][]float64
}

// SplitSlopes returns a proof for each term, with its part of the slopes of all the rows.
// Those may be nil.
func SplitSlopes(f *sum.Function, slopes []float64) []TermProof {
	proofs := make([]TermProof, len(f.Terms()))
	for k, t := range f.Terms() {
		if t.HasRows() && slopes != nil {
			proofs[k].Slopes = slices.Clip(slopes[t.First:][:t.A.Rows])
		}
	}
	return proofs
}
