package answers

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/sum"
)

// median returns the reader of Σ|x − bᵢ|.
func median(b ...float64) *Reader {
	ones := mat.NewDense(len(b), 1, slices.Repeat([]float64{1}, len(b)))
	return New((*sum.Function)(terms.Sum(1, terms.Rows(ones, terms.Absolute(b)))), 0)
}

func TestAValueOfAnotherFunctionIsRefused(t *testing.T) {
	r := median(1, 2, 4)
	value, _, err := r.Read(cut.Point{X: []float64{0}, F: 7, Grad: []float64{-3}}, 1)
	require.NoError(t, err)
	assert.Equal(t, 7.0, value)
	_, _, err = r.Read(cut.Point{X: []float64{0}, F: 8, Grad: []float64{-3}}, 2)
	assert.ErrorIs(t, err, adapter.ErrSetting)
}

func TestAFarRowAddsNoConstantUntilItsKinkIsNear(t *testing.T) {
	r := median(1, 2, 4, 1e20)
	value, centre, err := r.Read(cut.Point{X: []float64{3}, F: 1e20, Grad: []float64{0}}, 1)
	require.NoError(t, err)
	assert.Equal(t, 2+1+1-3.0, value)
	assert.Nil(t, centre)
	r.Move()

	value, centre, err = r.Read(cut.Point{X: []float64{1e20}, F: 3e20, Grad: []float64{3}}, 2)
	require.NoError(t, err)
	assert.Equal(t, []float64{3e20, 1e20}, []float64{value, *centre})
}

func TestSlopesAreTheMeanOfTheCallsInAProof(t *testing.T) {
	r := median(1, 3)
	r.Record(nil)
	for call, x := range []float64{0, 4} {
		_, _, err := r.Read(cut.Point{X: []float64{x}, F: 4, Grad: []float64{x - 2}}, call+1)
		require.NoError(t, err)
	}
	e := model.Explanation{Calls: []int{1, 2}, Weights: []float64{0.25, 0.75}}
	r.Explain(&e, &model.Certificate{})
	assert.Equal(t, []float64{0.5, 0.5}, e.Terms[0].Slopes)
}
