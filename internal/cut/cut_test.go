package cut_test

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/nonsmooth/nonsmooth/internal/cut"
)

func TestGrades(t *testing.T) {
	for want, clashes := range map[cut.Grade][]cut.Clash{
		cut.Sound:   {{Over: -1}, {Over: math.NaN()}, {Over: 1e-9, Terms: 1e7, Value: 1}},
		cut.Noise:   {{Over: 1e-7, Terms: 2, Value: 1}, {Over: 1e-4, Terms: 1e9, Value: 1}},
		cut.Inexact: {{Over: 1e-4, Terms: 2, Value: 1}},
		cut.Gross:   {{Over: 0.1, Terms: 2, Value: 1}, cut.Clash{Over: 1, Terms: 2e9, Value: 1e9}.Within(2)},
	} {
		for _, c := range clashes {
			assert.Equal(t, want, c.Grade(), "%+v", c)
		}
	}
}

func TestCompareOnPaper(t *testing.T) {
	a, b := cut.Point{X: []float64{1}, F: 2, Grad: []float64{3}}, cut.Point{X: []float64{-1}, F: -5, Grad: []float64{1}}
	assert.Equal(t, cut.Clash{Over: 1, Terms: 5 + 6 + 6, Value: 5}, cut.Compare(a, b))
}

func TestAMovedSumBoundsTheSameValues(t *testing.T) {
	var s cut.Sum
	s.Reset(2)
	s.Add(0.5, []float64{6, 0}, 1, 0)
	s.Add(0.5, []float64{0, 8}, 3, 0)
	assert.InDelta(t, 2+5, s.Gap(cut.Region{Centre: []float64{0, 0}, Radius: 1}, cut.Worst), 1e-12)
	s.Move(cut.Point{X: []float64{0, 0}, F: 10}, cut.Point{X: []float64{-1, 0}, F: 9})
	assert.InDelta(t, 9-(10-2-3), s.Error, 1e-12)
}
