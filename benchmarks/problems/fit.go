package problems

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/benchmarks/internal/formats"
	"github.com/nonsmooth/nonsmooth/csgm"
)

const (
	// blockRows is the number of rows in one term of an adapter.Sum.
	blockRows = 1024
	// hingeRidge is the weight of ‖w‖² in a hinge fit.
	hingeRidge = 0.0005
)

// sample is the data of a fit.
type sample formats.Table

func (s *sample) row(i int) []float64 {
	return s.Features[i*len(s.Names) : (i+1)*len(s.Names)]
}

// predict returns w·row + b, for x = (w, b).
func (s *sample) predict(i int, x []float64) float64 {
	return floats.Dot(s.row(i), x[:len(s.Names)]) + x[len(s.Names)]
}

// addRow adds to grad the gradient of slope·predict(i, ·).
func (s *sample) addRow(grad []float64, slope float64, i int) {
	floats.AddScaled(grad[:len(s.Names)], slope, s.row(i))
	grad[len(s.Names)] += slope
}

// sum returns the oracle of Σᵢ loss(responseᵢ, predictionᵢ), where loss also
// returns its slope in the prediction.
func (s *sample) sum(loss func(response, prediction float64) (value, slope float64)) adapter.Oracle {
	rows := len(s.Response)
	return adapter.Sum((rows+blockRows-1)/blockRows, func(block int, grad, x []float64) (f float64) {
		for i := block * blockRows; i < min(rows, (block+1)*blockRows); i++ {
			value, slope := loss(s.Response[i], s.predict(i, x))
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
		Start:     make([]float64, len(s.Names)+1),
		Optimum:   math.NaN(),
		Response:  s.Target,
		Notes:     s.Notes,
		Variables: append(slices.Clone(s.Names), "(intercept)"),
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
		i, f := largest(len(s.Response), func(i int) float64 { return math.Abs(s.Response[i] - s.predict(i, x)) })
		clear(grad)
		s.addRow(grad, math.Copysign(1, s.predict(i, x)-s.Response[i]), i)
		return f
	})
}

// hinge is a linear support vector machine for responses of ±1. It
// standardises the features in place.
func (s *sample) hinge() Problem {
	means, scales := s.standardize()
	share := 1 / float64(len(s.Response))
	losses := s.sum(func(label, prediction float64) (float64, float64) {
		if label*prediction >= 1 {
			return 0, 0
		}
		return share * (1 - label*prediction), -share * label
	})
	p := s.problem(withRidge(losses))
	p.Unscale = func(x []float64) []float64 {
		w := floats.MulTo(make([]float64, len(scales)), x[:len(scales)], scales)
		return append(w, x[len(w)]-floats.Dot(w, means))
	}
	return p
}

func withRidge(losses adapter.Oracle) adapter.Oracle {
	return func(grad, x []float64) float64 {
		f := losses(grad, x)
		floats.AddScaled(grad, 2*hingeRidge, x)
		return f + hingeRidge*floats.Dot(x, x)
	}
}

// standardize gives each feature mean 0 and population deviation 1, and returns
// what it subtracted and then multiplied by. A constant feature becomes 0.
func (s *sample) standardize() (means, scales []float64) {
	column := make([]float64, len(s.Response))
	for j := range s.Names {
		for i := range column {
			column[i] = s.row(i)[j]
		}
		mean, deviation := stat.PopMeanStdDev(column, nil)
		if !(deviation > 0 && floats.Min(column) < floats.Max(column)) {
			mean, deviation = 0, math.Inf(1)
		}
		for i, v := range column {
			s.row(i)[j] = (v - mean) / deviation
		}
		means, scales = append(means, mean), append(scales, 1/deviation)
	}
	return means, scales
}

// cvar is the long-only portfolio whose mean loss in the worst twentieth of the
// rows is least. Its last variable is the loss at which that tail begins.
func (s *sample) cvar() Problem {
	const tail = 0.05
	n, share := len(s.Names), 1/(tail*float64(len(s.Response)))
	excess := s.sum(func(_, margin float64) (float64, float64) {
		if margin >= 0 {
			return 0, 0
		}
		return -share * margin, -share
	})
	p := s.problem(func(grad, x []float64) float64 {
		f := excess(grad, x)
		grad[n]++
		return f + x[n]
	})
	p.Variables[n], p.Lower = "(value at risk)", append(constant(n, 0), math.Inf(-1))
	p.Constraints = []csgm.Constraint{csgm.Equal(append(constant(n, 1), 0), 1)}
	return p
}
