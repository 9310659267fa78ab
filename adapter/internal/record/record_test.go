package record

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/optimize"
)

// abs is the cut of |x| at x.
func abs(x float64) *optimize.Location {
	return &optimize.Location{X: []float64{x}, F: math.Abs(x), Gradient: []float64{math.Copysign(1, x)}}
}

func points(log *Log) (xs []float64) {
	for _, p := range log.all() {
		xs = append(xs, p.X[0])
	}
	return xs
}

func TestAFullLogKeepsTheLatestCutsAndTheBest(t *testing.T) {
	log := New(1, LeastBytes(1)+3*16)
	for _, x := range []float64{2, 1, 3, 4, 5, 6, 7} {
		log.Record(abs(x), fullCall, nil)
	}
	assert.Equal(t, []float64{5, 6, 7, 1}, points(&log))
}

func TestAValueIsNeverPairedWithAnotherPointsGradient(t *testing.T) {
	log := New(1, DefaultBytes)
	log.Record(abs(1), optimize.FuncEvaluation, nil)
	log.Record(abs(-2), optimize.GradEvaluation, nil)
	assert.Empty(t, points(&log))

	log.Record(abs(-2), optimize.FuncEvaluation, nil)
	assert.Equal(t, []float64{-2}, points(&log))
	assert.Equal(t, []float64{1}, log.Best.X)
}

func TestCompareFindsTheCutThatPassesAboveAValue(t *testing.T) {
	log := New(1, DefaultBytes)
	log.Record(abs(1), fullCall, nil)
	log.Record(abs(-2), fullCall, nil)
	_, broken := log.Compare()
	require.Nil(t, broken)

	wrong := abs(3)
	wrong.Gradient[0] = -1
	log.Record(wrong, fullCall, nil)
	_, broken = log.Compare()
	require.NotNil(t, broken)
	assert.Equal(t, wrong.X, broken.Cut.X)
}
