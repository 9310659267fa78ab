package answers

import (
	"fmt"
	"slices"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/internal/sum"
)

// Solutions returns those of the blocks at the latest call or, for any other, at that of the iterate.
func (r *Reader) Solutions(call int) sum.Solutions {
	if call == r.latestCall {
		return r.Latest.Solutions(0, r.Function.Blocks())
	}
	return r.Centre.Solutions(0, r.Function.Blocks())
}

// checkSolutions returns an error if one of the latest cannot be averaged with the earlier ones.
func (r *Reader) checkSolutions() error {
	for k, t := range r.Function.Terms() {
		if t.Kind != sum.Blocks {
			continue
		}
		for b, solution := range r.Latest.Solutions(t.First, len(t.Vars)) {
			switch length, seen := r.lengths[t.First+b]; {
			case solution == nil:
			case !seen:
				r.lengths[t.First+b] = len(solution)
			case length != len(solution):
				return fmt.Errorf("%w: %s, block %d has set a solution of length %d after one of length %d, must keep to one length",
					adapter.ErrOracle, r.Function.Name(k), b, len(solution), length)
			}
		}
	}
	return nil
}

// explainSolutions gives each term of blocks their means under a certificate.
func (r *Reader) explainSolutions(e *model.Explanation, c *model.Certificate) {
	if e.Terms == nil || len(c.Solutions) == 0 {
		return
	}
	means := c.MeanSolutions(r.Function.Blocks())
	for k, t := range r.Function.Terms() {
		if t.Kind == sum.Blocks {
			e.Terms[k].Solutions = slices.Clip(means[t.First:][:len(t.Vars)])
		}
	}
}
