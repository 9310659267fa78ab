package csgm_test

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
)

// dice draws problems whose optimum is known by construction.
type dice struct{ *rand.Rand }

func seeded(seed int) dice { return dice{rand.New(rand.NewPCG(uint64(seed), 9))} }

func (d dice) vector(n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = d.NormFloat64()
	}
	return v
}

// program is the least of cost·x, plus ½‖x‖² if it is curved, over rows·x ≤ limits.
type program struct {
	cost, limits, prices []float64
	rows                 [][]float64
	curved               bool
	optimum              float64
}

// program returns one with the given number of tight rows, and twice as many others.
func (d dice) program(n, tight int, curved bool) program {
	best := d.vector(n)
	p := program{cost: make([]float64, n), curved: curved, prices: make([]float64, 3*tight)}
	if curved {
		floats.Sub(p.cost, best)
	}
	for k := range p.prices {
		row := d.vector(n)
		p.rows, p.limits = append(p.rows, row), append(p.limits, floats.Dot(row, best))
		if k >= tight {
			p.limits[k] += 0.1 + d.Float64()
			continue
		}
		p.prices[k] = 0.2 + d.Float64()
		floats.AddScaled(p.cost, -p.prices[k], row)
	}
	p.optimum = p.objective(make([]float64, n), best)
	return p
}

func (p program) objective(grad, x []float64) float64 {
	if copy(grad, p.cost); !p.curved {
		return floats.Dot(p.cost, x)
	}
	floats.Add(grad, x)
	return floats.Dot(p.cost, x) + floats.Dot(x, x)/2
}

// penalised returns the program with its rows as an exact penalty.
func (p program) penalised(weight float64) problems.Problem {
	return problems.Problem{Name: "penalty", Start: make([]float64, len(p.cost)), Optimum: p.optimum, Oracle: func(grad, x []float64) float64 {
		f := p.objective(grad, x)
		for k, row := range p.rows {
			if over := floats.Dot(row, x) - p.limits[k]; over > 0 {
				f += weight * over
				floats.AddScaled(grad, weight, row)
			}
		}
		return f
	}}
}

// fit returns Σ|row·x − y| in the arithmetic of T. Each row has a reading above
// the line best and one as far below, and every third has one on it.
func fit[T float32 | float64](d dice, rows [][]float64, best []float64) problems.Problem {
	p, readings := problems.Problem{Name: "fit", Start: make([]float64, len(best))}, make([][]float64, len(rows))
	for k, row := range rows {
		on, off := floats.Dot(row, best), d.ExpFloat64()
		if readings[k], p.Optimum = []float64{on + off, on - off}, p.Optimum+2*off; k%3 == 0 {
			readings[k] = append(readings[k], on)
		}
	}
	p.Oracle = func(grad, x []float64) float64 {
		clear(grad)
		var f T
		for k, row := range rows {
			var fitted T
			for i, v := range row {
				fitted += T(v) * T(x[i])
			}
			for _, y := range readings[k] {
				side := math.Copysign(1, float64(fitted-T(y)))
				f += T(side) * (fitted - T(y))
				floats.AddScaled(grad, side, row)
			}
		}
		return float64(f)
	}
	return p
}

func (d dice) table(m, n int) (rows [][]float64) {
	for range m {
		rows = append(rows, d.vector(n))
	}
	return rows
}

func (d dice) fit(m, n int) problems.Problem { return fit[float64](d, d.table(m, n), d.vector(n)) }

// blocks returns a sum of maxima, each of which takes the slope of its first piece
// within slack of the top. The value is the top's if exact is set, or that piece's.
func (d dice) blocks(slack float64, exact bool) problems.Problem {
	const n, count, base = 8, 20, 15
	best, table := d.vector(n), d.table(3*count, n)
	return problems.Problem{Name: "blocks", Start: make([]float64, n), Optimum: count * base, Oracle: func(grad, x []float64) (f float64) {
		clear(grad)
		away := floats.SubTo(make([]float64, n), x, best)
		for rows := range slices.Chunk(table, 3) {
			var values []float64
			for _, row := range rows {
				values = append(values, floats.Dot(row, away), -floats.Dot(row, away))
			}
			top := slices.Max(values)
			k := slices.IndexFunc(values, func(v float64) bool { return !(v < top-slack) })
			if floats.AddScaled(grad, float64(1-k%2*2), rows[k/2]); !exact {
				top = values[k]
			}
			f += base + top
		}
		return f
	}}
}
