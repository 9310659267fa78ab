package ldl

import (
	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/internal/kernel"
)

// vectorHeight is the least height of a supernode for which vector loops pay in a solve.
const vectorHeight = 16

// Solve overwrites b with the solution of the system that was factored.
func (f *Factor) Solve(b []float64) {
	w := f.work
	for k, i := range f.nodes {
		w[k] = b[i]
	}
	for k := range f.supernodes {
		f.forward(&f.supernodes[k], w)
	}
	floats.Div(w, f.pivots)
	for k := len(f.supernodes) - 1; k >= 0; k-- {
		f.backward(&f.supernodes[k], w)
	}
	for k, i := range f.nodes {
		b[i] = w[k]
	}
}

func (f *Factor) forward(s *supernode, w []float64) {
	rows, width := f.below(s), int(s.width)
	own, small := w[s.first:][:width], width == 1 || len(rows) < vectorHeight
	for j := range own {
		column, v := f.column(s, j), own[j]
		for i := j + 1; i < width; i++ {
			own[i] -= column[i] * v
		}
		if !small {
			f.columns[j] = column[width:]
			continue
		}
		for i, l := range column[width:] {
			w[rows[i]] -= l * v
		}
	}
	if small {
		return
	}
	sums := f.gathered[:len(rows)]
	clear(sums)
	kernel.Combine(sums, f.columns[:width], own)
	for i, row := range rows {
		w[row] -= sums[i]
	}
}

func (f *Factor) backward(s *supernode, w []float64) {
	rows, width := f.below(s), int(s.width)
	own, small := w[s.first:][:width], width == 1 || len(rows) < vectorHeight
	if !small {
		for i, row := range rows {
			f.gathered[i] = w[row]
		}
		for j := range own {
			f.columns[j] = f.column(s, j)[width:]
		}
		kernel.Dots(f.factors[:width], f.columns[:width], f.gathered[:len(rows)])
		floats.Sub(own, f.factors[:width])
	}
	for j := width - 1; j >= 0; j-- {
		column, v := f.column(s, j), own[j]
		for i := j + 1; i < width; i++ {
			v -= column[i] * own[i]
		}
		if small {
			for i, l := range column[width:] {
				v -= l * w[rows[i]]
			}
		}
		own[j] = v
	}
}
