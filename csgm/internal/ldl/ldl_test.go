package ldl

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func always() bool { return true }

func graphOf(a *mat.SymDense) (g Graph) {
	g.Start = []int{0}
	for i := range a.SymmetricDim() {
		for j := range a.SymmetricDim() {
			if i != j && a.At(i, j) != 0 {
				g.Index = append(g.Index, int32(j))
			}
		}
		g.Start = append(g.Start, len(g.Index))
	}
	return g
}

// quasiDefinite has dominant diagonals in both of its blocks, and any coupling between
// them. Some have dense rows, which makes twins of the other nodes.
func quasiDefinite(random *rand.Rand, n, positive int) *mat.SymDense {
	a, density, dense := mat.NewSymDense(n, nil), math.Pow(random.Float64(), 6), random.IntN(2)*random.IntN(n)/4
	for i := range n {
		for j := range i {
			if random.Float64() < density || i >= n-dense {
				a.SetSym(i, j, random.NormFloat64())
			}
		}
	}
	for i := range n {
		size := 1 + floats.Norm(mat.Row(nil, i, a), 1)
		a.SetSym(i, i, math.Copysign(size, float64(positive-i)-0.5))
	}
	return a
}

func factorOf(t *testing.T, a *mat.SymDense, positive int) *Factor {
	t.Helper()
	f := Analyse(graphOf(a), math.Inf(1), always).Allocate(positive)
	for i := range a.SymmetricDim() {
		for j := range i + 1 {
			if a.At(i, j) != 0 {
				f.Values[f.Slot(int32(i), int32(j))] += a.At(i, j)
			}
		}
	}
	require.True(t, f.Factorise(always))
	return f
}

func TestSolutionsAgreeWithMat(t *testing.T) {
	for seed := range 120 {
		random := rand.New(rand.NewPCG(uint64(seed), 1))
		n := 1 + random.IntN([]int{10, 100, 400}[seed%3])
		positive := random.IntN(n + 1)
		a, b := quasiDefinite(random, n, positive), make([]float64, n)
		for i := range b {
			b[i] = random.NormFloat64()
		}
		var want mat.VecDense
		require.NoError(t, want.SolveVec(a, mat.NewVecDense(n, b)))
		f := factorOf(t, a, positive)
		f.Solve(b)
		require.InDeltaSlice(t, want.RawVector().Data, b, 1e-12, "seed %d", seed)
		require.Zero(t, f.Lost)
	}
}

func TestASingularMatrixLosesAPivot(t *testing.T) {
	f, b := factorOf(t, mat.NewSymDense(2, []float64{1, 1, 1, 1}), 2), []float64{3, 3}
	f.Solve(b)
	assert.Equal(t, 1, f.Lost)
	assert.InDelta(t, 3, b[0]+b[1], 1e-12)
}

func grid(side int) (g Graph) {
	g.Start = []int{0}
	for i := range side * side {
		for _, j := range []int{i - side, i - 1, i + 1, i + side} {
			if j >= 0 && j < side*side && (j/side == i/side || j%side == i%side) {
				g.Index = append(g.Index, int32(j))
			}
		}
		g.Start = append(g.Start, len(g.Index))
	}
	return g
}

// Row by row, a grid fills a band of side³ entries.
func TestOrderKeepsAGridSparse(t *testing.T) {
	const side = 100
	a := Analyse(grid(side), math.Inf(1), always)
	assert.Less(t, a.Entries, 0.23*side*side*side)
	assert.Less(t, Analyse(grid(side), 1e5, always).Work, 2e5, "counting stops at the limit")
	assert.Nil(t, Analyse(grid(side), math.Inf(1), func() bool { return false }))
}
