package choose

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/csgm/internal/bundle"
	"github.com/nonsmooth/nonsmooth/csgm/internal/cuts"
	"github.com/nonsmooth/nonsmooth/csgm/internal/kkt"
	"github.com/nonsmooth/nonsmooth/csgm/internal/sparse"
	"github.com/nonsmooth/nonsmooth/internal/sum"
)

const (
	// Blocks have a model each while they read at most cheapWidth variables in all. Beyond
	// that, Auto deals them into so few groups that a variable is in about overlap of them.
	cheapWidth, overlap = 1 << 13, 10
	// With any metric they are dealt into fewer groups while a factorisation takes more than
	// groupedWork multiplications, and that saves at least half of them.
	groupedWork = 2e9
	// The share of blocks beyond cheapWidth is blockWork multiplications, or a few seconds, and that of smooth
	// Custom losses smoothWork, or some milliseconds: cuts follow a curve only slowly.
	blockWork, smoothWork = 4e9, 3e7
)

// termwise returns the sparse model of the terms, with its layout. If there is another way to
// solve the problem, the layout fits only if its factorisation pays.
func (c chooser) termwise(optional bool) (bundle.Candidate, *kkt.Layout) {
	f, settings := c.Reader.Function, c.settings()
	if settings.Groups = c.groups(); optional {
		settings.Budget.Work = max(cheapWork, oracleWork*float64(f.Entries()+f.N()))
	}
	m := sparse.New(c.set, c.Reader, settings)
	layout := m.Cost()
	for settings.Groups > 1 && (layout.Work > groupedWork || !layout.Fits) {
		settings.Groups = (settings.Groups + 3) / 4
		fewer := sparse.New(c.set, c.Reader, settings)
		if less := fewer.Cost(); less.Fits && less.Work < layout.Work/2 || !layout.Fits {
			m, layout = fewer, less
		}
	}
	candidate := bundle.Candidate{Model: m}
	switch {
	case !optional || slices.ContainsFunc(f.Terms(), promisesZeros):
	case f.Blocks() == 0:
		candidate.Work = smoothWork
	case width(c.blocks(), f.Blocks(), c.set.N) > cheapWidth: // Narrower ones may be dear, and another model needs more calls.
		candidate.Work = blockWork
	}
	if f.Blocks() == 1 {
		candidate.Calls = manyPieces
	}
	return candidate, layout
}

// promisesZeros reports whether a term may put variables exactly on kinks, as only the sparse model can.
func promisesZeros(t sum.Term) bool {
	return t.HasRows() && t.Loss.Custom == nil && t.Loss.Kink.Sharp() && t.A.Rows <= t.A.Cols
}

// blocks returns the variables of each.
func (c chooser) blocks() (vars [][]int) {
	for _, t := range c.Reader.Function.Terms() {
		vars = append(vars, t.Vars...)
	}
	return vars
}

// groups returns the number of models for the blocks.
func (c chooser) groups() int {
	blocks := c.blocks()
	apart := width(blocks, len(blocks), c.set.N)
	if c.Metric == Sparse || apart <= cheapWidth {
		return len(blocks)
	}
	few := min(len(blocks), overlap*len(blocks)*width(blocks, 1, c.set.N)/apart)
	if 2*width(blocks, few, c.set.N) > apart { // Neighbours in the list share too few variables.
		return len(blocks)
	}
	return few
}

// width returns the sum of the variables that each of so many runs of the blocks reads.
func width(blocks [][]int, groups, n int) (total int) {
	lastIn := make([]int, n*min(1, groups))
	for g := range groups {
		for _, vars := range blocks[g*len(blocks)/groups : (g+1)*len(blocks)/groups] {
			for _, i := range vars {
				if lastIn[i] != g+1 {
					lastIn[i], total = g+1, total+1
				}
			}
		}
	}
	return total
}

// tooFewCuts reports whether the function has only blocks to learn from, with less room for
// their cuts than a proof takes.
func (c chooser) tooFewCuts() bool {
	f := c.Reader.Function
	return f.Blocks() > 0 && f.Rows() == 0 && f.Blocks()*cmp.Or(c.Store, cuts.MaxCuts) <= c.set.N
}

// convexWork is the most multiplications that a test of convexity may take: some seconds.
const convexWork = 1e11

// checkConvex returns an error if the quadratic part of the objective or of a limit is not convex.
func (c chooser) checkConvex() error {
	if c.Reader != nil {
		if name := c.notConvex(c.Reader.Function); name != "" {
			return fmt.Errorf("%w: %s has a matrix that is not positive semidefinite, must be convex", adapter.ErrSetting, name)
		}
	}
	for k := range c.set.Items {
		if it := &c.set.Items[k]; it.Terms != nil {
			if name := c.notConvex(it.Terms); name != "" {
				return fmt.Errorf("%w: %v is a Limit in which %s has a matrix that is not positive semidefinite, must be convex", adapter.ErrSetting, it, name)
			}
		}
	}
	return nil
}

// notConvex returns the name of a term that keeps the sum of the quadratic ones from being convex, or "".
func (c chooser) notConvex(f *sum.Function) string {
	var all []*kkt.Quadratic
	var names []string
	for k, t := range f.Terms() {
		if t.Kind == sum.Quadratic {
			all, names = append(all, &kkt.Quadratic{A: t.A, Scale: t.Weight}), append(names, f.Name(k))
		}
	}
	convex := func(some ...*kkt.Quadratic) bool {
		return kkt.Convex(some, sum.QuadraticShare, kkt.Budget{Memory: c.memory, Work: convexWork}, c.set.Yield)
	}
	if all == nil || convex(all...) {
		return ""
	}
	return names[max(0, slices.IndexFunc(all, func(q *kkt.Quadratic) bool { return !convex(q) }))]
}
