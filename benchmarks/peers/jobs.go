package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// job is a function of a table and a weight, to be minimised for each weight in turn.
type job struct {
	name string
	// kind names the function, here and in peers.py.
	kind    string
	table   func(scale int) *table
	weights []float64
}

// groupSize is that of a group lasso, and tail the share of the days in a CVaR.
const groupSize, tail = 5, 0.05

// jobs have their rows and columns divided by the scale, which only the test does not leave at 1.
func jobs() []job {
	dense := func(rows, cols, effects int) func(int) *table {
		return func(scale int) *table { return measurements(rows/scale, max(groupSize, cols/scale), effects) }
	}
	then := func(first func(int) *table, change func(*table) *table) func(int) *table {
		return func(scale int) *table { return change(first(scale)) }
	}
	text := func(scale int) *table { return documents(50_000/scale, 50_000/scale) }
	return []job{
		{"lasso, 1000 × 10,000", "lasso", dense(1000, 10_000, 100), []float64{0.02}},
		{"lasso, 20,000 × 200", "lasso", dense(20_000, 200, 50), []float64{0.01}},
		{"lasso on text, 50,000 × 50,000", "lasso", text, []float64{0.01}},
		{"lasso path of 50 weights, 500 × 5000", "lasso", dense(500, 5000, 50), floats.LogSpan(make([]float64, 50), 1, 0.01)},
		{"positive least squares, 2000 × 1000", "positive", then(dense(2000, 1000, 1), (*table).spectra), []float64{0}},
		{"SVM, 20,000 × 100", "svm", then(dense(20_000, 100, 50), (*table).labelled), []float64{20}},
		{"SVM on text", "svm", then(text, (*table).labelled), []float64{1}},
		{"logistic lasso on text", "logistic-l1", then(text, (*table).labelled), []float64{0.01}},
		{"logistic ridge on text", "logistic-l2", then(text, (*table).labelled), []float64{1}},
		{"Poisson lasso, 20,000 × 100", "poisson", then(dense(20_000, 100, 20), (*table).counted), []float64{0.01}},
		{"quantile fit, 1,000,000 × 10", "quantile", then(dense(1_000_000, 10, 10), (*table).skewed), []float64{0.9}},
		{"median fit, 100,000 × 20", "quantile", then(dense(100_000, 20, 20), (*table).skewed), []float64{0.5}},
		{"median fit, 5000 × 200", "quantile", then(dense(5000, 200, 200), (*table).skewed), []float64{0.5}},
		{"group lasso, 300 × 1000", "groups", dense(300, 1000, 20), []float64{0.1}},
		{"trend filter, 100,000 points", "trend", func(scale int) *table { return series(100_000 / scale) }, []float64{500}},
		{"image, 128 × 128", "image", func(scale int) *table { return picture(max(4, 128/scale)) }, []float64{0.2}},
		{"portfolio under a CVaR limit, 5000 × 100", "cvar", func(scale int) *table { return returns(5000/scale, max(20, 100/scale)) }, []float64{1.5}},
		{"set cover bound, 1000 × 10,000", "cover", func(scale int) *table { return covers(10_000/scale, 1000/scale, 20) }, []float64{0}},
	}
}

// penalties returns the job's weights. Those of a lasso are given as shares of the least that leaves no variable.
func (j job) penalties(t *table) []float64 {
	slope, largest := func(y float64) float64 { return y }, make([]float64, t.cols)
	switch j.kind {
	case "lasso", "groups":
	case "logistic-l1":
		slope = func(y float64) float64 { return y / 2 }
	case "poisson":
		slope = func(y float64) float64 { return y - 1 }
	default:
		return j.weights
	}
	t.each(func(i, column int, v float64) { largest[column] += v * slope(t.y[i]) })
	return floats.ScaleTo(make([]float64, len(j.weights)), floats.Norm(largest, math.Inf(1)), j.weights)
}

// solve returns the minimum for each weight, given the table's matrix.
func (j job) solve(t *table, a mat.Matrix, weights []float64, tolerance float64) (minima []float64, err error) {
	method, function := j.prepare(t, a)
	if method.Tolerance = tolerance; len(weights) > 1 {
		method.Reuse = csgm.ReuseShape
	}
	x := make([]float64, t.cols)
	if j.kind == "cvar" {
		x = append(x, 0)
	}
	for _, weight := range weights {
		method.Terms = terms.Sum(len(x), function(weight)...)
		result, err := optimize.Minimize(method.Terms.Problem(), x, nil, method)
		if err != nil || result.Status.Early() {
			return nil, fmt.Errorf("%s: %w", j.name, cmp.Or(err, result.Status.Err()))
		}
		x, minima = result.X, append(minima, result.F)
	}
	return minima, nil
}

// prepare returns the method with its constraints, and the terms for a weight.
func (j job) prepare(t *table, a mat.Matrix) (*csgm.Method, func(weight float64) []terms.Term) {
	m, identity := &csgm.Method{}, terms.Differences(t.cols, 0)
	fit, penalty := terms.Rows(a, terms.Squared(t.y)), terms.L1(nil)
	switch j.kind {
	case "positive":
		m.Lower = make([]float64, t.cols)
		return m, func(float64) []terms.Term { return []terms.Term{fit} }
	case "svm":
		fit, penalty = terms.Rows(a, terms.Hinge(t.y)), terms.Quadratic(identity)
	case "logistic-l1":
		fit = terms.Rows(a, terms.Logistic(t.y))
	case "logistic-l2":
		fit, penalty = terms.Rows(a, terms.Logistic(t.y)), terms.Quadratic(identity)
	case "poisson":
		fit = terms.Rows(a, terms.Poisson(t.y))
	case "quantile":
		return m, func(level float64) []terms.Term { return []terms.Term{terms.Rows(a, terms.Quantile(t.y, level))} }
	case "groups":
		penalty = terms.Norm(nil, nil, groupSize)
	case "trend":
		fit, penalty = terms.Rows(identity, terms.Squared(t.y)), terms.Rows(a, terms.Absolute(nil))
	case "image":
		fit, penalty = terms.Rows(identity, terms.Squared(t.y)), terms.Norm(a, nil, 2)
	case "cvar":
		return m, func(limit float64) []terms.Term { return portfolio(m, t, a, limit) }
	case "cover":
		m.Lower = make([]float64, t.cols)
		dual := []terms.Term{terms.Rows(a, terms.Excess(t.y)), terms.Linear(slices.Repeat([]float64{-1}, t.cols))}
		return m, func(float64) []terms.Term { return dual }
	}
	return m, func(weight float64) []terms.Term { return []terms.Term{fit, penalty.Times(weight)} }
}

// portfolio returns the negative of the mean return, and gives the method its constraints. The
// last variable is the loss at which the tail begins.
func portfolio(m *csgm.Method, t *table, a mat.Matrix, limit float64) []terms.Term {
	var shortfalls mat.Dense
	shortfalls.Augment(a, mat.NewVecDense(t.rows, slices.Repeat([]float64{1}, t.rows)))
	last := func(v float64) []float64 { return append(make([]float64, t.cols, t.cols+1), v) }
	cvar := terms.Sum(t.cols+1, terms.Linear(last(1)), terms.Rows(&shortfalls, terms.Quantile(nil, 1)).Times(1/(tail*float64(t.rows))))
	m.Lower = last(math.Inf(-1))
	m.Constraints = []csgm.Constraint{csgm.AtMost(append(slices.Repeat([]float64{1}, t.cols), 0), 1), csgm.Limit(cvar, limit)}
	return []terms.Term{terms.Linear(append(slices.Clone(t.y), 0)).Times(-1)}
}
