package csgm

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/csgm/internal/kernel"
	"github.com/nonsmooth/nonsmooth/csgm/internal/parallel"
)

const (
	// sharedEntries is the least matrix for which waking a second core pays.
	sharedEntries = 1 << 19
	// panelEntries is the least share of it. Shares are small because a core
	// wakes late, and the first should not then wait for it long.
	panelEntries = 1 << 15
	// maxPanels bounds the partial sums, of n numbers each, that a pass adds up.
	maxPanels = 16
)

// factor is the matrix B of the dense metric. It is B and not BBᵀ that is kept,
// since the product has the square of its condition number. A dilation is left
// pending, and applied by the same pass that maps the next subgradient.
type factor struct {
	size, stride int       // n padded with zeros for the kernel, and the distance between columns.
	columns      []float64 // B without the pending dilation.
	used         bool

	// B = columns + along·pendingᵀ, where along = Bξ before the dilation and
	// pending is −ρξ or zero.
	axis, along, pending []float64
	rho                  float64

	// The columns are split into panels by n alone, so that no sum depends on
	// the number of cores.
	panels  *parallel.Loop
	partial [][]float64
	target  images
}

func newFactor(n int) *factor {
	size := (n + kernel.Block - 1) / kernel.Block * kernel.Block
	stride := size
	if stride%128 == 0 {
		stride += 8 // Or neighbouring columns would compete for the same cache sets.
	}
	vector := func() []float64 { return make([]float64, size) }
	f := &factor{size: size, stride: stride, columns: make([]float64, size*stride), axis: vector(), along: vector(), pending: vector()}
	panels := 1
	if size*size >= sharedEntries {
		panels = min(size*size/panelEntries, maxPanels)
	}
	for range panels {
		f.partial = append(f.partial, vector())
	}
	f.panels = parallel.New(panels, f.sweep)
	return f
}

func (f *factor) identity() {
	if f.used {
		clear(f.columns)
	}
	for j := range f.size {
		f.columns[j*f.stride+j] = 1
	}
	clear(f.pending)
	f.used = true
}

// apply computes the images of v.raw in one pass over the matrix.
func (f *factor) apply(v images) {
	f.target = v
	f.panels.Run()
	copy(v.back, f.partial[0])
	for _, partial := range f.partial[1:] {
		floats.Add(v.back, partial)
	}
	clear(f.pending)
}

func (f *factor) sweep(panel int) {
	from, to := parallel.Span(panel, len(f.partial), f.size)
	clear(f.partial[panel])
	kernel.Sweep(f.columns[from*f.stride:], f.stride, f.pending[from:to], f.along, f.target.raw, f.target.mapped[from:to], f.partial[panel])
}

// dilate sets B ← B(I − ρξξᵀ), where ξ is the unit vector along g̃ − p̃. No other
// dilation may be pending.
func (f *factor) dilate(rho float64, p, g images) {
	f.rho = rho
	floats.SubTo(f.axis, g.mapped, p.mapped)
	floats.SubTo(f.along, g.back, p.back)
	inverse := 1 / math.Sqrt(floats.Dot(f.axis, f.axis))
	if math.IsInf(inverse, 1) {
		inverse = 0 // The difference underflowed: leave B as it is.
	}
	floats.Scale(inverse, f.axis)
	floats.Scale(inverse, f.along)
	floats.ScaleTo(f.pending, -f.rho, f.axis)
}

// follow brings the images of a vector up to date with the last dilation.
func (f *factor) follow(v images) {
	share := floats.Dot(f.axis, v.mapped)
	floats.AddScaled(v.mapped, -f.rho*share, f.axis)
	floats.AddScaled(v.back, -f.rho*(2-f.rho)*share, f.along)
}

// scale multiplies B by c, and the images of the vectors to match.
func (f *factor) scale(c float64, vectors ...images) {
	floats.Scale(c, f.columns)
	floats.Scale(c, f.along)
	for _, v := range vectors {
		floats.Scale(c, v.mapped)
		floats.Scale(c*c, v.back)
	}
}
