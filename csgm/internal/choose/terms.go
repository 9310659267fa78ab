package choose

import (
	"fmt"
	"slices"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/csgm/internal/bundle"
	"github.com/nonsmooth/nonsmooth/csgm/internal/kkt"
	"github.com/nonsmooth/nonsmooth/csgm/internal/sparse"
	"github.com/nonsmooth/nonsmooth/internal/sum"
)

// Blocks are dealt into fewer groups while a factorisation takes more than groupedWork
// multiplications, and that saves at least half of them.
const groupedWork = 2e9

// termwise returns the sparse model of the terms, with its layout. If there is another way to
// solve the problem, the layout fits only if its factorisation pays.
func (c chooser) termwise(optional bool) (bundle.Candidate, *kkt.Layout) {
	f, settings := c.Reader.Function, c.settings()
	if settings.Groups = f.Blocks(); optional {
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
	return bundle.Candidate{Model: m}, layout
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
