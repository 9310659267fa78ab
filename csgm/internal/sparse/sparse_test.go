package sparse

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/csgm/internal/answers"
	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/csgm/internal/kkt"
	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/memory"
	"github.com/nonsmooth/nonsmooth/internal/sum"
)

// near is a judge that asks for a gap of 1e-9 within 10 of the point.
type near struct{ set *feasible.Set }

func (near) Target(float64) float64 { return 1e-9 }

func (n near) Share(c *model.Certificate, y cut.Point) float64 {
	return c.Gap(n.set.Ball(y.X, 10), cut.Worst) / 1e-9
}

// run is a model with the calls that the loop would make.
type run struct {
	*Model
	t    *testing.T
	x    cut.Point
	call int
}

func start(t *testing.T, f *terms.Function, groups int, x ...float64) *run {
	t.Helper()
	set := feasible.New(len(x), nil)
	set.Complete(feasible.Box{}, x, func() bool { return true })
	settings := Settings{Groups: groups, Budget: kkt.Budget{Memory: &memory.Budget{Share: 1, Most: 1e9}}}
	r := &run{Model: New(set, answers.New((*sum.Function)(f), 0), settings), t: t}
	r.x = r.read(x)
	r.reader.Move()
	r.Restart(r.x, r.call, model.Metric{})
	return r
}

func (r *run) read(x []float64) cut.Point {
	a := r.reader.Function.NewAnswer()
	require.NoError(r.t, r.reader.Function.Evaluate(r.t.Context(), a, x))
	r.call++
	_, _, err := r.reader.Read(a.Point, r.call)
	require.NoError(r.t, err)
	return a.Point
}

// ½(x₀ − 3)² + ½(x₁ − ½)² + |x₀| + |x₁| is least at (2, 0), where the slopes of the kinks are 1 and ½.
func TestOnePlanSolvesReadyMadeTerms(t *testing.T) {
	r := start(t, terms.Sum(2, terms.Rows(terms.Differences(2, 0), terms.Squared([]float64{3, 0.5})), terms.L1(nil)), 0, -5, 7)
	plan := r.Plan(r.x, 1, near{r.set})
	assert.InDelta(t, 2, plan.Trial[0], 1e-9)
	assert.Zero(t, plan.Trial[1])
	assert.InDelta(t, r.x.F-2.625, plan.Predicted, 1e-8)
	var c model.Certificate
	r.Certify(&c, r.x)
	assert.InDeltaSlice(t, []float64{1, 0.5}, r.Explain(&c).Terms[1].Slopes, 1e-8)
}

// For |x₀| + |x₁|, calls at (1, 3) and (−3, −3) teach a model of each block all of it. One model
// of both knows only |x₀ + x₁|.
func TestEachGroupOfBlocksHasItsOwnCuts(t *testing.T) {
	abs := terms.Blocks([][]int{{0}, {1}}, func(_ context.Context, _ int, grad, x []float64) (float64, error) {
		grad[0] = math.Copysign(1, x[0])
		return math.Abs(x[0]), nil
	})
	for groups, want := range map[int][]float64{2: {0, 0}, 1: {-1, 1}} {
		r := start(t, terms.Sum(2, abs), groups, 1, 3)
		r.Learn(r.x, model.Step{Trial: r.read([]float64{-3, -3}), Call: r.call})
		assert.InDeltaSlice(t, want, r.Plan(r.x, 100, near{r.set}).Trial, 0.1, groups)
	}
}
