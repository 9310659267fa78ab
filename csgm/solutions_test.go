package csgm_test

import (
	"context"
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// pieces returns blocks that are each the largest of 30 planes. A solution is the slope that was
// largest, padded to a length, and seen is told of it.
func pieces(n, count, length int, seen func(k int, slope []float64)) terms.Term {
	d := seeded(1)
	planes, heights := d.matrix(30*count, n), d.vector(30*count)
	return terms.Blocks(make([][]int, count), func(ctx context.Context, k int, grad, x []float64) (float64, error) {
		f := math.Inf(-1)
		for i := 30 * k; i < 30*(k+1); i++ {
			if v := floats.Dot(planes.RawRowView(i), x) + heights[i]; v > f {
				f = v
				copy(grad, planes.RawRowView(i))
			}
		}
		seen(k, grad)
		terms.SetSolution(ctx, append(slices.Clone(grad), make([]float64, length-n)...))
		return f, nil
	})
}

func TestSolutionsAreTheMeansThatTheWeightsGive(t *testing.T) {
	const n, count = 6, 5
	for _, metric := range []csgm.Metric{csgm.Auto, csgm.Dense, csgm.Diagonal, csgm.Sparse} {
		for _, store := range []int{0, 3} {
			var history [count][][]float64
			f := terms.Sum(n, terms.L1(nil).Times(0.01), pieces(n, count, n, func(k int, slope []float64) { history[k] = append(history[k], slices.Clone(slope)) }).Times(2))
			m := &csgm.Method{Metric: metric, Store: store, Reuse: csgm.ReuseCuts}
			x := make([]float64, n)
			for _, m.MaxCalls = range []int{8, 200} {
				result, err := solveTerms(f, x, m)
				require.NoError(t, err)
				x = result.X
				proof := m.Proof().Terms
				assert.Nil(t, proof[0].Solutions)
				require.Len(t, proof[1].Solutions, count)
				for k, got := range proof[1].Solutions {
					want := make([]float64, n)
					for j, call := range proof[1].Calls[k] {
						floats.AddScaled(want, proof[1].Weights[k][j], history[k][call-1])
					}
					require.InDeltaSlice(t, want, got, 1e-9, "metric %v, store %d", metric, store)
				}
			}
		}
	}
}

func TestSolutionsTakeMemoryForCutsAndNotForCalls(t *testing.T) {
	const n, length = 20, 1 << 14
	for _, metric := range []csgm.Metric{csgm.Dense, csgm.Diagonal, csgm.Sparse} {
		var heaps []float64
		m := &csgm.Method{Metric: metric, Store: 3}
		m.MaxCalls, m.Observe = 300, func(s adapter.Step) {
			if s.Call%150 == 0 {
				var stats runtime.MemStats
				runtime.GC()
				runtime.ReadMemStats(&stats)
				heaps = append(heaps, float64(stats.HeapAlloc))
			}
		}
		_, err := solveTerms(terms.Sum(n, pieces(n, 2, length, func(int, []float64) {}), terms.Quadratic(terms.Differences(n, 0)).Times(1e-3)), make([]float64, n), m)
		require.NoError(t, err)
		require.Len(t, heaps, 2, metric)
		assert.Less(t, heaps[1]-heaps[0], 20.0*2*8*length, metric)
	}
}

func TestASolutionThatChangesItsLengthIsAnError(t *testing.T) {
	var solution []float64
	f := terms.Sum(1, terms.Blocks(nil, func(ctx context.Context, _ int, grad, x []float64) (float64, error) {
		solution, grad[0] = append(solution, 1), math.Copysign(1, x[0])
		terms.SetSolution(ctx, solution)
		return math.Abs(x[0]), nil
	}))
	_, err := solveTerms(f, []float64{3}, &csgm.Method{})
	require.ErrorIs(t, err, adapter.ErrOracle)
	require.ErrorContains(t, err, "block 0 has set a solution of length 2")
}
