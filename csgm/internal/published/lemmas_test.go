package published

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/adapter"
)

func randomVector(random *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = random.NormFloat64()
	}
	return v
}

// stepFive sets p = Nr conv{p, g} as the published method does.
func stepFive(e *aggregate, g []float64) {
	x := make([]float64, len(g))
	m := e.measure(x, adapter.Point{X: x, Grad: g})
	e.blend(m.nearest())
}

// A point is in a convex hull if it is extreme in no direction.
func TestLemma1(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 100 {
		n := 1 + random.IntN(5)
		e, seen := newAggregate(n), [][]float64{randomVector(random, n)}
		e.restart(adapter.Point{Grad: seen[0]})
		for range 8 {
			before, g := slices.Clone(e.p), randomVector(random, n)
			seen = append(seen, g)
			stepFive(e, g)
			for range 20 {
				direction, support := randomVector(random, n), math.Inf(-1)
				for _, g := range seen {
					support = max(support, floats.Dot(direction, g))
				}
				require.LessOrEqual(t, floats.Dot(direction, e.p), support+1e-12)
			}
			// The nearest point of a segment sees both ends at an obtuse angle.
			require.GreaterOrEqual(t, min(floats.Dot(e.p, before), floats.Dot(e.p, g)), floats.Dot(e.p, e.p)-1e-12)
		}
	}
}

// If each ⟨g, p⟩ ≤ θ‖p‖² and ‖g‖ ≤ C, then ‖pⁱ‖ ≤ C/((1 − θ)√(i + 1)). The
// subgradients here meet both conditions with equality, which is the worst case.
func TestLemma2(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 100 {
		n, theta, c := 2+random.IntN(20), 0.95*random.Float64(), math.Exp(random.NormFloat64())
		e, g := newAggregate(n), randomVector(random, n)
		floats.Scale(c/floats.Norm(g, 2), g)
		e.restart(adapter.Point{Grad: g})
		for i := 1; i < 200; i++ {
			pp, g := floats.Dot(e.p, e.p), randomVector(random, n)
			floats.AddScaled(g, -floats.Dot(g, e.p)/pp, e.p)
			floats.Scale(math.Sqrt(c*c-theta*theta*pp)/floats.Norm(g, 2), g)
			floats.AddScaled(g, theta, e.p)
			stepFive(e, g)
			require.LessOrEqual(t, floats.Norm(e.p, 2), c/((1-theta)*math.Sqrt(float64(i+1))))
		}
	}
}
