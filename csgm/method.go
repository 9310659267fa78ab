package csgm

import (
	"fmt"
	"strconv"

	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
)

var (
	_ optimize.Method   = (*Method)(nil)
	_ optimize.Statuser = (*Method)(nil)
)

// Method is the conjugate subgradient method. The zero value tunes itself.
//
// It keeps an iterate x and an aggregate p of recent subgradients, and calls the
// oracle once a step, with no line search:
//
//	y = x − λ BBᵀp,   g ∈ ∂f(y),   p ← Nr conv{p, g},
//
// where Nr is the point of least norm ‖Bᵀ·‖. The step is a descent if
// f(y) ≤ f(x) − θλ‖Bᵀp‖², and otherwise λ shrinks. The iterate moves to y after
// a descent, and also whenever f(y) is below a level μ. Two restarts set p to
// the subgradient at x: a norm restart when p has become short, and a distance
// restart when x has travelled far since the last restart.
//
// With Sequences set, B = I and the caller prescribes λ, μ and both thresholds,
// as in the paper. The zero value measures them instead, learns B by dilating
// space along g − p, and starts a new cycle from the best point whenever the
// steps vanish. The paper's convergence theorem covers Sequences only.
//
// I. V. Konnov, "A non-monotone conjugate subgradient type method for
// minimization of convex functions".
type Method struct {
	adapter.Options

	// Metric is the form of B. The default, Auto, chooses by the number of
	// variables. It must be Auto if Sequences is set.
	Metric Metric

	// Sequences, if not nil, selects the published method.
	Sequences *Sequences
}

// Metric is the form of the matrix that the self-tuning method learns.
type Metric int

const (
	// Auto is Dense for up to 2048 variables, and Diagonal beyond.
	Auto Metric = iota
	// Dense learns any linear change of coordinates and needs the fewest oracle
	// calls. It takes 8n² bytes, and one pass over them a step.
	Dense
	// Diagonal takes O(n) memory and time a step. It reaches three or four
	// digits quickly, but can seldom prove more, and then ends as Stalled.
	Diagonal
)

const (
	autoDenseLimit = 2048
	// denseLimit keeps the matrix within 8 GiB, or 1 GiB on a 32-bit machine.
	// Go cannot recover from an allocation that fails.
	denseLimit = 11585 + (32768-11585)*(strconv.IntSize/64)
)

// String returns the name of the constant.
func (m Metric) String() string {
	if m < Auto || m > Diagonal {
		return "Metric(" + strconv.Itoa(int(m)) + ")"
	}
	return [...]string{"Auto", "Dense", "Diagonal"}[m]
}

// Run implements optimize.Method.
func (m *Method) Run(operation chan<- optimize.Task, result <-chan optimize.Task, tasks []optimize.Task) {
	m.Drive(&search{method: m}, operation, result, tasks)
}

// parts checks the fields and returns the two things in which the variants of
// the method differ.
func (m *Method) parts(n int) (schedule, metric, error) {
	switch {
	case m.Metric < Auto || m.Metric > Diagonal:
		return nil, nil, fmt.Errorf("%w: Metric = %d must be Auto, Dense or Diagonal", adapter.ErrSetting, m.Metric)
	case m.Sequences != nil && m.Metric != Auto:
		return nil, nil, fmt.Errorf("%w: Metric = %v must be Auto when Sequences is set, since the published method learns no metric", adapter.ErrSetting, m.Metric)
	case m.Sequences != nil:
		s, err := newPublished(*m.Sequences)
		return s, newEuclidean(n), err
	case m.Metric == Diagonal || m.Metric == Auto && n > autoDenseLimit:
		return newTuned(diagonalPlan(n)), newDiagonal(n), nil
	case n > denseLimit:
		return nil, nil, fmt.Errorf("%w: Metric = Dense needs %.0f GiB of memory for n = %d, and takes n ≤ %d; use Auto or Diagonal",
			adapter.ErrSetting, 8*float64(n)*float64(n)/(1<<30), n, denseLimit)
	}
	return newTuned(densePlan(n)), newDense(n), nil
}
