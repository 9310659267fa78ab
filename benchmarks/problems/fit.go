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

// design returns the matrix whose product with x is the predictions, with so many more rows of zeros.
func (s *sample) design(more int) *mat.Dense {
	a := mat.NewDense(len(s.Response)+more, len(s.Names)+1, nil)
	for i := range s.Response {
		row := a.RawRowView(i)
		row[copy(row, s.row(i))] = 1
	}
	return a
}

// fit returns the problem of these terms on the design a, with what is known of the data.
func (s *sample) fit(a *mat.Dense, parts ...terms.Term) Problem {
	p, response, lines := ofTerms(len(s.Names)+1, parts...), s.Response, s.Lines
	p.Response, p.Rows, p.Notes = s.Target, len(response), s.Notes
	p.Variables = append(slices.Clone(s.Names), "(intercept)")
	if lines != nil && s.Target != "" {
		p.Fitted = func(x []float64, visit func(line int, observed, fitted float64)) {
			for i, line := range lines {
				visit(line, response[i], floats.Dot(a.RawRowView(i), x))
			}
		}
	}
	return p
}

func (s *sample) leastDeviation() Problem {
	a := s.design(0)
	return s.fit(a, terms.Rows(a, terms.Absolute(s.Response)))
}

func (s *sample) quantile(level float64) Problem {
	a := s.design(0)
	p := s.fit(a, terms.Rows(a, terms.Quantile(s.Response, level)))
	p.Quantile = level
	return p
}

// minimax is the largest of the residuals and their negatives.
func (s *sample) minimax() Problem {
	rows := len(s.Response)
	a, b := s.design(rows), slices.Repeat(s.Response, 2)
	for i := range rows {
		floats.ScaleTo(a.RawRowView(rows+i), -1, a.RawRowView(i))
	}
	floats.Scale(-1, b[rows:])
	return s.fit(a, terms.Max(a, b))
}

// logistic is the negative log-likelihood of responses of ±1. Its fitted values are the
// probabilities of +1, beside responses of 1 and 0.
func (s *sample) logistic() Problem {
	a := s.design(0)
	p := s.fit(a, terms.Rows(a, terms.Logistic(s.Response)))
	scores := p.Fitted
	p.Fitted = func(x []float64, visit func(line int, observed, fitted float64)) {
		scores(x, func(line int, label, score float64) { visit(line, max(0, label), 1/(1+math.Exp(-score))) })
	}
	return p
}

// hinge is a linear support vector machine for responses of ±1. It
// standardises the features in place.
func (s *sample) hinge() Problem {
	means, scales := s.standardize()
	a := s.design(0)
	p := s.fit(a, hingeTerms(a, s.Response)...)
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
	a := s.design(0)
	p := s.fit(a, terms.Rows(a, beyond).Times(share), terms.Linear(append(constant(n, 0), 1)))
	p.Variables[n], p.Lower = "(value at risk)", append(constant(n, 0), math.Inf(-1))
	p.Constraints = []csgm.Constraint{csgm.Equal(append(constant(n, 1), 0), 1)}
	return p
}
