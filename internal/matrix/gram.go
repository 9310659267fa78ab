package matrix

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/internal/kernel"
	"github.com/nonsmooth/nonsmooth/internal/parallel"
)

const (
	// Work of sharedWork multiplications is dealt into tasks, for several cores.
	sharedWork, tasks = 1 << 20, 8
	// Up to this many columns the tasks take different rows, each with a sum of its own.
	// Beyond it they take different strips of one sum.
	narrow = 96
)

// Gram computes AᵀDA for dense rows. How it adds them up depends on the shape of A
// alone, and not on the number of cores.
type Gram struct {
	a      *Matrix
	d      []float64
	stride int

	packed           [tasks]kernel.Gram
	sums             [tasks][]float64
	byRows, byStrips *parallel.Loop
}

// Row returns a row of the result from its diagonal on.
func (g *Gram) Row(i int) []float64 { return g.sums[0][i*g.stride:][i:g.a.Cols] }

// Compute gives up, and reports false, once yield does.
func (g *Gram) Compute(a *Matrix, d []float64, yield func() bool) bool {
	if g.byRows == nil {
		g.byRows, g.byStrips = parallel.New(tasks, g.addShareOfRows), parallel.New(tasks, g.addShareOfStrips)
	}
	g.a, g.d, g.stride = a, d, kernel.Padded(a.Cols)
	switch {
	case a.Rows*a.Cols*a.Cols/2 < sharedWork:
		g.addRows(0, 0, a.Rows)
	case a.Cols <= narrow:
		g.byRows.Run()
		for _, sum := range g.sums[1:] {
			floats.Add(g.sums[0], sum)
		}
	default:
		g.begin(0)
		for from := 0; from < a.Rows; from += kernel.Depth {
			g.pack(0, from, a.Rows)
			g.byStrips.Run()
			if !yield() {
				return false
			}
		}
	}
	return true
}

func (g *Gram) begin(task int) {
	size := g.stride * g.stride
	g.sums[task] = slices.Grow(g.sums[task][:0], size)[:size]
	clear(g.sums[task])
}

func (g *Gram) pack(task, from, to int) {
	g.packed[task].Pack(g.a.Values[from*g.a.Stride:], g.a.Stride, g.a.Cols, g.d[from:min(to, from+kernel.Depth)])
}

// addStrips adds every so many strips of what a task has packed to its sum.
func (g *Gram) addStrips(task, first, every int) {
	for strip := first; strip*kernel.Strip < g.stride; strip += every {
		g.packed[task].AddStrip(g.sums[task][strip*kernel.Strip*(g.stride+1):], g.stride, strip)
	}
}

func (g *Gram) addRows(task, from, to int) {
	g.begin(task)
	for ; from < to; from += kernel.Depth {
		g.pack(task, from, to)
		g.addStrips(task, 0, 1)
	}
}

func (g *Gram) addShareOfRows(task int) {
	from, to := parallel.Span(task, tasks, g.a.Rows)
	g.addRows(task, from, to)
}

func (g *Gram) addShareOfStrips(task int) { g.addStrips(0, task, tasks) }
