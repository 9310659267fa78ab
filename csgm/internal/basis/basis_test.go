package basis

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/nonsmooth/nonsmooth/internal/matrix"
)

func timesBeside(offset float64) *matrix.Matrix {
	var values []float64
	for i := range 5 {
		values = append(values, 1, offset+float64(i-2))
	}
	return matrix.NewDense(5, 2, 2, values)
}

func find(a *matrix.Matrix, freedom ...Freedom) *Basis {
	return Find([]Table{{A: a, Weight: func(int) float64 { return 1 }}}, freedom, func() bool { return true })
}

func TestAnOffsetIsTakenOutOfItsColumn(t *testing.T) {
	a := timesBeside(1.7e12)
	b := find(a, Free, Free)
	require.NotNil(t, b)
	var gram mat.Dense
	gram.Mul(b.Rows(a).T(), b.Rows(a))
	assert.Less(t, math.Abs(gram.At(0, 1))/math.Sqrt(gram.At(0, 0)*gram.At(1, 1)), 0.1)
	assert.InDeltaSlice(t, []float64{3, 0.5}, b.Coordinates(b.Step([]float64{3, 0.5})), 1e-3)
}

func TestNoBasisIsFoundWhereNoneIsNeededOrAllowed(t *testing.T) {
	assert.Nil(t, find(timesBeside(1), Free, Free))
	assert.Nil(t, find(timesBeside(1.7e12), Kinked, Kinked))
}
