package kkt

import (
	"slices"

	"github.com/nonsmooth/nonsmooth/csgm/internal/ldl"
)

// yieldEvery rows or nodes take about a millisecond at most.
const yieldEvery = 256

// link joins its members to a node or, if that is negative, to each other.
type link struct {
	members []int32
	node    int32
}

// pairs returns the entries that a link puts into the upper triangle.
func (l link) pairs() float64 {
	size := float64(len(l.members))
	if l.node >= 0 {
		return size
	}
	return size * (size + 1) / 2
}

// graphOf returns the graph that the links make of so many nodes, or a part of it once
// yield is false.
func graphOf(size int, links []link, yield func() bool) ldl.Graph {
	// The links at node i are at[starts[i]:starts[i+1]].
	starts := make([]int, size+2)
	each := func(visit func(node int32, link int)) {
		for k, l := range links {
			for _, i := range l.members {
				visit(i, k)
			}
			if l.node >= 0 {
				visit(l.node, k)
			}
		}
	}
	each(func(i int32, _ int) { starts[i+2]++ })
	for i := range size {
		starts[i+2] += starts[i+1]
	}
	at := make([]int32, starts[size+1])
	each(func(i int32, k int) {
		at[starts[i+1]] = int32(k)
		starts[i+1]++
	})

	edges := len(at) // A guess, which is enough where no row is folded.
	for _, l := range links {
		if l.node >= 0 {
			edges += len(l.members)
		}
	}
	g, seen := ldl.Graph{Start: make([]int, 1, size+1), Index: make([]int32, 0, edges)}, slices.Repeat([]int32{-1}, size)
	for i := range int32(size) {
		if i%yieldEvery == 0 && !yield() {
			break
		}
		seen[i] = i
		for _, k := range at[starts[i]:starts[i+1]] {
			others := links[k].members
			if node := [1]int32{links[k].node}; node[0] >= 0 && node[0] != i {
				others = node[:]
			}
			for _, j := range others {
				if seen[j] != i {
					seen[j], g.Index = i, append(g.Index, j)
				}
			}
			if len(g.Index)-g.Start[i] == size-1 {
				break
			}
		}
		g.Start = append(g.Start, len(g.Index))
	}
	return g
}
