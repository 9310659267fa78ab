package nnls

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
)

// The solution is optimal if no column pulls on the residual, and those in use
// do not push.
func TestOptimalityConditions(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		rows, dense, sparse := 2+random.IntN(12), 1+random.IntN(200), random.IntN(6)
		columns := mat.NewDense(dense+sparse, rows, nil)
		p := Problem{Dense: mat.NewDense(dense, rows, nil), Sparse: make([]Pair, sparse), MaxRank: rows}
		p.Dense.Apply(func(int, int, float64) float64 { return 2 + random.NormFloat64() }, p.Dense)
		p.Dense.SetRow(0, p.Dense.RawRowView(dense-1)) // A repeated column.
		columns.Copy(p.Dense)
		for j := range p.Sparse {
			for k, row := range random.Perm(rows)[:2] {
				p.Sparse[j][k].Row, p.Sparse[j][k].Value = row, random.NormFloat64()
				columns.Set(dense+j, row, p.Sparse[j][k].Value)
			}
		}
		x := p.Solve()
		var excess, push mat.VecDense
		excess.MulVec(columns.T(), mat.NewVecDense(len(x), x))
		excess.SetVec(rows-1, excess.AtVec(rows-1)-1)
		push.MulVec(columns, &excess)
		for j, v := range x {
			require.GreaterOrEqual(t, v, 0.0)
			require.Greater(t, push.AtVec(j), -1e-10)
			require.InDelta(t, 0, v*push.AtVec(j), 1e-9)
		}
	}
}
