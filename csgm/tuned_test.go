package csgm_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/optimize/functions"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
	"github.com/nonsmooth/nonsmooth/csgm"
)

func TestBuiltinProblems(t *testing.T) {
	for _, p := range problems.Builtin() {
		if !math.IsNaN(p.Optimum) {
			requireSolved(t, p)
		}
	}
}

func TestOtherStarts(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, spread := range []float64{0.01, 1, 10} {
		for _, p := range problems.Classic() {
			for i := range p.Start {
				p.Start[i] += spread * random.NormFloat64()
			}
			requireSolved(t, p)
		}
	}
}

func TestOtherUnits(t *testing.T) {
	for _, u := range []struct{ value, variable, shift float64 }{{1e8, 1, 0}, {1e-8, 1, 0}, {1, 1e8, 0}, {1, 1e-8, 0}, {1, 1, 1e6}} {
		for _, p := range problems.Classic() {
			inner := make([]float64, len(p.Start))
			scaled := problems.Problem{Start: floats.ScaleTo(slices.Clone(inner), u.variable, p.Start), Oracle: func(grad, x []float64) float64 {
				f := p.Oracle(grad, floats.ScaleTo(inner, 1/u.variable, x))
				floats.Scale(u.value/u.variable, grad)
				return u.value*f + u.shift
			}}
			result, err := solve(scaled, &csgm.Method{})
			require.NoError(t, err, "%s %+v", p.Name, u)
			// At a minimum of 0 the gap to prove is an absolute 1e-6, which is about one rounding
			// of terms that are 1e8 times as large. Whether it can be proved is then chance.
			if withinRounding := u.value > 1 && p.Optimum == 0; !withinRounding || result.Status != adapter.Stalled {
				assert.False(t, result.Status.Early(), "%s %+v: %v", p.Name, u, result.Status)
			}
			assert.InDelta(t, 0, p.Gap((result.F-u.shift)/u.value), 1e-6, "%s %+v", p.Name, u)
		}
	}
}

// The problems become f(x⁰ + Az), for a random A with condition number 1e4.
func TestSkewedCoordinates(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for _, p := range problems.Classic() {
		n, oracle, origin := len(p.Start), p.Oracle, p.Start
		a := mat.NewDense(n, n, nil)
		a.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, a)
		var svd mat.SVD
		var u, v mat.Dense
		require.True(t, svd.Factorize(a, mat.SVDFull))
		svd.UTo(&u)
		svd.VTo(&v)
		a.Product(&u, mat.NewDiagDense(n, floats.LogSpan(make([]float64, n), 1, 1e-4)), &v)
		x, g := mat.NewVecDense(n, nil), mat.NewVecDense(n, nil)
		p.Start, p.Oracle = make([]float64, n), func(grad, z []float64) float64 {
			x.MulVec(a, mat.NewVecDense(n, z))
			floats.Add(x.RawVector().Data, origin)
			f := oracle(g.RawVector().Data, x.RawVector().Data)
			mat.NewVecDense(n, grad).MulVec(a.T(), g)
			return f
		}
		requireSolved(t, p)
	}
}

// A certificate over the whole box stands in for the unknown optimum.
func TestBoxesWithActiveBounds(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	atLower, atUpper := 0, 0
	for _, p := range append(problems.Classic(), problems.RandomFit(200, 12, 1), problems.RandomFit(300, 40, 2)) {
		m := &csgm.Method{}
		for range p.Start {
			centre := random.NormFloat64()
			m.Lower, m.Upper = append(m.Lower, centre-random.Float64()), append(m.Upper, centre+random.Float64())
		}
		var cuts adapter.Cuts
		result, err := optimize.Minimize(adapter.Problem(p.Oracle), p.Start, &optimize.Settings{Recorder: &cuts}, m)
		require.NoError(t, err, p.Name)
		assert.False(t, result.Status.Early(), "%s: %v", p.Name, result.Status)
		cert, err := cuts.Certify(math.Inf(1), m.Lower, m.Upper)
		require.NoError(t, err, p.Name)
		assert.Less(t, cert.Gap, 1e-6*(1+math.Abs(cert.F)), p.Name)
		for i, x := range result.X {
			if x < m.Lower[i]+1e-6 {
				atLower++
			} else if x > m.Upper[i]-1e-6 {
				atUpper++
			}
		}
	}
	assert.Greater(t, min(atLower, atUpper), 20)
}

func TestSmoothFunctions(t *testing.T) {
	type smooth interface {
		Func(x []float64) float64
		Grad(grad, x []float64)
	}
	for _, c := range []struct {
		function smooth
		start    []float64
		optimum  float64
	}{
		{functions.Beale{}, []float64{1, 1}, 0},
		{functions.BiggsEXP2{}, []float64{1, 2}, 0},
		{functions.BiggsEXP4{}, []float64{1, 2, 1, 1}, 0},
		{functions.Box3D{}, []float64{0, 10, 20}, 0},
		{functions.BrownBadlyScaled{}, []float64{1, 1}, 0},
		{functions.BrownAndDennis{}, []float64{25, 5, -5, -1}, 85822.20162635628},
		{functions.ExtendedPowellSingular{}, []float64{3, -1, 0, 3}, 0},
		{functions.ExtendedRosenbrock{}, []float64{-1.2, 1}, 0},
		{functions.ExtendedRosenbrock{}, slices.Repeat([]float64{-120, 100}, 2), 0},
		{functions.Gaussian{}, []float64{0.4, 1, 0}, 1.12793276961912e-08},
		{functions.HelicalValley{}, []float64{-1, 0, 0}, 0},
		{functions.PenaltyI{}, []float64{1, 2, 3, 4}, 2.2499775008999372e-05},
		{functions.PowellBadlyScaled{}, []float64{0, 1}, 0},
		{functions.VariablyDimensioned{}, []float64{0.8, 0.6, 0.4, 0.2, 0}, 0},
		{functions.Watson{}, make([]float64, 6), 0.0022876700535523838},
		{functions.Wood{}, []float64{-3, -1, -3, -1}, 0},
	} {
		result, err := optimize.Minimize(optimize.Problem{Func: c.function.Func, Grad: c.function.Grad}, c.start, nil, &csgm.Method{})
		require.NoError(t, err, "%T", c.function)
		assert.False(t, result.Status.Early(), "%T: %v", c.function, result.Status)
		assert.InDelta(t, c.optimum, result.F, 1e-6*(1+c.optimum), "%T", c.function)
	}
}

func TestDiagonalClaimsOnlyWhatItReaches(t *testing.T) {
	statuses := map[bool]int{}
	for _, p := range problems.Classic() {
		result, err := solve(p, &csgm.Method{Metric: csgm.Diagonal})
		require.NoError(t, err, p.Name)
		if statuses[result.Status.Early()]++; !result.Status.Early() {
			assert.Less(t, p.Gap(result.F), 1e-6, p.Name)
		}
	}
	assert.Greater(t, statuses[false], 12, "runs that converged")
}
