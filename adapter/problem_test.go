package adapter_test

import (
	"math/rand/v2"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
	"github.com/nonsmooth/nonsmooth/csgm"
)

func TestProblemCallsTheOracleOnceAPoint(t *testing.T) {
	p := problems.Smooth()[0]
	for _, m := range []optimize.Method{&csgm.Method{}, &optimize.LBFGS{}, &optimize.CG{}, &optimize.NelderMead{}, &optimize.CmaEsChol{Src: rand.NewPCG(1, 1)}} {
		var calls atomic.Int64
		problem := adapter.Problem(func(grad, x []float64) float64 {
			calls.Add(1)
			return p.Oracle(grad, x)
		})
		result, err := optimize.Minimize(problem, p.Start, &optimize.Settings{MajorIterations: 12, Concurrent: 4}, m)
		require.NoError(t, err)
		assert.EqualValues(t, result.FuncEvaluations, calls.Load(), "%T", m)
		assert.Equal(t, p.Oracle(make([]float64, len(p.Start)), result.X), result.F, "%T", m)
	}
}

func TestProblemUnderConcurrentCallers(t *testing.T) {
	var calls atomic.Int64
	p := adapter.Problem(func(grad, x []float64) float64 {
		calls.Add(1)
		grad[0] = -x[0]
		return x[0]
	})
	var callers sync.WaitGroup
	for caller := range 8 {
		callers.Add(1)
		go func() {
			defer callers.Done()
			x, grad := []float64{0}, []float64{0}
			for k := range 200 {
				x[0] = float64(1000*caller + k)
				assert.Equal(t, x[0], p.Func(x))
				runtime.Gosched()
				p.Grad(grad, x)
				assert.Equal(t, -x[0], grad[0])
			}
		}()
	}
	callers.Wait()
	assert.EqualValues(t, 1600, calls.Load())
}

func TestProblemSeesAChangeInTheData(t *testing.T) {
	data, x := 1.0, []float64{0}
	p := adapter.Problem(func([]float64, []float64) float64 { return data })
	p.Func(x)
	data = 2
	assert.Equal(t, 2.0, p.Func(x))
}
