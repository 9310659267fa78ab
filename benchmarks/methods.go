package benchmarks

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/baselines"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// matrixLimit is the most variables for a rival that keeps an n×n matrix.
const matrixLimit = 4096

// Method is an entrant in a comparison.
type Method struct {
	// Name is in lower case.
	Name string
	// New returns the method for one run.
	New func(adapter.Options) optimize.Method
	// Bounded says that New honours the bounds in its argument. Any other method
	// is given the function reflected at the bounds, which has the same minimum.
	Bounded bool
	// MaxVariables, if positive, is the largest problem that it is run on.
	MaxVariables int
	// Terms says that the method, a *csgm.Method, is given the problem's terms. It is
	// not run on a problem that has none.
	Terms bool
}

// Methods returns csgm, its variants dense, diagonal and paper, the baselines,
// and gonum's lbfgs, bfgs, cg, gradientdescent, neldermead and cmaes, all with
// their default settings.
func Methods() []Method {
	type options = adapter.Options
	ours := func(name string, build func(options) optimize.Method) Method {
		return Method{Name: name, New: build, Bounded: true}
	}
	tuned := func(metric csgm.Metric) func(options) optimize.Method {
		return func(o options) optimize.Method {
			o.Patience = 0 // When it stops is part of what is compared.
			return &csgm.Method{Options: o, Metric: metric}
		}
	}
	return []Method{
		ours("csgm", tuned(csgm.Auto)),
		ours("dense", tuned(csgm.Dense)),
		ours("diagonal", tuned(csgm.Diagonal)),
		ours("paper", func(o options) optimize.Method { return &csgm.Method{Options: o, Sequences: csgm.Paper().Sequences} }),
		ours("sgm", func(o options) optimize.Method { return &baselines.SGM{Options: o} }),
		ours("sgmt", func(o options) optimize.Method { return &baselines.SGMT{Options: o} }),
		ours("asg", func(o options) optimize.Method { return &baselines.ASG{Options: o} }),
		ours("dasg", func(o options) optimize.Method { return &baselines.DASG{Options: o} }),
		ours("nasgm", func(o options) optimize.Method { return &baselines.NASGM{Options: o} }),
		ours("dsgm", func(o options) optimize.Method { return &baselines.DSGM{Options: o} }),
		ours("polyak", func(o options) optimize.Method { return &baselines.Polyak{Options: o} }),
		{Name: "lbfgs", New: func(options) optimize.Method { return &optimize.LBFGS{} }},
		{Name: "bfgs", New: func(options) optimize.Method { return &optimize.BFGS{} }, MaxVariables: matrixLimit},
		{Name: "cg", New: func(options) optimize.Method { return &optimize.CG{} }},
		{Name: "gradientdescent", New: func(options) optimize.Method { return &optimize.GradientDescent{} }},
		{Name: "neldermead", New: func(options) optimize.Method { return &optimize.NelderMead{} }, MaxVariables: matrixLimit},
		{Name: "cmaes", New: func(options) optimize.Method { return &optimize.CmaEsChol{Src: rand.NewPCG(1, 1)} }, MaxVariables: matrixLimit},
	}
}
