package diagonal

import (
	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/internal/kernel"
	"github.com/nonsmooth/nonsmooth/internal/parallel"
)

const (
	// A block of each of a dozen rows fits the second-level cache.
	blockLength = 2048
	// chunkLength is the least share of a vector worth handing to a core.
	chunkLength, maxChunks = 1 << 14, 32
)

// passes holds the arguments and the working memory of the two passes.
type passes struct {
	measuring, stepping *parallel.Loop
	chunks              []chunk

	x, y, grad []float64
	t          float64
	weights    []float64
	blend      blend
}

type blend struct {
	dst, other []float64
	share      float64
}

// chunk is one task of a pass, with its partial sums.
type chunk struct {
	from, to int
	sums
	products               [][]float64
	rises, spreads, pinned []float64

	rows          [][]float64 // The current block of each row.
	values, sizes []float64
	h, d, free, u []float64
}

type sums struct {
	Sizes
	turn, neighbours float64 // ‖ξ‖² and Σξᵢξᵢ₊₁, for the turn ξ of the new slope.
	step             Step
}

// Sizes are those of the new cut that Measure took in, at y with the slope g.
type Sizes struct {
	Slope, Point, Step float64 // The squares of g, y and y − x.
	Terms              float64 // Σ|gᵢyᵢ|
}

func (p *Problem) prepare(n, rows int) {
	count := min(max(1, n/chunkLength), maxChunks)
	p.chunks, p.weights = make([]chunk, count), make([]float64, rows)
	for k := range p.chunks {
		c := &p.chunks[k]
		c.from, c.to = parallel.Span(k, count, n)
		c.products, c.rows = square(rows), make([][]float64, rows)
		for _, v := range []*[]float64{&c.rises, &c.spreads, &c.pinned, &c.values, &c.sizes} {
			*v = make([]float64, rows+kernel.Block, rows+16) // Spare capacity keeps cores off one cache line.
		}
		for _, v := range []*[]float64{&c.h, &c.d, &c.free, &c.u} {
			*v = make([]float64, min(n, blockLength))
		}
	}
	p.measuring, p.stepping = parallel.New(count, p.measureChunk), parallel.New(count, p.stepChunk)
}

// Measure copies grad, the subgradient at y, into the last row, and has the metric
// learn from it. It sets every row's Rise from x to y, and pins the variables of y.
func (p *Problem) Measure(x, y, grad []float64) Sizes {
	p.Metric.anticipate()
	total := p.measure(x, y, grad)
	if p.Metric.learn(total.turn, total.neighbours, p) {
		p.measure(x, y, nil)
	}
	return total.Sizes
}

func (p *Problem) measure(x, y, grad []float64) (total sums) {
	p.x, p.y, p.grad = x, y, grad
	p.signWeights()
	p.measuring.Run()
	p.blend = blend{}
	for j := range p.Rows {
		row, products := &p.Rows[j], p.products[j][:j+1]
		clear(products)
		row.Rise, row.Spread, row.offset = 0, 0, 0
		for k := range p.chunks {
			c := &p.chunks[k]
			floats.Add(products, c.products[j][:j+1])
			row.Rise, row.Spread, row.offset = row.Rise+c.rises[j], row.Spread+c.spreads[j], row.offset+c.pinned[j]
		}
	}
	for k := range p.chunks {
		c := &p.chunks[k]
		total.Slope, total.Point, total.Step, total.Terms = total.Slope+c.Slope, total.Point+c.Point, total.Step+c.Step, total.Terms+c.Terms
		total.turn, total.neighbours = total.turn+c.turn, total.neighbours+c.neighbours
	}
	if grad == nil || !p.Metric.multilevel() {
		p.Metric.addProducts(p)
		p.factorise()
	}
	return total
}

func (p *Problem) signWeights() {
	for k, row := range p.Rows {
		p.weights[k] = row.Sign * row.Weight
	}
}

// block points the rows of the chunk at one block.
func (c *chunk) block(rows []Row, from, to int) [][]float64 {
	for k := range rows {
		c.rows[k] = rows[k].Slope[from:to]
	}
	return c.rows[:len(rows)]
}

func (p *Problem) measureChunk(k int) {
	c, count := &p.chunks[k], len(p.Rows)
	c.sums = sums{}
	clear(c.rises)
	clear(c.spreads)
	clear(c.pinned)
	for _, products := range c.products[:count] {
		clear(products[:count])
	}
	for from := c.from; from < c.to; from += blockLength {
		to := min(from+blockLength, c.to)
		rows, h, d, u := c.block(p.Rows, from, to), c.h[:to-from], c.d[:to-from], c.u[:to-from]
		if b := p.blend; b.dst != nil {
			kernel.Blend(b.dst[from:to], 1-b.share, b.dst[from:to], b.share, b.other[from:to])
		}
		kernel.Blend(d, 1, p.y[from:to], -1, p.x[from:to])
		var free []float64
		if p.box.Lower != nil {
			free = c.free[:to-from]
			kernel.Free(free, p.y[from:to], p.box.Lower[from:to], p.box.Upper[from:to])
		}
		if p.grad != nil {
			p.takeIn(c, rows, free, from, to)
		}
		kernel.Rises(c.values, c.sizes, rows, d)
		floats.Add(c.rises[:count], c.values[:count])
		floats.Add(c.spreads[:count], c.sizes[:count])
		p.Metric.diagonal(h, from)
		if free != nil {
			kernel.Mul(h, h, free)
			kernel.Mul(u, d, free)
			kernel.Blend(d, 1, d, -1, u)
			kernel.Dots(c.values, rows, d)
			floats.Add(c.pinned[:count], c.values[:count])
		}
		for j, row := range rows {
			kernel.Mul(u, h, row)
			kernel.Dots(c.values, rows[:j+1], u)
			for i, v := range c.values[:j+1] {
				c.products[j][i] += v
			}
		}
	}
}

// takeIn copies a block of the new slope, and shows the metric its turn from the
// aggregate.
func (p *Problem) takeIn(c *chunk, rows [][]float64, free []float64, from, to int) {
	g, y, d, turn := rows[len(rows)-1], p.y[from:to], c.d[:to-from], c.u[:to-from]
	copy(g, p.grad[from:to])
	kernel.Rises(c.values, c.sizes, [][]float64{g, y}, y)
	c.Terms, c.Point = c.Terms+c.sizes[0], c.Point+c.values[1]
	kernel.Blend(turn, -1, g, 0, g)
	kernel.Combine(turn, rows, p.weights)
	if free != nil {
		kernel.Mul(turn, turn, free)
	}
	p.Metric.inUnits(turn, from)
	c.Slope, c.Step = c.Slope+kernel.Dot(g, g), c.Step+kernel.Dot(d, d)
	c.turn, c.neighbours = c.turn+kernel.Dot(turn, turn), c.neighbours+kernel.Dot(turn[1:], turn[:len(turn)-1])
	p.Metric.track(turn, from)
	if p.Metric.multilevel() {
		copy(p.Y[from:to], turn)
	}
}

// step sets Y from the weights as they are.
func (p *Problem) step(x []float64, t float64) (s Step) {
	p.x, p.t = x, t
	p.signWeights()
	p.Metric.coarseStep(p)
	p.stepping.Run()
	for k := range p.chunks {
		part := p.chunks[k].step
		s.Gain, s.Square, s.Cost = s.Gain+part.Gain, s.Square+part.Square, s.Cost+part.Cost
	}
	for _, row := range p.Rows {
		s.Error += row.Weight * row.Error
	}
	return s
}

func (p *Problem) stepChunk(k int) {
	c := &p.chunks[k]
	c.step = Step{}
	for from := c.from; from < c.to; from += blockLength {
		to := min(from+blockLength, c.to)
		x, y, h, d, sum := p.x[from:to], p.Y[from:to], c.h[:to-from], c.d[:to-from], c.u[:to-from]
		clear(sum)
		kernel.Combine(sum, c.block(p.Rows, from, to), p.weights)
		p.Metric.diagonal(h, from)
		kernel.Mul(d, h, sum)
		if p.Metric.multilevel() {
			floats.Add(d, y)
		}
		kernel.Blend(y, 1, x, -p.t, d)
		if p.box.Lower == nil {
			c.step.Gain, c.step.Square = c.step.Gain+p.t*kernel.Dot(sum, d), c.step.Square+p.t*kernel.Dot(d, d)*p.t
			c.step.Cost = c.step.Gain / 2
			continue
		}
		// The step is clipped apart from y, whose rounding would swamp a short one.
		kernel.Clamp(y, p.box.Lower[from:to], p.box.Upper[from:to])
		kernel.Blend(d, -p.t, d, 0, x)
		below, above := h, c.free[:to-from]
		kernel.Blend(below, 1, p.box.Lower[from:to], -1, x)
		kernel.Blend(above, 1, p.box.Upper[from:to], -1, x)
		kernel.Clamp(d, below, above)
		c.step.Gain, c.step.Square = c.step.Gain-kernel.Dot(sum, d), c.step.Square+kernel.Dot(d, d)
		if p.halfSpaces > 0 {
			p.Metric.diagonal(h, from)
			c.step.Cost += kernel.Dot(d, floats.DivTo(h, d, h)) / (2 * p.t)
		}
	}
}
