package main

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
)

// table is a matrix with a response to each row. Sparse ones have their entries listed.
type table struct {
	rows, cols int
	i, j       []int // Or nil if it is dense.
	values     []float64
	y          []float64
}

func (t *table) matrix() mat.Matrix {
	if t.i == nil {
		return mat.NewDense(t.rows, t.cols, t.values)
	}
	return terms.Sparse(t.rows, t.cols, t.i, t.j, t.values)
}

func (t *table) add(i, j int, v float64) {
	t.i, t.j, t.values = append(t.i, i), append(t.j, j), append(t.values, v)
}

// each calls visit for every entry.
func (t *table) each(visit func(i, j int, v float64)) {
	for k, v := range t.values {
		if t.i == nil {
			visit(k/t.cols, k%t.cols, v)
		} else {
			visit(t.i[k], t.j[k], v)
		}
	}
}

func seeded() *rand.Rand { return rand.New(rand.NewPCG(1, 1)) }

// respond makes y a mix of so many of the first columns, with variance 1, plus noise.
func (t *table) respond(random *rand.Rand, effects, among int) *table {
	x := make([]float64, t.cols)
	for range effects {
		x[random.IntN(among)] = random.NormFloat64()
	}
	t.y = make([]float64, t.rows)
	t.each(func(i, j int, v float64) { t.y[i] += v * x[j] })
	floats.Scale(math.Sqrt(float64(t.rows))/floats.Norm(t.y, 2), t.y)
	for i := range t.y {
		t.y[i] += 0.3 * random.NormFloat64()
	}
	return t
}

// measurements are dense, and share a factor within each run of ten columns.
func measurements(rows, cols, effects int) *table {
	random, t := seeded(), &table{rows: rows, cols: cols, values: make([]float64, rows*cols)}
	shared := 0.0
	for k := range t.values {
		if k%cols%10 == 0 {
			shared = random.NormFloat64()
		}
		t.values[k] = (shared + random.NormFloat64()) / math.Sqrt2
	}
	return t.respond(random, effects, cols)
}

// documents are sparse rows of length 1, from 50 draws of words that follow Zipf's law.
func documents(rows, words int) *table {
	random, t := seeded(), &table{rows: rows, cols: words}
	zipf := rand.NewZipf(random, 1.05, 10, uint64(words-1))
	for i := range rows {
		drawn, first := make([]int, 50), len(t.values)
		for k := range drawn {
			drawn[k] = int(zipf.Uint64())
		}
		slices.Sort(drawn)
		for _, word := range slices.Compact(drawn) {
			t.add(i, word, math.Log(float64(word+3))*(1+random.Float64()))
		}
		floats.Scale(1/floats.Norm(t.values[first:], 2), t.values[first:])
	}
	return t.respond(random, words/50, words/5)
}

// labelled replaces the responses by their signs.
func (t *table) labelled() *table {
	for i, v := range t.y {
		t.y[i] = math.Copysign(1, v)
	}
	return t
}

// counted replaces them by counts, whose logarithm they are on average.
func (t *table) counted() *table {
	random := seeded()
	for i, v := range t.y {
		t.y[i] = distuv.Poisson{Lambda: math.Exp(v / 2), Src: random}.Rand()
	}
	return t
}

// skewed gives a dense table an intercept, and noise with a long tail.
func (t *table) skewed() *table {
	random := seeded()
	for i := range t.y {
		t.y[i], t.values[i*t.cols] = t.y[i]+math.Exp(random.NormFloat64())/2, 1
	}
	return t
}

// spectra makes a dense table positive, and y a positive mix of one column in ten.
func (t *table) spectra() *table {
	for k, v := range t.values {
		if t.values[k] = math.Abs(v); k%t.cols%10 == 0 {
			t.y[k/t.cols] += t.values[k]
		}
	}
	return t
}

// returns are those of assets on so many days, in percent. y has their means.
func returns(days, assets int) *table {
	t := measurements(days, assets, 1)
	t.y = floats.Span(make([]float64, assets), 0, 0.2)
	for k := range t.values {
		t.values[k] = t.y[k%assets] + (1+5*t.y[k%assets])*t.values[k]
	}
	return t
}

// series has the second differences of a noisy line with bends, which is y.
func series(n int) *table {
	t := &table{rows: n - 2, cols: n, y: problems.Trend(n, 1).Noisy.RawMatrix().Data}
	terms.Differences(n, 2).(mat.NonZeroDoer).DoNonZero(t.add)
	return t
}

// picture has two differences for each pixel of a noisy image, which is y.
func picture(side int) *table {
	t := &table{cols: side * side, y: problems.Image(side, 1).Noisy.RawMatrix().Data}
	for p := range side * (side - 1) {
		for _, q := range []int{p + 1, p + side} {
			if (p+1)%side > 0 {
				t.add(t.rows, p, -1)
				t.add(t.rows, q, 1)
				t.rows++
			}
		}
	}
	return t
}

// covers has a row for each set, with a 1 for each of its elements. y has their costs.
func covers(sets, elements, size int) *table {
	random, t := seeded(), &table{rows: sets, cols: elements}
	for i := range sets {
		for _, j := range slices.Sorted(slices.Values(random.Perm(elements)[:size])) {
			t.add(i, j, 1)
		}
		t.y = append(t.y, float64(1+random.IntN(100)))
	}
	return t
}
