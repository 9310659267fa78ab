package csgm

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/nonsmooth/nonsmooth/adapter"
)

// The recurrences and the deferred update must agree with the plain algebra.
func TestDenseAgainstMatrixAlgebra(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for _, n := range []int{1, 3, 8, 13, 128} {
		const rho = 0.7
		b, d, origin := mat.NewDense(n, n, nil), newDense(n), make([]float64, n)
		for i := range n {
			b.Set(i, i, 1)
		}
		p := mat.NewVecDense(n, randomVector(random, n))
		d.reset(adapter.Box{}, adapter.Point{X: origin, Grad: p.RawVector().Data})
		for range min(4*n, 24) {
			g, weight := mat.NewVecDense(n, randomVector(random, n)), random.Float64()
			m := d.measure(origin, adapter.Trial{Point: adapter.Point{X: origin, Grad: g.RawVector().Data}})
			d.learn(&m, rho, true)
			d.aggregate(weight)

			var turn, axis, along, mapped, want mat.VecDense
			turn.SubVec(g, p)
			axis.MulVec(b.T(), &turn)
			along.MulVec(b, &axis)
			b.RankOne(b, -rho/mat.Dot(&axis, &axis), &along, &axis)
			p.AddScaledVec(p, weight, &turn)
			mapped.MulVec(b.T(), p)
			want.MulVec(b, &mapped)

			require.InDeltaSlice(t, want.RawVector().Data, d.p.back[:n], 1e-6*want.Norm(2), "before propose can correct a drift")
			got := make([]float64, n)
			d.propose(got, origin, -1)
			require.InDeltaSlice(t, want.RawVector().Data, got, 1e-6*want.Norm(2))
			require.InEpsilon(t, mat.Dot(&mapped, &mapped), m.mixed(weight), 1e-6)
		}
	}
}
