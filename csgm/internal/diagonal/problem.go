// Package diagonal is the model that keeps a few cuts in O(n) memory, in a
// metric H that is diagonal or, for neighbouring variables, multilevel.
//
// The master problem sees the cuts through a Cholesky factor of their products in
// the metric, so its size does not depend on n. Bounds are not rows of it: variables
// on a bound are pinned there, and the others are clipped.
//
// A step takes two passes over memory, [Problem.Measure] and [Problem.Solve]. Each
// works through blocks that fit the cache, in chunks that depend on n alone, so
// that no sum depends on the number of cores.
package diagonal

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/csgm/internal/master"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	// A half-space of length 1 is cornered if its free variables leave it less than this.
	cornered = 1e-11
	// With half-spaces, the pins are chosen again until the predicted decrease is within looseShare of
	// what the master problem expected, and those are met to metShare of their terms,
	// within so many passes over memory.
	looseShare          = 0.1
	metShare, maxPasses = 1e-12, 150
)

// Row is a cut with its slope. The problem sets its Image, and the fields below.
type Row struct {
	*master.Cut
	Slope []float64
	// Rise and Spread are as in cut.Point.Rise, along the step that was measured.
	Rise, Spread float64

	offset float64 // The part of Rise that is due to pinned variables.
	before float64 // Its last weight.
	slot   int     // Its place in levels.products.
}

// Problem is a few rows with their weights.
type Problem struct {
	// Rows are for reading.
	Rows   []Row
	Master *master.Problem
	// Metric is nil for H = I.
	Metric *Metric
	// Y is the solution of the last Solve. Measure may overwrite it.
	Y []float64

	box        adapter.Box
	products   [][]float64
	stale      bool // The products are not those of the rows.
	halfSpaces int
	// give is the square that a cornered half-space is granted: at first that of one
	// variable, and ever less, so that its weight soon gets as far as it must.
	give float64
	size float64 // Of x, whose rounding no step can undo.
	passes
}

// newProblem returns a problem in n variables for at most so many rows.
func newProblem(n, rows int, box adapter.Box, metric *Metric) *Problem {
	p := &Problem{Master: master.New(rows), Metric: metric, Y: make([]float64, n), box: box, products: square(rows), give: 1 / float64(n)}
	p.prepare(n, rows)
	return p
}

func square(n int) [][]float64 {
	return slices.Collect(slices.Chunk(make([]float64, n*n), n))
}

// Add adds a row with no weight.
func (p *Problem) Add(c *master.Cut, slope []float64) {
	slot := 0
	for slices.ContainsFunc(p.Rows, func(r Row) bool { return r.slot == slot }) {
		slot++
	}
	c.Image = vec.Sized(c.Image, len(p.products))
	p.Master.Add(c)
	p.Rows, p.stale = append(p.Rows, Row{Cut: c, Slope: slope, slot: slot}), true
	p.Metric.forget(slot)
	if !c.Piece {
		p.halfSpaces++
	}
}

// Remove takes a row away.
func (p *Problem) Remove(c *master.Cut) {
	p.Master.Remove(c)
	k := p.index(c)
	p.Rows, p.stale = slices.Delete(p.Rows, k, k+1), true
	if !c.Piece {
		p.halfSpaces--
	}
}

// Clear takes every row away.
func (p *Problem) Clear() {
	p.Master.Clear()
	p.Rows, p.halfSpaces, p.blend = p.Rows[:0], 0, blend{}
}

func (p *Problem) index(c *master.Cut) int {
	return slices.IndexFunc(p.Rows, func(r Row) bool { return r.Cut == c })
}

// Blend has the next Measure move the slope of a by a share towards another. It does
// so before it overwrites any slope.
func (p *Problem) Blend(a *master.Cut, other []float64, share float64) {
	row := p.Rows[p.index(a)]
	p.blend = blend{row.Slope, other, share}
	p.Metric.forget(row.slot)
}

// Pin pins the variables of Y that are on a bound, for steps from x.
func (p *Problem) Pin(x []float64) { p.measure(x, p.Y, nil) }

// Moved says that steps are now taken from the end of the one that was measured.
func (p *Problem) Moved() {
	for k := range p.Rows {
		p.Rows[k].offset = 0
	}
}

// factorise gives the rows images with their products.
func (p *Problem) factorise() {
	for j, row := range p.Rows {
		clear(row.Image)
		for i, above := range p.Rows[:j] {
			if above.Image[i] > 0 {
				row.Image[i] = (p.products[j][i] - floats.Dot(row.Image[:i], above.Image[:i])) / above.Image[i]
			}
		}
		pivot := p.products[j][j] - floats.Dot(row.Image[:j], row.Image[:j])
		if !row.Piece && pivot < cornered {
			pivot = p.give
		}
		row.Image[j] = math.Sqrt(max(pivot, cut.LeastPivot*p.products[j][j]))
	}
	p.Master.Refactor()
	p.stale = false
}

// Step is the outcome of Solve.
type Step struct {
	// Gain is −⟨p, Y − x⟩ for the aggregate slope p, and Error the aggregate error.
	Gain, Error float64
	// Square is ‖Y − x‖².
	Square float64
	// Cost is ½‖Y − x‖²/t in the metric, which is known only if there are half-spaces.
	Cost float64
}

// Solve sets Y = x − tHp, clipped to the box, with the best weights in p.
//
// For fixed pins that is a master problem, and choosing the pins again is a Newton
// step on the dual. It is shortened if it does not raise the dual value.
func (p *Problem) Solve(x []float64, t float64) (s Step) {
	if p.stale {
		p.Pin(x)
	}
	if p.halfSpaces > 0 {
		return p.solveExactly(x, t)
	}
	p.weigh(t)
	return p.step(x, t)
}

// solveExactly chooses the pins again until the half-spaces are met.
func (p *Problem) solveExactly(x []float64, t float64) (s Step) {
	p.size = 4 * vec.Norm(x)
	defer func(give float64) { p.give = give }(p.give)
	for passes, loss := 0, math.Inf(1); passes < maxPasses; passes += 2 {
		expected := p.weigh(t)
		for s = p.step(x, t); s.loss() > loss+1e-12*math.Abs(loss) && passes < maxPasses; passes++ {
			for _, row := range p.Rows {
				row.Weight = row.before + (row.Weight-row.before)/4
			}
			s = p.step(x, t)
		}
		if !vec.Finite(s.Square) || p.Metric.multilevel() {
			break
		}
		loss, p.give = s.loss(), max(p.give/8, cut.LeastPivot)
		p.Pin(x)
		if p.met() && math.Abs(s.Gain+s.Error-expected) <= looseShare*math.Abs(expected) {
			break
		}
	}
	return s
}

// met reports whether the step that was measured meets every half-space, and touches those
// that have weight.
func (p *Problem) met() bool {
	for _, row := range p.Rows {
		over, slack := row.Sign*row.Rise-row.Error, metShare*row.Spread+cut.Epsilon*p.size
		if !row.Piece && (over > slack || row.Weight > 0 && over < -slack) {
			return false
		}
	}
	return true
}

// loss is the negative of the dual value.
func (s Step) loss() float64 { return s.Error + s.Gain - s.Cost }

// weigh solves the master problem, and returns the predicted decrease that it expects.
func (p *Problem) weigh(t float64) float64 {
	var errs [MaxRows]float64
	for k := range p.Rows {
		row := &p.Rows[k]
		errs[k], row.before = row.Error, row.Weight
		row.Error -= row.Sign * row.offset
	}
	p.Master.Solve(t)
	for k, row := range p.Rows {
		row.Error = errs[k]
	}
	return t*p.Master.Square + p.Master.Error
}

// MaxRows is the most rows that a problem takes. A step costs their square.
const MaxRows = 160
