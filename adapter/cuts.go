package adapter

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	defaultCutBytes = 256 << 20
	// A proof needs up to n + 2 cuts, which a run makes over some multiple of n
	// calls. Keeping more than these only slows Certify down.
	baseCuts, cutsPerVariable = 2000, 20
	// fixedPoints are held beside the recent cuts: best and pending.
	fixedPoints = 2
)

var _ optimize.Recorder = (*Cuts)(nil)

// Cuts is an optimize.Recorder that keeps what [Cuts.Certify] needs: the best
// point, and the latest cuts f(z) ≥ f(y) + ⟨g(y), z − y⟩. It works under any
// method that evaluates gradients. The zero value is ready to use, and each run
// starts it afresh. It is not safe for concurrent use.
type Cuts struct {
	// MaxBytes limits the memory for points and subgradients, 16n bytes a pair.
	// Within it, the latest 2000 + 20n cuts are kept. The default is 256 MiB,
	// which holds them all up to n = 860. Certify needs about as much again.
	MaxBytes int
	// Next, if not nil, is passed every record.
	Next optimize.Recorder

	n, capacity int
	recent      []Point // A ring, once it is full.
	recorded    int     // The number of cuts so far.
	// best has an empty Grad if none was evaluated there, and an empty X before
	// the first finite value.
	best Point
	// pending waits for its other half, since a line search asks for the value
	// and the gradient in separate tasks.
	pending     Point
	pendingHalf optimize.Operation
	slack       float64 // hiddenRounding at the first cut.
	highest     float64 // The largest value of a cut.
	err         error   // From the Converger, which has no way to return one.
}

// Init implements optimize.Recorder.
func (c *Cuts) Init() error {
	*c = Cuts{MaxBytes: c.MaxBytes, Next: c.Next}
	if c.Next != nil {
		return c.Next.Init()
	}
	return nil
}

// Record implements optimize.Recorder.
func (c *Cuts) Record(loc *optimize.Location, op optimize.Operation, stats *optimize.Stats) error {
	if c.n == 0 {
		if err := c.size(len(loc.X)); err != nil {
			return err
		}
	}
	p := Point{X: loc.X, F: loc.F, Grad: loc.Gradient}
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
	if c.err == nil && c.Next != nil {
		return c.Next.Record(loc, op, stats)
	}
	return c.err
}

func (c *Cuts) size(n int) error {
	if n == 0 {
		return nil
	}
	fit := cmp.Or(c.MaxBytes, defaultCutBytes)/(16*n) - fixedPoints
	if fit < 0 {
		return fmt.Errorf("%w: Cuts.MaxBytes = %d must be at least %d for n = %d (0 stands for %d)", ErrSetting, c.MaxBytes, fixedPoints*16*n, n, defaultCutBytes)
	}
	c.n, c.capacity = n, min(fit, baseCuts+cutsPerVariable*n)
	return nil
}

func (c *Cuts) improves(p Point) bool {
	return vec.Finite(p.F) && (len(c.best.X) == 0 || p.F < c.best.F)
}

func (c *Cuts) addHalf(p Point, half optimize.Operation) {
	completes := c.pendingHalf == fullCall&^half && slices.Equal(p.X, c.pending.X)
	switch {
	case completes && half == optimize.FuncEvaluation:
		c.add(Point{X: p.X, F: p.F, Grad: c.pending.Grad})
	case completes:
		c.add(Point{X: p.X, F: c.pending.F, Grad: p.Grad})
	case half == optimize.FuncEvaluation:
		p.Grad = nil // It belongs to an earlier point.
		c.add(p)
		fallthrough
	default:
		c.pending.assign(p)
		c.pendingHalf = half
	}
}

// add takes in a point, and its cut if it has one.
func (c *Cuts) add(p Point) {
	if !vec.Finite(p.F) || len(p.X) != c.n || !inRange(p.X) {
		return
	}
	if len(p.Grad) != c.n || !inRange(p.Grad) {
		p.Grad = nil
	}
	if c.improves(p) || p.F == c.best.F && p.Grad != nil && len(c.best.Grad) == 0 {
		c.best.assign(p)
	}
	if p.Grad == nil {
		return
	}
	if c.recorded == 0 {
		c.slack, c.highest = hiddenRounding(p), p.F
	}
	c.highest = max(c.highest, p.F)
	if len(c.recent) < c.capacity {
		c.recent = append(c.recent, Point{})
	}
	if c.capacity > 0 {
		c.recent[c.recorded%c.capacity].assign(p)
	}
	c.recorded++
}

// all returns the cuts from the oldest on, and the best point's last.
func (c *Cuts) all() []Point {
	oldest := c.recorded % max(1, len(c.recent))
	cuts := slices.Concat(c.recent[oldest:], c.recent[:oldest])
	if len(c.best.Grad) > 0 {
		cuts = append(cuts, c.best)
	}
	return cuts
}
