package problems

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/benchmarks/internal/formats"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// hingeRidge is the weight of ‖w‖² in a hinge fit.
const hingeRidge = 0.0005

// sample is the data of a fit. Its variables are x = (w, b), which predict w·row + b.
type sample formats.Table

func (s *sample) row(i int) []float64 {
	return s.Features[i*len(s.Names) : (i+1)*len(s.Names)]
}

func (s *sample) predict(i int, x []float64) float64 {
	return floats.Dot(s.row(i), x[:len(s.Names)]) + x[len(s.Names)]
}

// design returns the matrix whose product with x is the predictions.
func (s *sample) design() *mat.Dense {
	a := mat.NewDense(len(s.Response), len(s.Names)+1, nil)
	for i := range s.Response {
		row := a.RawRowView(i)
		row[copy(row, s.row(i))] = 1
	}
	return a
}

// described returns p with what is known of the data.
func (s *sample) described(p Problem) Problem {
	p.Response, p.Rows, p.Notes = s.Target, len(s.Response), s.Notes
	p.Variables = append(slices.Clone(s.Names), "(intercept)")
	return p
}

func (s *sample) fit(parts ...terms.Term) Problem {
	return s.described(ofTerms(len(s.Names)+1, parts...))
}

func (s *sample) leastDeviation() Problem {
	return s.fit(terms.Rows(s.design(), terms.Absolute(s.Response)))
}

func (s *sample) quantile(level float64) Problem {
	p := s.fit(terms.Rows(s.design(), terms.Quantile(s.Response, level)))
	p.Quantile = level
	return p
}

// minimax is the largest of the residuals and their negatives.
func (s *sample) minimax() Problem {
	var negated, both mat.Dense
	a := s.design()
	negated.Scale(-1, a)
	both.Stack(a, &negated)
	return s.fit(terms.Max(&both, slices.Concat(s.Response, floats.ScaleTo(make([]float64, len(s.Response)), -1, s.Response))))
}

// hinge is a linear support vector machine for responses of ±1. It
// standardises the features in place.
func (s *sample) hinge() Problem {
	means, scales := s.standardize()
	p := s.fit(hingeTerms(s.design(), s.Response)...)
	p.Unscale = func(x []float64) []float64 {
		w := floats.MulTo(make([]float64, len(scales)), x[:len(scales)], scales)
		return append(w, x[len(w)]-floats.Dot(w, means))
	}
	return p
}

// hingeTerms returns the mean hinge loss and the ridge.
func hingeTerms(a mat.Matrix, labels []float64) []terms.Term {
	rows, n := a.Dims()
	return []terms.Term{
		terms.Rows(a, terms.Hinge(labels)).Times(1 / float64(rows)),
		terms.Quadratic(terms.Differences(n, 0)).Times(2 * hingeRidge),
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
	beyond := terms.Quantile(nil, 1) // max(0, −z), for a row's return z plus the last variable.
	p := s.fit(terms.Rows(s.design(), beyond).Times(share), terms.Linear(append(constant(n, 0), 1)))
	p.Variables[n], p.Lower = "(value at risk)", append(constant(n, 0), math.Inf(-1))
	p.Constraints = []csgm.Constraint{csgm.Equal(append(constant(n, 1), 0), 1)}
	return p
}
