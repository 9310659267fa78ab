package store

import (
	"maps"
	"slices"

	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
)

// source says where a piece came from: a call of the oracle, counted from 1, or
// the merge at index −source of a lineage.
type source = int

// lineage records every merge, so that a merged piece can be taken apart again.
// That costs 32 bytes a merge, and no time until a proof is asked for.
type lineage []parents

type parents struct {
	sources [2]source
	shares  [2]float64
}

func (l *lineage) merge(a, b source, shareA, shareB float64) source {
	*l = append(*l, parents{[2]source{a, b}, [2]float64{shareA, shareB}})
	return 1 - len(*l)
}

// expand returns the calls behind the portions, in order, with positive weights.
func (l lineage) expand(portions []model.Portion) (calls []int, weights []float64) {
	total, stack := map[int]float64{}, slices.Clone(portions)
	for len(stack) > 0 {
		top := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		switch {
		case !(top.Weight > 0):
		case top.Source > 0:
			total[top.Source] += top.Weight
		default:
			from := l[-top.Source]
			stack = append(stack, model.Portion{Source: from.sources[0], Weight: top.Weight * from.shares[0]}, model.Portion{Source: from.sources[1], Weight: top.Weight * from.shares[1]})
		}
	}
	calls = slices.Sorted(maps.Keys(total))
	for _, call := range calls {
		weights = append(weights, total[call])
	}
	return calls, weights
}
