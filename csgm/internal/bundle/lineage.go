package bundle

import (
	"maps"
	"slices"
)

// source says where a piece came from: a call of the oracle, counted from 1, or
// the merge at index −source of a lineage.
type source int

// lineage records every merge, so that a merged piece can be taken apart again.
// That costs 32 bytes a merge, and no time until a proof is asked for.
type lineage []parents

type parents struct {
	sources [2]source
	shares  [2]float64
}

func (l *lineage) merge(a, b source, shareA, shareB float64) source {
	*l = append(*l, parents{[2]source{a, b}, [2]float64{shareA, shareB}})
	return source(1 - len(*l))
}

// portion is a source with a weight.
type portion struct {
	source source
	weight float64
}

// expand returns the calls behind the portions, in order, with positive weights.
func (l lineage) expand(portions []portion) (calls []int, weights []float64) {
	total, stack := map[int]float64{}, slices.Clone(portions)
	for len(stack) > 0 {
		top := stack[len(stack)-1]
		switch stack = stack[:len(stack)-1]; {
		case !(top.weight > 0):
		case top.source > 0:
			total[int(top.source)] += top.weight
		default:
			from := l[-top.source]
			stack = append(stack, portion{from.sources[0], top.weight * from.shares[0]}, portion{from.sources[1], top.weight * from.shares[1]})
		}
	}
	calls = slices.Sorted(maps.Keys(total))
	for _, call := range calls {
		weights = append(weights, total[call])
	}
	return calls, weights
}
