package kkt

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/internal/matrix"
	"github.com/nonsmooth/nonsmooth/internal/memory"
)

func always() bool { return true }

func gigabyte() Budget { return Budget{Memory: &memory.Budget{Share: 1, Most: 1e9}} }

func TestShortRowsAreFoldedAndLongOnesAreNodes(t *testing.T) {
	lay := func(rows, n int) *Layout {
		return Lay(n, nil, []Group{{A: matrix.NewDense(rows, n, 0, make([]float64, n))}}, gigabyte(), always)
	}
	assert.True(t, lay(100, 10).Folded(10))
	assert.False(t, lay(10, 100).Folded(100))
	assert.False(t, lay(100_000, 100_000).Fits, "refused before any graph is made")
}

// However the rows are laid out, a solution has Σ (θ·Step + rhs)·a = 0 over the variables and the rows.
func TestASolutionCancelsTheMultipliers(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, size := range [][2]int{{40, 5}, {5, 40}, {30, 30}} {
		rows, n := size[0], size[1]
		values := make([]float64, rows*n)
		for k := range values {
			values[k] = float64(random.IntN(3)/2) * random.NormFloat64()
		}
		dense := matrix.NewDense(rows, n, n, values)
		for _, group := range []Group{{A: dense}, {A: dense.Compressed()}, {A: dense.Compressed(), Hard: true}} {
			s := New(Lay(n, nil, []Group{group}, gigabyte(), always), always)
			s.SetMetric(slices.Repeat([]float64{1}, n))
			y := make([]float64, s.Rows)
			for i := range y {
				s.Weights[i], y[i] = math.Exp(2*random.NormFloat64()), random.NormFloat64()
			}
			require.True(t, s.Factorise(Regularisation{Scale: 1, Primal: 1e-12, Dual: 1e-12}))
			s.Solve(slices.Clone(y), true)
			floats.Add(y, floats.MulTo(make([]float64, len(y)), s.Weights, s.Step))
			dense.AddTransposed(y[:n], y[n:])
			assert.Less(t, floats.Norm(y[:n], 2), 1e-8, size)
		}
	}
}

// Each pair of these three variables is convex, but not all three together.
func TestConvexSeesBeyondPairs(t *testing.T) {
	for off, want := range map[float64]bool{-0.5: true, -0.6: false} {
		q := matrix.NewDense(3, 3, 3, []float64{1, off, off, off, 1, off, off, off, 1})
		assert.Equal(t, want, Convex([]*Quadratic{{A: q, Scale: 1}}, 1e-7, gigabyte(), always), off)
	}
}
