package csgm

import (
	"fmt"
	"strconv"

	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/csgm/internal/answers"
	"github.com/nonsmooth/nonsmooth/csgm/internal/bundle"
	"github.com/nonsmooth/nonsmooth/csgm/internal/choose"
	"github.com/nonsmooth/nonsmooth/csgm/internal/coordinate"
	"github.com/nonsmooth/nonsmooth/csgm/internal/dense"
	"github.com/nonsmooth/nonsmooth/csgm/internal/published"
	"github.com/nonsmooth/nonsmooth/csgm/internal/stopping"
	"github.com/nonsmooth/nonsmooth/internal/memory"
	"github.com/nonsmooth/nonsmooth/internal/sum"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

var (
	_ optimize.Method   = (*Method)(nil)
	_ optimize.Statuser = (*Method)(nil)
)

// Method minimises a convex function from its values and subgradients. The zero value
// tunes itself, calls the function once a step, and converges only on a [Proof].
//
// This default method is a proximal bundle method. Each call leaves a cut: a plane, through
// the value and along the subgradient, that a convex function lies above. It keeps a store
// of cuts, with slopes gⱼ, that pass eⱼ below the value at x, and steps to
//
//	y = x − tBBᵀΣwⱼgⱼ,   where w ≥ 0, Σwⱼ = 1 minimises ½t‖BᵀΣwⱼgⱼ‖² + Σwⱼeⱼ.
//
// It moves to y if f is lower there, and adapts t to how much of the predicted decrease
// came. The matrix B is its [Metric], which learns the shape of f much as BFGS does.
// Merging two cuts for lack of room is its norm restart, and beginning again when stuck
// its cycle restart.
//
// With Sequences set it is the published method instead: I. V. Konnov, "A non-monotone
// conjugate subgradient type method for minimization of convex functions". That keeps one
// aggregate p of recent subgradients, at a cost of O(n) a step:
//
//	y = x − λp,   g ∈ ∂f(y),   p ← Nr conv{p, g},
//
// where Nr is the point of least norm. [Sequences] has the rules for λ and for
// the restarts, and the paper's convergence theorem covers that method only.
type Method struct {
	adapter.Options

	// Metric trades memory and time for calls. The default, Auto, chooses by the size of
	// the problem.
	Metric Metric

	// Sequences, if not nil, selects the published method. The other fields, but
	// for Options, must then be zero.
	Sequences *Sequences

	// Tolerance is the gap to prove, relative to max(1, |f|), in [0, 1). The
	// default aims at 1e-9, and accepts 1e-6 once gains have stopped.
	Tolerance float64

	// OracleError is how far a value or a cut may be off, either way, in the units
	// of f: the gap to which a subproblem is solved, say. A run then converges once
	// the gap is within four times it, if Tolerance asks for less.
	OracleError float64

	// Store is the most cuts that a step works with, at least 2. Fewer make a step
	// cheaper and a run longer. With the dense metric the default is 2n + 30, and 50
	// from n = 500 on. With the diagonal one it is 10, falling to 4 by n = 10⁶, and
	// more than 128 counts as 128. With the sparse one it is for each block, and the
	// default is 2n + 10 for a block of n variables, up to 100.
	Store int

	// Reuse is what a run takes over from the last one of this Method.
	Reuse Reuse

	// Terms, if not nil, is the function as a sum, and the Problem must be its own. The
	// method then keeps a model of each term, and needs far fewer calls.
	Terms *terms.Function

	// Constraints hold, beside the bounds, at every point where the objective is
	// called, to 1e-9 of the size of their terms. A start outside is projected.
	Constraints []Constraint

	last   adapter.Rule       // The rule of the last run,
	reader *answers.Reader    // its reader of Terms,
	memory *coordinate.Memory // what it has kept of their table,
	owner  *Method            // and who made it, so that a copy does not take over its state.
}

// Reuse is what a run takes over from the last. One in another number of variables
// starts afresh whatever it says.
type Reuse int

const (
	// ReuseNothing starts afresh.
	ReuseNothing Reuse = iota
	// ReuseShape is for a function that has changed a little. It keeps the metric.
	ReuseShape
	// ReuseCuts is for the same function, from any start and within any bounds and
	// constraints. It keeps the cuts too, and drops them as soon as a new value
	// contradicts one. It cannot notice that f has become lower only where the new
	// run does not look, and its proof is then one about the old function.
	ReuseCuts
)

// String returns the name of the constant.
func (r Reuse) String() string {
	if r < ReuseNothing || r > ReuseCuts {
		return "Reuse(" + strconv.Itoa(int(r)) + ")"
	}
	return [...]string{"ReuseNothing", "ReuseShape", "ReuseCuts"}[r]
}

// Metric is the form of the matrix by which the default method scales its steps.
type Metric int

const (
	// Auto is Coordinate for a large table that suits it, and otherwise Sparse with Terms,
	// unless their factor would fill in or not fit in memory. For one function it is Dense in
	// up to 2048 variables and Diagonal beyond, or Sparse where the constraints are too many
	// for those. A model that gains too little hands over to the next. Auto decides by counts,
	// so runs repeat.
	Auto Metric = iota
	// Dense learns any linear change of coordinates and needs the fewest oracle
	// calls. It takes up to 40n² bytes from n = 500 on, and O(n²) time a step.
	Dense
	// Diagonal takes O(n) memory and time a step. It reaches four digits quickly,
	// and often six. Where its few cuts cannot prove them, it ends as Stalled. With
	// more than 32 rows of Constraints, or any Convex, it stands for Sparse.
	Diagonal
	// Sparse keeps a model of each of the Terms, and finds its steps by a sparse
	// interior-point method. It takes any number of constraints. Without Terms it suits
	// a function that is linear or has few pieces.
	Sparse
	// Coordinate factors no matrix. It is for Terms that are ready-made losses on the rows of
	// one table, plus penalties on single variables or on groups of them: smooth losses under
	// L1, a ridge, Norm or bounds, or kinked losses under a ridge. With any other function,
	// or with Constraints, it stands for Auto.
	Coordinate
)

const (
	// denseLimit keeps the matrix within 8 GiB, or 1 GiB on a 32-bit machine.
	// Go cannot recover from an allocation that fails.
	denseLimit = 11585 + (32768-11585)*(strconv.IntSize/64)
)

// String returns the name of the constant.
func (m Metric) String() string {
	if m < Auto || m > Coordinate {
		return "Metric(" + strconv.Itoa(int(m)) + ")"
	}
	return [...]string{"Auto", "Dense", "Diagonal", "Sparse", "Coordinate"}[m]
}

// Run implements optimize.Method.
func (m *Method) Run(operation chan<- optimize.Task, result <-chan optimize.Task, tasks []optimize.Task) {
	rule := m.rule(len(tasks[0].X))
	m.last, m.owner = rule, m
	m.Drive(rule, operation, result, tasks)
}

// rule returns the variant that the fields ask for.
func (m *Method) rule(n int) adapter.Rule {
	if err := m.check(n); err != nil {
		return refusal{err: err}
	}
	if m.Sequences != nil {
		return published.New(published.Sequences(m.Sequences.withDefaults()))
	}
	set, err := feasibleSet(m.Constraints, n)
	if err != nil {
		return refusal{err: err}
	}
	request := choose.Request{Metric: choose.Metric(m.Metric), Store: m.Store, OracleError: m.OracleError}
	settings := bundle.Settings{Tolerance: stopping.Tolerance{Relative: m.Tolerance, OracleError: m.OracleError}, Reuse: bundle.Reuse(m.Reuse)}
	if m.Terms != nil {
		request.Reader = answers.New((*sum.Function)(m.Terms), m.OracleError)
		settings.Terms, settings.Function = request.Reader, request.Reader.Function
	}
	if m.owner == m && m.Reuse == ReuseCuts {
		request.Earlier = m.reader
	}
	if m.owner != m || m.Reuse == ReuseNothing || m.memory == nil {
		m.memory = new(coordinate.Memory)
	}
	request.Memory = m.memory
	m.reader, settings.Pick = request.Reader, request.Parts
	solver := bundle.New(set, settings)
	if last, ok := m.last.(*bundle.Solver); ok && m.owner == m {
		solver.Inherit(last)
	}
	return solver
}

func (m *Method) check(n int) error {
	switch {
	case m.Metric < Auto || m.Metric > Coordinate:
		return badField("Metric = %d must be Auto, Dense, Diagonal, Sparse or Coordinate", m.Metric)
	case !(0 <= m.Tolerance && m.Tolerance < 1):
		return badField("Tolerance = %v must lie in [0, 1)", m.Tolerance)
	case !(m.OracleError >= 0 && vec.Finite(m.OracleError)):
		return badField("OracleError = %v must be finite and not negative", m.OracleError)
	case m.Reuse < ReuseNothing || m.Reuse > ReuseCuts:
		return badField("Reuse = %d must be ReuseNothing, ReuseShape or ReuseCuts", m.Reuse)
	case m.Store < 0 || m.Store == 1:
		return badField("Store = %d must be at least 2, or 0 for the default", m.Store)
	case m.Sequences != nil:
		return m.checkPublished()
	case m.Terms != nil && (*sum.Function)(m.Terms).Check(n) != nil:
		return (*sum.Function)(m.Terms).Check(n)
	case m.Metric == Dense && n > denseLimit:
		return badField("Metric = Dense needs %.0f GiB of memory for n = %d, and takes n ≤ %d; use Auto or Diagonal",
			8*float64(n)*float64(n)/(1<<30), n, denseLimit)
	case m.Metric == Dense && n > choose.DenseLimit && dense.Bytes(n) > memory.Available():
		return badField("Metric = Dense needs %.1f GiB of memory for n = %d, and %.1f GiB is available; use Auto or Diagonal",
			dense.Bytes(n)/(1<<30), n, memory.Available()/(1<<30))
	}
	return nil
}

func (m *Method) checkPublished() error {
	switch {
	case m.Metric != Auto:
		return badField("Metric = %v must be Auto when Sequences is set, since the published method learns no metric", m.Metric)
	case m.Tolerance != 0:
		return badField("Tolerance = %v must be 0 when Sequences is set, since the published method proves no gap", m.Tolerance)
	case m.OracleError != 0:
		return badField("OracleError = %v must be 0 when Sequences is set, since the published method takes the oracle as exact", m.OracleError)
	case m.Reuse != ReuseNothing:
		return badField("Reuse = %v must be ReuseNothing when Sequences is set, since the published method learns nothing", m.Reuse)
	case len(m.Constraints) > 0:
		return badField("Constraints has length %d, must be empty when Sequences is set, since the published method takes only bounds", len(m.Constraints))
	case m.Terms != nil:
		return badField("Terms must be nil when Sequences is set, since the published method sees only the total")
	case m.Store != 0:
		return badField("Store = %d must be 0 when Sequences is set, since the published method stores no cuts", m.Store)
	}
	return nil
}

func badField(format string, values ...any) error {
	return fmt.Errorf("%w: %s", adapter.ErrSetting, fmt.Sprintf(format, values...))
}

// refusal is the rule for fields that are not valid. It ends the run in Init.
type refusal struct {
	adapter.Rule
	err error
}

func (r refusal) Init(int) error { return r.err }
