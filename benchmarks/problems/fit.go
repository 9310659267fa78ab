package problems

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/nonsmooth/nonsmooth/adapter"
)

const (
	// blockRows is the number of rows in one term of an adapter.Sum.
	blockRows = 1024
	// hingeRidge is the weight of ‖w‖² in a hinge fit.
	hingeRidge = 0.0005
)

// sample is the data of a fit.
type sample struct {
	names    []string  // The features.
	features []float64 // Row by row.
	response []float64
	target   string // The name of the response.
}

func (s *sample) row(i int) []float64 {
	return s.features[i*len(s.names) : (i+1)*len(s.names)]
}

// predict returns w·row + b, for x = (w, b).
func (s *sample) predict(i int, x []float64) float64 {
	return floats.Dot(s.row(i), x[:len(s.names)]) + x[len(s.names)]
}

// addRow adds to grad the gradient of slope·predict(i, ·).
func (s *sample) addRow(grad []float64, slope float64, i int) {
	floats.AddScaled(grad[:len(s.names)], slope, s.row(i))
	grad[len(s.names)] += slope
}

// sum returns the oracle of Σᵢ loss(responseᵢ, predictionᵢ), where loss also
// returns its slope in the prediction.
func (s *sample) sum(loss func(response, prediction float64) (value, slope float64)) adapter.Oracle {
	rows := len(s.response)
	return adapter.Sum((rows+blockRows-1)/blockRows, func(block int, grad, x []float64) (f float64) {
		for i := block * blockRows; i < min(rows, (block+1)*blockRows); i++ {
			value, slope := loss(s.response[i], s.predict(i, x))
			f += value
			if slope != 0 {
				s.addRow(grad, slope, i)
			}
		}
		return f
	})
}

func (s *sample) problem(oracle adapter.Oracle) Problem {
	return Problem{
		Oracle:    oracle,
		Start:     make([]float64, len(s.names)+1),
		Optimum:   math.NaN(),
		Response:  s.target,
		Variables: append(slices.Clone(s.names), "(intercept)"),
	}
}

// pinball charges a residual r = response − prediction max(above·r, −below·r).
func (s *sample) pinball(above, below float64) Problem {
	slopes := [2]float64{-above, below} // Indexed by sign bit: a branch here is mispredicted half the time.
	return s.problem(s.sum(func(response, prediction float64) (float64, float64) {
		r := response - prediction
		slope := slopes[math.Float64bits(r)>>63]
		return -slope * r, slope
	}))
}

func (s *sample) minimax() Problem {
	return s.problem(func(grad, x []float64) float64 {
		i, f := largest(len(s.response), func(i int) float64 { return math.Abs(s.response[i] - s.predict(i, x)) })
		clear(grad)
		s.addRow(grad, math.Copysign(1, s.predict(i, x)-s.response[i]), i)
		return f
	})
}

// hinge is a linear support vector machine for responses of ±1. It
// standardises the features in place.
func (s *sample) hinge() Problem {
	s.standardize()
	share := 1 / float64(len(s.response))
	losses := s.sum(func(label, prediction float64) (float64, float64) {
		if label*prediction >= 1 {
			return 0, 0
		}
		return share * (1 - label*prediction), -share * label
	})
	return s.problem(func(grad, x []float64) float64 {
		f := losses(grad, x)
		floats.AddScaled(grad, 2*hingeRidge, x)
		return f + hingeRidge*floats.Dot(x, x)
	})
}

// standardize gives each feature mean 0 and population deviation 1. A constant
// feature becomes 0.
func (s *sample) standardize() {
	column := make([]float64, len(s.response))
	for j := range s.names {
		for i := range column {
			column[i] = s.row(i)[j]
		}
		mean, deviation := stat.PopMeanStdDev(column, nil)
		varies := deviation > 0 && floats.Min(column) < floats.Max(column)
		for i, v := range column {
			s.row(i)[j] = 0
			if varies {
				s.row(i)[j] = (v - mean) / deviation
			}
		}
	}
}
