package sum_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/internal/sum"
)

func only(t terms.Term) *sum.Term { return &(*sum.Function)(terms.Sum(3, t)).Terms()[0] }

// The cut y·(z − At) − h(y) must touch the loss where y is its slope, and be nowhere above it.
func TestEachConjugateAgainstItsLoss(t *testing.T) {
	data, labels := []float64{0.5, 2, 7}, []float64{1, -1, 1}
	random := rand.New(rand.NewPCG(1, 1))
	for name, loss := range map[string]terms.Loss{
		"quantile": terms.Quantile(data, 0.3), "excess": terms.Excess(data), "squared": terms.Squared(data), "huber": terms.Huber(data, 1),
		"hinge": terms.Hinge(labels), "squared hinge": terms.SquaredHinge(labels), "logistic": terms.Logistic(labels),
		"poisson": terms.Poisson(data), "gamma": terms.Gamma(data), "negative log": terms.NegativeLog(), "entropy": terms.Entropy(data),
	} {
		term := only(terms.Rows(terms.Differences(3, 0), loss.Weighted([]float64{1, 0.1, 30})).Times(2))
		for i := range 300 {
			k, z, other := term.Kink(i%3), 3*random.NormFloat64(), 3*random.NormFloat64()
			if k.HasDomain() {
				z, other = math.Exp(z), math.Exp(other)
			}
			f, y := k.Eval(z)
			size := 1 + math.Abs(f) + math.Abs(y*z)
			require.InDelta(t, f, y*(z-k.At)-k.Conjugate(y), 1e-11*size, name)
			elsewhere, _ := k.Eval(other)
			require.LessOrEqual(t, y*(other-k.At)-k.Conjugate(y), elsewhere+1e-11*size, name)
			if k.Curve != sum.Parabola {
				step := 1e-6 * math.Abs(z)
				_, next := k.Eval(z + step)
				require.InDelta(t, (next-y)/step, k.Curvature(y), 1e-3*k.Curvature(y)+1e-14*math.Abs(y)/step, name)
			}
		}
	}
}

func TestEachConjugateAgainstItsGroup(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	vector := func() []float64 {
		return []float64{3 * random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}
	}
	for _, group := range []terms.Term{terms.Norm(nil, nil), terms.Max(nil, nil), terms.LogSumExp(nil, nil)} {
		term := only(group.Times(2))
		for range 100 {
			r, wild := vector(), vector()
			y := slices.Clone(r)
			f := term.EvalGroup(y)
			h := term.GroupConjugate(y)
			require.InDelta(t, f, floats.Dot(y, r)-h, 1e-12, term.Kind)
			h = term.GroupConjugate(wild)
			require.LessOrEqual(t, floats.Dot(wild, r)-h, f+1e-12, term.Kind)
		}
	}
}
