package proof_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/nonsmooth/nonsmooth/csgm/internal/dense"
	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/internal/cut"
)

type strict struct{}

func (strict) Target(float64) float64                      { return 1e-12 }
func (strict) Share(*model.Certificate, cut.Point) float64 { return 2 }

// cutsOfAbs returns a model, and so a Prover, with the cuts of |x| at 0.25 and −1, after a step so
// short that only the first has weight.
func cutsOfAbs() (*dense.Model, *feasible.Set, cut.Point) {
	set, x := feasible.New(1, nil), cut.Point{X: []float64{0.25}, F: 0.25, Grad: []float64{1}}
	set.Complete(feasible.Box{}, x.X, func() bool { return true })
	m := dense.New(set, 0, 0)
	m.Restart(x, 1, model.Metric{})
	m.Learn(x, model.Step{Trial: cut.Point{X: []float64{-1}, F: 1, Grad: []float64{-1}}, Call: 2})
	m.Plan(x, 1e-3, strict{})
	return m, set, x
}

func TestACertificateHasTheWeightsOfTheLastPlan(t *testing.T) {
	m, set, x := cutsOfAbs()
	var c model.Certificate
	m.Certify(&c, x)
	assert.Equal(t, []int{1}, m.Explain(&c).Calls)
	assert.InDelta(t, 10, c.Gap(set.Ball(x.X, 10), cut.Worst), 1e-12)
}

func TestASearchFindsTheWeightsThatCancel(t *testing.T) {
	m, set, x := cutsOfAbs()
	var c model.Certificate
	m.Certify(&c, x)
	m.Search(&c, x, model.Request{Region: set.Ball(x.X, 10), Deep: true, Calls: 2})
	assert.InDeltaSlice(t, []float64{0.5, 0.5}, m.Explain(&c).Weights, 1e-3)
	assert.InDelta(t, 0.25, c.Gap(set.Ball(x.X, 10), cut.Worst), 1e-2)
	assert.GreaterOrEqual(t, c.Gap(set.Ball(x.X, 10), cut.Worst), 0.25)
}
