// Package record keeps the cuts of a run under any method, and proves a gap from them.
package record

import (
	"slices"

	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	// DefaultBytes is the memory for cuts, and the least for a proof.
	DefaultBytes = 256 << 20
	// A proof needs up to n + 2 cuts, which a run makes over some multiple of n
	// calls. Keeping more than these only slows it down.
	baseCuts, cutsPerVariable = 2000, 20
	// fixedPoints are held beside the recent cuts: Best and pending.
	fixedPoints = 2

	fullCall = optimize.FuncEvaluation | optimize.GradEvaluation
)

// LeastBytes is the memory that a log in n variables needs.
func LeastBytes(n int) int { return fixedPoints * 16 * n }

// Log is the best point of a run and its latest cuts.
type Log struct {
	// N is the number of variables, and Count the number of cuts so far.
	N, Count int
	// Best has an empty Grad if none was evaluated there, and an empty X before
	// the first finite value.
	Best cut.Point

	bytes, capacity int
	recent          []cut.Point // A ring, once it is full.
	// pending waits for its other half, since the value and the gradient may come
	// in separate tasks.
	pending     cut.Point
	pendingHalf optimize.Operation
	slack       float64 // cut.HiddenRounding at the first cut.
	highest     float64 // The largest value of a cut.
}

// New returns a log that keeps within so many bytes, at least LeastBytes.
func New(n, bytes int) Log {
	return Log{N: n, bytes: bytes, capacity: min(bytes/(16*n)-fixedPoints, baseCuts+cutsPerVariable*n)}
}

// Record takes in what an optimize.Recorder is shown.
func (c *Log) Record(loc *optimize.Location, op optimize.Operation, stats *optimize.Stats) {
	p := cut.Point{X: loc.X, F: loc.F, Grad: loc.Gradient}
	switch {
	case op&fullCall == fullCall:
		c.add(p)
	case op&fullCall != 0:
		c.addHalf(p, op&fullCall)
	case op&(optimize.MajorIteration|optimize.PostIteration) != 0 && c.improves(p):
		// No evaluation was recorded here: it hit a limit, or InitValues saved it.
		if stats == nil || stats.GradEvaluations == 0 {
			p.Grad = nil
		}
		c.add(p)
	}
}

func (c *Log) improves(p cut.Point) bool {
	return vec.Finite(p.F) && (len(c.Best.X) == 0 || p.F < c.Best.F)
}

func (c *Log) addHalf(p cut.Point, half optimize.Operation) {
	completes := c.pendingHalf == fullCall&^half && slices.Equal(p.X, c.pending.X)
	switch {
	case completes && half == optimize.FuncEvaluation:
		c.add(cut.Point{X: p.X, F: p.F, Grad: c.pending.Grad})
	case completes:
		c.add(cut.Point{X: p.X, F: c.pending.F, Grad: p.Grad})
	case half == optimize.FuncEvaluation:
		p.Grad = nil // It belongs to an earlier point.
		c.add(p)
		fallthrough
	default:
		c.pending.Assign(p)
		c.pendingHalf = half
	}
}

// add takes in a point, and its cut if it has one.
func (c *Log) add(p cut.Point) {
	if !vec.Finite(p.F) || len(p.X) != c.N || !vec.InRange(p.X) {
		return
	}
	if len(p.Grad) != c.N || !vec.InRange(p.Grad) {
		p.Grad = nil
	}
	if c.improves(p) || p.F == c.Best.F && p.Grad != nil && len(c.Best.Grad) == 0 {
		c.Best.Assign(p)
	}
	if p.Grad == nil {
		return
	}
	if c.Count == 0 {
		c.slack, c.highest = cut.HiddenRounding(p), p.F
	}
	c.highest = max(c.highest, p.F)
	if len(c.recent) < c.capacity {
		c.recent = append(c.recent, cut.Point{})
	}
	if c.capacity > 0 {
		c.recent[c.Count%c.capacity].Assign(p)
	}
	c.Count++
}

// all returns the cuts from the oldest on, and the best point's last.
func (c *Log) all() []cut.Point {
	oldest := c.Count % max(1, len(c.recent))
	cuts := slices.Concat(c.recent[oldest:], c.recent[:oldest])
	if len(c.Best.Grad) > 0 {
		cuts = append(cuts, c.Best)
	}
	return cuts
}
