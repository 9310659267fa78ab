package ldl

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/kernel"
	"github.com/nonsmooth/nonsmooth/internal/parallel"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	// An update goes through the kernel from this width and height on.
	kernelWidth, kernelHeight = 3, kernel.Strip
	// An update of sharedWork multiplications is dealt into tasks, for several cores.
	sharedWork, tasks = 1 << 20, 8
)

// supernode is a run of columns that have the same rows below the run. Each column is
// stored whole, from the first row of the run on.
type supernode struct {
	first, width, height int32
	values, rows, places int // Where its own begin in those of the factor.
}

func (s *supernode) stride() int { return int(s.width + s.height) }

// Factor holds a matrix, and then its factors.
type Factor struct {
	// Values are the entries of the matrix, at the places that Slot gives. Factorise
	// overwrites them with those of L.
	Values []float64
	// Lost counts the pivots that the last factorisation had to replace.
	Lost int

	nodes, ranks []int32
	positive     int32
	supernodes   []supernode
	owner        []int32 // The supernode of each column.
	rows, places []int32
	pivots       []float64
	sizes        []float64 // Of the terms of each pivot.

	work, gathered []float64
	columns        [maxWidth][]float64
	factors        [maxWidth]float64

	// These describe the update that is under way.
	gram    kernel.Gram
	targets []target
	shared  *parallel.Loop
	strips  [tasks][]float64
}

// target is a column that an update changes, with the places there of the update's rows.
type target struct {
	column []float64
	places []int32
}

func (f *Factor) below(s *supernode) []int32 { return f.rows[s.rows:][:s.height] }

func (f *Factor) column(s *supernode, j int) []float64 {
	return f.Values[s.values+j*s.stride():][:s.stride()]
}

// place returns where a row is in the columns of a supernode.
func (f *Factor) place(s *supernode, row int32) int {
	if row < s.first+s.width {
		return int(row - s.first)
	}
	rows := f.below(s)
	at := len(rows) - 1 - int(rows[len(rows)-1]-row) // Right if the rest is dense.
	if at < 0 || rows[at] != row {
		at, _ = slices.BinarySearch(rows, row)
	}
	return int(s.width) + at
}

// Slot returns the place in Values of the entry for two neighbours, or for one node twice.
func (f *Factor) Slot(i, j int32) int32 {
	column, row := min(f.ranks[i], f.ranks[j]), max(f.ranks[i], f.ranks[j])
	s := &f.supernodes[f.owner[column]]
	return int32(s.values + int(column-s.first)*s.stride() + f.place(s, row))
}

// Factorise replaces the matrix by its factors. It gives up, and reports false, once
// yield does.
func (f *Factor) Factorise(yield func() bool) bool {
	f.Lost = 0
	for k := range f.supernodes {
		s := &f.supernodes[k]
		for j := range int(s.width) {
			f.sizes[int(s.first)+j] = math.Abs(f.Values[s.values+j*s.stride()+j])
		}
	}
	work := 0
	for k := range f.supernodes {
		s := &f.supernodes[k]
		if s.width == 1 {
			f.eliminateOne(s)
		} else {
			f.eliminate(s)
			f.update(s)
		}
		work += int(s.width) * s.stride() * s.stride()
		if work > sharedWork {
			work = 0
			if !yield() {
				return false
			}
		}
	}
	return true
}

// setPivot keeps a pivot, or one of the right sign in the place of one that is lost.
func (f *Factor) setPivot(column int32, pivot float64) float64 {
	sign := 1.0
	if f.nodes[column] >= f.positive {
		sign = -1
	}
	if least := cut.LeastPivot * f.sizes[column]; !(sign*pivot > least) {
		pivot = sign * max(least, math.Abs(pivot), 1/math.MaxFloat32)
		f.Lost++
	}
	f.pivots[column] = pivot
	return pivot
}

// eliminateOne is eliminate and update for a supernode of one column.
func (f *Factor) eliminateOne(s *supernode) {
	column, rows, places := f.column(s, 0), f.below(s), f.places[s.places:]
	inverse := 1 / f.setPivot(s.first, column[0])
	column = column[1:]
	var own []int32
	for i, row := range rows {
		t := &f.supernodes[f.owner[row]]
		if i == 0 || t.first > rows[i-1] {
			own, places = places[:len(rows)-i], places[len(rows)-i:]
		}
		dst, l := f.Values[t.values+int(row-t.first)*t.stride():], column[i]*inverse
		f.sizes[row] += math.Abs(l * column[i])
		for j, v := range column[i:] {
			dst[own[j]] -= l * v
		}
		column[i], own = l, own[1:]
	}
}

// eliminate factors the columns of a supernode, each from those before it.
func (f *Factor) eliminate(s *supernode) {
	pivots := f.pivots[s.first:][:s.width]
	for j := range pivots {
		column, size := f.column(s, j)[j:], 0.0
		for k := range j {
			f.columns[k] = f.column(s, k)[j:]
			f.factors[k] = -f.columns[k][0] * pivots[k]
			size += math.Abs(f.factors[k] * f.columns[k][0])
		}
		kernel.Combine(column, f.columns[:j], f.factors[:j])
		f.sizes[int(s.first)+j] += size
		floats.Scale(1/f.setPivot(s.first+int32(j), column[0]), column)
	}
}

// update subtracts a supernode's part of LDLᵀ from the columns after it.
func (f *Factor) update(s *supernode) {
	rows, places, width := f.below(s), f.places[s.places:], int(s.width)
	f.targets = f.targets[:0]
	var own []int32
	for i, row := range rows {
		t := &f.supernodes[f.owner[row]]
		if i == 0 || t.first > rows[i-1] {
			own, places = places[:len(rows)-i], places[len(rows)-i:]
		}
		f.targets, own = append(f.targets, target{f.column(t, int(row-t.first)), own}), own[1:]
	}
	pivots := f.pivots[s.first:][:width]
	if width >= kernelWidth && len(rows) >= kernelHeight {
		f.gram.Pack(f.Values[s.values+width:], s.stride(), len(rows), pivots)
		f.updateByKernel(rows, width)
		return
	}
	for k, pivot := range pivots {
		column := f.column(s, k)[width:]
		for i, t := range f.targets {
			l := column[i] * pivot
			f.sizes[rows[i]] += math.Abs(l * column[i])
			for j, v := range column[i:] {
				t.column[t.places[j]] -= l * v
			}
		}
	}
}

func (f *Factor) updateByKernel(rows []int32, width int) {
	diagonals := f.gathered[:len(rows)]
	for i, t := range f.targets {
		diagonals[i] = t.column[t.places[0]]
	}
	if width*len(rows)*len(rows)/2 >= sharedWork {
		f.shared.Run()
	} else {
		for task := range min(tasks, kernel.Padded(len(rows))/kernel.Strip) {
			f.updateStrips(task)
		}
	}
	for i, t := range f.targets {
		f.sizes[rows[i]] += math.Abs(diagonals[i] - t.column[t.places[0]])
	}
}

// updateStrips does one task's share of an update. Each column belongs to one task, so
// the result does not depend on the number of cores.
func (f *Factor) updateStrips(task int) {
	height := len(f.targets)
	for first := task * kernel.Strip; first < height; first += tasks * kernel.Strip {
		stride := kernel.Padded(height - first)
		strip := vec.Sized(f.strips[task], kernel.Strip*stride)
		f.strips[task] = strip
		clear(strip)
		f.gram.AddStrip(strip, stride, first/kernel.Strip)
		for i, t := range f.targets[first:min(height, first+kernel.Strip)] {
			values := strip[i*stride+i:][:len(t.places)]
			if from := int(t.places[0]); int(t.places[len(values)-1])-from == len(values)-1 {
				kernel.Blend(t.column[from:][:len(values)], 1, t.column[from:], -1, values)
				continue
			}
			for j, v := range values {
				t.column[t.places[j]] -= v
			}
		}
	}
}
