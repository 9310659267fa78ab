package terms_test

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/csgm"
)

func evaluate(t *testing.T, f *terms.Function, x ...float64) (float64, []float64) {
	t.Helper()
	p, grad := f.Problem(), make([]float64, len(x))
	value := p.Func(x)
	p.Grad(grad, x)
	_, err := p.Status()
	require.NoError(t, err)
	return value, grad
}

func squares(_ context.Context, k int, grad, x []float64) (float64, error) {
	floats.AddScaled(grad, float64(k+1), x)
	return floats.Dot(grad, x) / 2, nil
}

// At x = (2, −1) the rows of a give 0 and 5.
func TestTermsAgainstArithmeticOnPaper(t *testing.T) {
	a, b := mat.NewDense(2, 2, []float64{1, 2, 3, 1}), []float64{1, 1}
	for name, c := range map[string]struct {
		term terms.Term
		f    float64
		grad []float64
	}{
		"absolute":    {terms.Rows(a, terms.Absolute(b)), 5, []float64{2, -1}},
		"transposed":  {terms.Rows(a.T(), terms.Absolute(nil)), 4, []float64{1, -2}},
		"quantile":    {terms.Rows(a, terms.Quantile(b, 0.75)), 1.75, []float64{0, -1.25}},
		"hinge":       {terms.Rows(a, terms.Hinge([]float64{1, -1})), 7, []float64{2, -1}},
		"squared":     {terms.Rows(a, terms.Squared(b)).Times(2), 17, []float64{22, 4}},
		"huber":       {terms.Rows(a, terms.Huber(b, 2)), 6.5, []float64{5, 0}},
		"custom":      {terms.Rows(a, terms.Custom(func(i int, z float64) (float64, float64) { return float64(i) * z, float64(i) })), 5, []float64{3, 1}},
		"repeats":     {terms.Rows(terms.Sparse(1, 2, []int{0, 0, 0}, []int{1, 0, 1}, []float64{1, 1, 3}), terms.Absolute(nil)), 2, []float64{-1, -4}},
		"differences": {terms.Rows(terms.Differences(2, 1), terms.Squared(nil)), 4.5, []float64{3, -3}},
		"diagonal":    {terms.Quadratic(mat.NewDiagDense(2, []float64{1, 4})), 4, []float64{2, -4}},
		"quadratic":   {terms.Quadratic(mat.NewSymDense(2, []float64{2, 1, 1, 2})), 3, []float64{3, 0}},
		"l1":          {terms.L1([]float64{3, 0}).Times(2), 12, []float64{6, 0}},
		"linear":      {terms.Linear([]float64{1, 5}), -3, []float64{1, 5}},
		"negated":     {terms.Linear([]float64{1, 5}).Times(-1), 3, []float64{-1, -5}},
		"lopsided":    {terms.Quadratic(mat.NewDense(2, 2, []float64{2, 1 + 0x1p-23, 1 - 0x1p-23, 2})), 3, []float64{3, 0}},
		"constant":    {terms.Constant(3).Times(2), 6, []float64{0, 0}},
		"blocks":      {terms.Blocks([][]int{nil, {1}}, squares).Times(2), 7, []float64{4, -6}},
	} {
		f, grad := evaluate(t, terms.Sum(2, c.term), 2, -1)
		assert.Equal(t, c.f, f, name)
		assert.Equal(t, c.grad, grad, name)
	}
	assert.True(t, mat.Equal(terms.Differences(4, 2), mat.NewDense(2, 4, []float64{1, -2, 1, 0, 0, 1, -2, 1})))
}

// At x = (2, −1) the products of the two rows are 0 and 5.
func TestCurvedTermsAgainstArithmeticOnPaper(t *testing.T) {
	a, positive, e5 := mat.NewDense(2, 2, []float64{1, 2, 3, 1}), mat.NewDense(1, 2, []float64{3, 1}), math.Exp(5)
	for name, c := range map[string]struct {
		term terms.Term
		f    float64
		// slopes are those of the two rows.
		slopes [2]float64
	}{
		"logistic":      {terms.Rows(a, terms.Logistic([]float64{1, -1})), math.Ln2 + math.Log1p(e5), [2]float64{-0.5, e5 / (1 + e5)}},
		"squared hinge": {terms.Rows(a, terms.SquaredHinge([]float64{1, -1})), 37, [2]float64{-2, 12}},
		"poisson":       {terms.Rows(a, terms.Poisson([]float64{3, 2})), 1 + e5 - 10, [2]float64{-2, e5 - 2}},
		"gamma":         {terms.Rows(a, terms.Gamma([]float64{3, 2})), 3 + 5 + 2/e5, [2]float64{-2, 1 - 2/e5}},
		"excess":        {terms.Rows(a, terms.Excess([]float64{1, 1})), 4, [2]float64{0, 1}},
		"negative log":  {terms.Rows(a, terms.NegativeLog().Weighted([]float64{0, 2})), -2 * math.Log(5), [2]float64{0, -0.4}},
		"entropy":       {terms.Rows(positive, terms.Entropy([]float64{10})), -5 * math.Ln2, [2]float64{0, 1 - math.Ln2}},
		"norm":          {terms.Norm(a, []float64{3, 1}), 5, [2]float64{-0.6, 0.8}},
		"norms":         {terms.Norm(a, []float64{3, 1}, 1), 7, [2]float64{-1, 1}},
		"max":           {terms.Max(a, []float64{0, 1}), 4, [2]float64{0, 1}},
		"log-sum-exp":   {terms.LogSumExp(a, []float64{-1000, -995}), 1000 + math.Ln2, [2]float64{0.5, 0.5}},
	} {
		f, grad := evaluate(t, terms.Sum(2, c.term), 2, -1)
		assert.InDelta(t, c.f, f, 1e-12, name)
		assert.InDeltaSlice(t, []float64{c.slopes[0] + 3*c.slopes[1], 2*c.slopes[0] + c.slopes[1]}, grad, 1e-12, name)
	}
}

func TestMistakesNameTheirTerm(t *testing.T) {
	a, nan := mat.NewDense(2, 2, []float64{1, 2, 3, 4}), math.NaN()
	for want, term := range map[string]terms.Term{
		"is the zero value":                       {},
		"(Rows) has a nil matrix":                 terms.Rows((*mat.Dense)(nil), terms.Absolute(nil)),
		"(Quadratic) has a nil matrix":            terms.Quadratic((*mat.Dense)(nil).T()),
		"(Rows) has 0 columns":                    terms.Rows(&mat.TriDense{}, terms.Absolute(nil)),
		"(Rows) has 3 columns":                    terms.Rows(mat.NewDense(1, 3, nil), terms.Absolute(nil)),
		"(Rows) has the coefficient NaN in row 0": terms.Rows(mat.NewDense(1, 2, []float64{0, nan}), terms.Absolute(nil)),
		"(Rows) has 1 values for 2 rows":          terms.Rows(a, terms.Squared([]float64{1})),
		"(Rows) has 0 values for 2 rows":          terms.Rows(a, terms.Hinge(nil)),
		"(Rows) has the value NaN at index 1":     terms.Rows(a, terms.Absolute([]float64{1, nan})),
		"(Rows) has the label 0 at index 0":       terms.Rows(a, terms.Hinge([]float64{0, 1})),
		"(Rows) has the label 0 at index 1, must have labels of 1 and -1; for labels y of 0 and 1, pass 2y - 1": terms.Rows(a, terms.Logistic([]float64{1, 0})),

		"(Rows) has the count -1 at index 1":     terms.Rows(a, terms.Poisson([]float64{0, -1})),
		"(Rows) has the response -1 at index 0":  terms.Rows(a, terms.Gamma([]float64{-1, 1})),
		"(Rows) has b = 0 at index 0":            terms.Rows(a, terms.Entropy([]float64{0, 1})),
		"(Rows) has the weight -1 at index 0":    terms.Rows(a, terms.Squared(nil).Weighted([]float64{-1, 1})),
		"(Rows) has 3 values for 2 rows":         terms.Rows(a, terms.Squared(nil).Weighted([]float64{1, 1, 1})),
		"(Norm) has sizes that add up to 3":      terms.Norm(a, nil, 1, 2),
		"(Max) has groups of 2 for 3 rows":       terms.Max(mat.NewDense(3, 2, nil), nil, 2),
		"(LogSumExp) has the size 0 at index 0":  terms.LogSumExp(nil, nil, 0),
		"(Rows) has the level 2":                 terms.Rows(a, terms.Quantile(nil, 2)),
		"(Rows) has the width 0":                 terms.Rows(a, terms.Huber(nil, 0)),
		"(Rows) has no loss":                     terms.Rows(a, terms.Custom(nil)),
		"(Rows) has a matrix whose entry 0":      terms.Rows(terms.Sparse(1, 2, []int{0}, []int{2}, []float64{1}), terms.Absolute(nil)),
		"(Rows) has differences of order -1":     terms.Rows(terms.Differences(2, -1).T(), terms.Absolute(nil)),
		"(L1) has the weight -1 at index 1":      terms.L1([]float64{1, -1}),
		"(L1) has the weight -2, must":           terms.L1(nil).Times(-2).Times(-1),
		"(Linear) has length 1":                  terms.Linear([]float64{1}),
		"(Constant) has the value +Inf":          terms.Constant(math.Inf(1)),
		"(Quadratic) has 2 at (0, 1) and 3":      terms.Quadratic(a),
		"(Quadratic) has -1 at (0, 0)":           terms.Quadratic(mat.NewDiagDense(2, []float64{-1, 1})),
		"(Quadratic) has 2 at (0, 1) beside":     terms.Quadratic(mat.NewSymDense(2, []float64{1, 2, 2, 1})),
		"(Blocks) has a nil oracle":              terms.Blocks(nil, nil),
		"(Blocks) has the variable 2 in block 1": terms.Blocks([][]int{{0}, {2}}, squares),
		"(Blocks) has the variable 0 twice":      terms.Blocks([][]int{{0, 0}}, squares),
		"(Blocks) has -1 workers":                terms.Blocks(nil, squares).Workers(-1),
	} {
		f := terms.Sum(2, terms.L1(nil), term)
		for _, method := range []optimize.Method{&csgm.Method{Terms: f}, &csgm.Method{}, &optimize.NelderMead{}} {
			result, err := optimize.Minimize(f.Problem(), []float64{1, 1}, nil, method)
			require.ErrorIs(t, err, adapter.ErrSetting, want)
			require.ErrorContains(t, err, "term 1 "+want)
			require.NotNil(t, result)
		}
	}
	_, err := optimize.Minimize(terms.Sum(2).Problem(), []float64{1}, nil, &csgm.Method{})
	require.ErrorContains(t, err, "x has length 1")
}

func TestAFailedCallDoesNotFailTheNextRun(t *testing.T) {
	f := terms.Sum(2, terms.L1(nil))
	p := f.Problem()
	assert.True(t, math.IsNaN(p.Func([]float64{1})))
	result, err := optimize.Minimize(p, []float64{1, 1}, nil, &csgm.Method{Terms: f})
	require.NoError(t, err)
	assert.Zero(t, result.F)
}

func TestBlocksGiveTheSameBitsOnAnyNumberOfWorkers(t *testing.T) {
	const count = 200
	var running [count]atomic.Bool
	oracle := func(_ context.Context, k int, grad, x []float64) (float64, error) {
		assert.False(t, running[k].Swap(true), "block %d runs twice at once", k)
		defer running[k].Store(false)
		runtime.Gosched()
		grad[0] += math.Exp(float64(k%40)) / 3
		return grad[0] * x[0], nil
	}
	want, wantGrad := evaluate(t, terms.Sum(1, terms.Blocks(make([][]int, count), oracle).Workers(1)), 0.1)
	for _, workers := range []int{0, 3, 1000} {
		f := terms.Sum(1, terms.Blocks(make([][]int, count), oracle).Workers(workers))
		var callers sync.WaitGroup
		callers.Add(1)
		go func() {
			defer callers.Done()
			f.Problem().Func([]float64{7})
		}()
		got, grad := evaluate(t, f, 0.1)
		callers.Wait()
		assert.Equal(t, want, got)
		assert.Equal(t, wantGrad, grad)
	}
}

// So many rows are evaluated in parts, and a Custom loss in one.
func TestManyRowsGiveTheSameBitsOnAnyNumberOfCores(t *testing.T) {
	const rows, n = 50_001, 5
	random, y := rand.New(rand.NewPCG(1, 1)), make([]float64, rows)
	dense := mat.NewDense(rows, n, nil)
	dense.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, dense)
	var i, j []int
	for k := range rows * n {
		i, j, y[k/n] = append(i, k/n), append(j, k%n), random.NormFloat64()
	}
	x := []float64{1, -2, 3, 0.5, 0.1}
	for _, a := range []mat.Matrix{dense, terms.Sparse(rows, n, i, j, dense.RawMatrix().Data)} {
		want, wantGrad := evaluate(t, terms.Sum(n, terms.Rows(a, terms.Custom(func(i int, z float64) (float64, float64) {
			slope := map[bool]float64{true: 0.75, false: -0.25}[z > y[i]]
			return slope * (z - y[i]), slope
		}))), x...)
		f := terms.Sum(n, terms.Rows(a, terms.Quantile(y, 0.25)))
		value, grad := evaluate(t, f, x...)
		assert.InEpsilon(t, want, value, 1e-12)
		assert.InEpsilonSlice(t, wantGrad, grad, 1e-10)

		cores := runtime.GOMAXPROCS(1)
		alone, aloneGrad := evaluate(t, f, x...)
		runtime.GOMAXPROCS(cores)
		assert.Equal(t, append(grad, value), append(aloneGrad, alone))
	}
}

func TestAFailingBlockEndsTheRunWithTheBestPoint(t *testing.T) {
	broken := errors.New("the solver broke")
	for name, fail := range map[string]func(cancel func()) error{
		"error":  func(func()) error { return broken },
		"panic":  func(func()) error { panic(broken) },
		"cancel": func(cancel func()) error { cancel(); return nil },
	} {
		ctx, cancel := context.WithCancel(t.Context())
		calls, best := 0, math.Inf(1)
		f := terms.Sum(1, terms.Blocks(make([][]int, 3), func(ctx context.Context, k int, grad, x []float64) (float64, error) {
			if k == 1 {
				calls++
			}
			if k == 1 && calls == 3 {
				return 0, cmp.Or(fail(cancel), ctx.Err())
			}
			grad[0] = math.Exp(x[0]) - 5
			return math.Exp(x[0]) - 5*x[0], nil
		}))
		m := &csgm.Method{Terms: f}
		m.Observe = func(s adapter.Step) { best = s.Best }
		result, err := optimize.Minimize(f.ProblemContext(ctx), []float64{0}, nil, m)
		cancel()
		if name == "cancel" {
			require.ErrorIs(t, err, context.Canceled)
		} else {
			require.ErrorIs(t, err, broken)
			require.ErrorContains(t, err, "term 0 (Blocks), block 1: ")
		}
		assert.Equal(t, 3, result.FuncEvaluations, name)
		assert.Equal(t, best, result.F, name)
		assert.Less(t, result.F, 3.0, name)
	}
}
