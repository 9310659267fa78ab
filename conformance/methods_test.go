package conformance_test

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/spatial/r1"
	"gonum.org/v1/gonum/stat/distmv"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/baselines"
	"github.com/nonsmooth/nonsmooth/conformance"
	"github.com/nonsmooth/nonsmooth/csgm"
)

func TestConformance(t *testing.T) {
	type options = adapter.Options
	for _, m := range []struct {
		name     string
		accuracy float64
		calls    int
		make     func(options) optimize.Method
	}{
		{"csgm", 1e-9, 400, func(o options) optimize.Method { return &csgm.Method{Options: o} }},
		{"dense", 1e-9, 400, func(o options) optimize.Method { return &csgm.Method{Options: o, Metric: csgm.Dense} }},
		{"diagonal", 1e-5, 5000, func(o options) optimize.Method { return &csgm.Method{Options: o, Metric: csgm.Diagonal} }},
		{"sparse", 1e-7, 2000, func(o options) optimize.Method { return &csgm.Method{Options: o, Metric: csgm.Sparse} }},
		{"paper", 0, 0, func(o options) optimize.Method { // Its settings suit one problem.
			m := csgm.Paper()
			m.Options = o
			return m
		}},
		{"sgm", 1e-2, 0, func(o options) optimize.Method { return &baselines.SGM{Options: o} }},
		{"sgmt", 1e-2, 0, func(o options) optimize.Method { return &baselines.SGMT{Options: o} }},
		{"asg", 1e-2, 0, func(o options) optimize.Method { return &baselines.ASG{Options: o} }},
		{"dasg", 1e-2, 0, func(o options) optimize.Method { return &baselines.DASG{Options: o} }},
		{"nasgm", 1e-2, 0, func(o options) optimize.Method { return &baselines.NASGM{Options: o} }},
		{"dsgm", 1e-4, 0, func(o options) optimize.Method { return &baselines.DSGM{Options: o} }},
		{"polyak", 1e-3, 0, func(o options) optimize.Method { return &baselines.Polyak{Options: o} }},
	} {
		t.Run(m.name, func(t *testing.T) {
			t.Parallel()
			conformance.TestMethod(t, func() optimize.Method { return m.make(options{}) }, conformance.Claims{
				BestPoint: true, BadValues: true, Accuracy: m.accuracy, Calls: m.calls,
				Bounds: func(lower, upper []float64) optimize.Method { return m.make(options{Lower: lower, Upper: upper}) },
			})
		})
	}
	for name, m := range gonumMethods {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			conformance.TestMethod(t, m.factory, m.claims)
		})
	}
}

// gonumMethods lists the claims that each of gonum's methods meets.
var gonumMethods = map[string]struct {
	factory func() optimize.Method
	claims  conformance.Claims
}{
	"lbfgs":           {func() optimize.Method { return &optimize.LBFGS{} }, conformance.Claims{BadValues: true}},
	"bfgs":            {func() optimize.Method { return &optimize.BFGS{} }, conformance.Claims{BadValues: true}},
	"cg":              {factory: func() optimize.Method { return &optimize.CG{} }},
	"gradientdescent": {func() optimize.Method { return &optimize.GradientDescent{} }, conformance.Claims{BadValues: true}},
	"newton":          {func() optimize.Method { return &optimize.Newton{} }, conformance.Claims{BadValues: true}},
	"neldermead":      {factory: func() optimize.Method { return &optimize.NelderMead{} }},
	"cmaes":           {func() optimize.Method { return &optimize.CmaEsChol{Src: rand.NewPCG(1, 1)} }, conformance.Claims{Random: true, Accuracy: 1e-6}},
	"guessandcheck": {func() optimize.Method {
		sides := []r1.Interval{{Min: -2, Max: 2}, {Min: -2, Max: 2}, {Min: -2, Max: 2}, {Min: -2, Max: 2}}
		return &optimize.GuessAndCheck{Rander: distmv.NewUniform(sides, rand.NewPCG(1, 1))}
	}, conformance.Claims{Random: true, BestPoint: true}},
	"listsearch": {claims: conformance.Claims{BestPoint: true}, factory: func() optimize.Method {
		random, points := rand.New(rand.NewPCG(1, 1)), make([]float64, 80*conformance.Dim)
		for i := range points {
			points[i] = random.NormFloat64()
		}
		return &optimize.ListSearch{Locs: mat.NewDense(80, conformance.Dim, points)}
	}},
}
