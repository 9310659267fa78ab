package kkt

import (
	"math/bits"
	"slices"
)

const (
	// samples is the number of variables whose columns of the factor are counted, one for
	// each bit of a word, and hops is how far the paths that fill them are followed.
	samples, hops = 64, 3
	// An estimate pays only where the graph has more than so many edges.
	manyEdges = 1 << 20
)

// leastFill estimates the work of a factorisation, from below, in a few passes over the
// links. Building and ordering the graph of a large table that fills in would take seconds.
//
// In any order, a column of the factor has an entry for each later node that a path of
// earlier ones reaches (Rose, Tarjan and Lueker). Nodes are taken by rising degree here.
func (l *Layout) leastFill() (work float64) {
	size := l.N + len(l.nodes)
	degrees, edges := make([]int, size), 0.0
	for _, k := range l.links {
		others := len(k.members)
		if edges += k.pairs(); k.node >= 0 {
			degrees[k.node], others = degrees[k.node]+others, 1
		}
		for _, i := range k.members {
			degrees[i] += others
		}
	}
	if edges < manyEdges || size < samples {
		return 0
	}
	order := span(size)
	slices.SortFunc(order, func(i, j int32) int { return (degrees[i]-degrees[j])*size + int(i-j) })
	// Bit s stands for sample s. passes has it set for the nodes that are no later than that.
	reached, passes, next := make([]uint64, size), make([]uint64, size), make([]uint64, size)
	for rank, i := range order {
		s := rank * samples / size
		if passes[i] = ^uint64(0) << s; (rank+1)*samples/size > s {
			reached[i] = 1 << s
		}
	}
	for range hops {
		l.spread(next, reached, passes)
		copy(reached, next)
	}
	var counts [samples]float64
	for i, word := range reached {
		for word &^= passes[i]; word != 0; word &= word - 1 {
			counts[bits.TrailingZeros64(word)]++
		}
	}
	for _, count := range counts {
		work += count * count / 2 * float64(size) / samples
	}
	return work
}

// spread adds to next the bits that pass along one more link.
func (l *Layout) spread(next, reached, passes []uint64) {
	for _, k := range l.links {
		word := uint64(0)
		for _, i := range k.members {
			word |= reached[i] & passes[i]
		}
		if k.node >= 0 {
			next[k.node] |= word
			word = reached[k.node] & passes[k.node]
		}
		for _, i := range k.members {
			next[i] |= word
		}
	}
}
