// Package ldl factors a sparse quasi-definite matrix as LDLᵀ. The sign of every pivot is
// known beforehand, so the order can be chosen once, for sparsity alone.
//
// [Analyse] finds that order and what the factor costs, [Analysis.Allocate] makes room
// for it, and [Factor.Factorise] and [Factor.Solve] then allocate next to nothing.
package ldl

import (
	"slices"

	"github.com/nonsmooth/nonsmooth/internal/kernel"
	"github.com/nonsmooth/nonsmooth/internal/parallel"
)

const (
	// maxWidth columns make a supernode at most. Wider ones spend more in the kernel, and
	// more in their own slower elimination.
	maxWidth = 5 * kernel.Strip
	// A supernode may store this share of zeros.
	maxZeros = 0.15
	// yieldEvery steps of a loop over nodes take about a millisecond at most.
	yieldEvery = 256
)

// Analysis is an order of elimination, with the size of the factor in it.
type Analysis struct {
	// Entries and Work are the entries of L, and the multiplications that make them.
	Entries, Work float64

	graph  Graph
	nodes  []int32 // In order,
	ranks  []int32 // and the place of each in that.
	parent []int32 // Of each column in the elimination tree, or n.
	counts []int32 // Of its entries below the diagonal.
}

// Analyse orders a graph. It gives up once the factor is known to take more than maxWork,
// and then only Entries and Work are of use, as lower bounds. It returns nil once yield is false.
func Analyse(g Graph, maxWork float64, yield func() bool) *Analysis {
	a := &Analysis{graph: g, ranks: make([]int32, g.size())}
	nodes, clique := order(g, maxWork, yield)
	if clique > 0 {
		return &Analysis{Entries: clique * clique / 2, Work: cliqueWork(clique)}
	}
	if nodes == nil || !a.setOrder(nodes, yield) || !a.setOrder(a.postorder(), yield) || !a.count(maxWork, yield) {
		return nil
	}
	return a
}

// cliqueWork is that of a dense factor of this order.
func cliqueWork(size float64) float64 { return size * size * size / 6 }

// setOrder also finds the elimination tree, by Liu's algorithm.
func (a *Analysis) setOrder(nodes []int32, yield func() bool) bool {
	n := int32(len(nodes))
	for k, i := range nodes {
		a.ranks[i] = int32(k)
	}
	a.nodes, a.parent = nodes, slices.Repeat([]int32{n}, int(n))
	ancestor := slices.Clone(a.parent)
	for k := range n {
		if k%yieldEvery == 0 && !yield() {
			return false
		}
		for _, j := range a.graph.neighbours(nodes[k]) {
			for i := a.ranks[j]; i < k; {
				next := ancestor[i]
				if next == n {
					a.parent[i] = k
				}
				ancestor[i], i = k, next
			}
		}
	}
	return true
}

// postorder returns an order with the same fill in which each subtree is contiguous.
func (a *Analysis) postorder() []int32 {
	n := len(a.nodes)
	sizes := make([]int32, n+1)
	for k, p := range a.parent {
		sizes[k]++
		sizes[p] += sizes[k]
	}
	nodes, ends := make([]int32, n), make([]int32, n+1)
	ends[n] = int32(n)
	for k, p := range slices.Backward(a.parent) {
		ends[k] = ends[p] - 1
		nodes[ends[k]] = a.nodes[k]
		ends[p] -= sizes[k]
	}
	return nodes
}

// count walks the subtree that is the pattern of each row of L.
func (a *Analysis) count(maxWork float64, yield func() bool) bool {
	n := int32(len(a.nodes))
	a.counts = make([]int32, n)
	seen, entries, work := make([]int32, n), int(n), int64(0)
	for k := int32(0); k < n && float64(work) <= maxWork; k++ {
		if k%yieldEvery == 0 && !yield() {
			return false
		}
		seen[k] = k
		for _, j := range a.graph.neighbours(a.nodes[k]) {
			for i := a.ranks[j]; i < k && seen[i] != k; i = a.parent[i] {
				seen[i] = k
				a.counts[i]++
				entries, work = entries+1, work+int64(a.counts[i])
			}
		}
	}
	a.Entries, a.Work = float64(entries), float64(work)
	return true
}

// supernodes returns the first column of each run that is stored as one dense block,
// and then n. A column joins the one before it if it is its parent, or a sibling with the
// same pattern, and that leaves few zeros.
func (a *Analysis) supernodes() []int32 {
	n := int32(len(a.nodes))
	firsts, entries := []int32{0}, int(a.counts[0])+1
	for j := int32(1); j < n; j++ {
		p, count := a.parent[j], int(a.counts[j])
		twin := p == a.parent[j-1] && p < n && a.counts[j] == a.counts[j-1] && a.counts[j] == a.counts[p]+1
		width := int(j-firsts[len(firsts)-1]) + 1
		stored := width*(width+1)/2 + width*count
		if (a.parent[j-1] == j || twin) && width <= maxWidth && float64(stored-entries-count-1) <= maxZeros*float64(stored) {
			entries += count + 1
		} else {
			firsts, entries = append(firsts, j), count+1
		}
	}
	return append(firsts, n)
}

// Allocate returns a factor of zeros, for a matrix whose first so many nodes have
// positive pivots and whose others have negative ones. The analysis must be complete.
func (a *Analysis) Allocate(positive int) *Factor {
	n, firsts := len(a.nodes), a.supernodes()
	f := &Factor{
		nodes: a.nodes, ranks: a.ranks, positive: int32(positive), supernodes: make([]supernode, len(firsts)-1),
		owner: make([]int32, n), pivots: make([]float64, n), sizes: make([]float64, n), work: make([]float64, n),
	}
	values, rows, tallest := 0, 0, 0
	for k := range f.supernodes {
		s := &f.supernodes[k]
		*s = supernode{first: firsts[k], width: firsts[k+1] - firsts[k], height: a.counts[firsts[k+1]-1], values: values, rows: rows}
		values, rows, tallest = values+int(s.width)*s.stride(), rows+int(s.height), max(tallest, s.stride())
		for j := range s.width {
			f.owner[s.first+j] = int32(k)
		}
	}
	f.Values, f.rows, f.gathered = make([]float64, values), make([]int32, rows), make([]float64, tallest)
	f.findRows(a)
	f.findPlaces()
	f.shared = parallel.New(tasks, f.updateStrips)
	return f
}

// findRows is count over the tree of supernodes. It lists each one's rows in order.
func (f *Factor) findRows(a *Analysis) {
	filled, seen := make([]int32, len(f.supernodes)), slices.Repeat([]int32{none}, len(f.supernodes))
	for k, node := range a.nodes {
		k := int32(k)
		for _, j := range a.graph.neighbours(node) {
			for i := a.ranks[j]; i < k && f.owner[i] != f.owner[k] && seen[f.owner[i]] != k; {
				o := f.owner[i]
				s := &f.supernodes[o]
				f.rows[s.rows+int(filled[o])], seen[o] = k, k
				filled[o]++
				i = a.parent[s.first+s.width-1]
			}
		}
	}
}

// findPlaces lists where the rows of each supernode are in those that it updates.
func (f *Factor) findPlaces() {
	for k := range f.supernodes {
		s := &f.supernodes[k]
		s.places = len(f.places)
		rows := f.below(s)
		for i, row := range rows {
			if i == 0 || f.owner[row] != f.owner[rows[i-1]] {
				target := &f.supernodes[f.owner[row]]
				for _, r := range rows[i:] {
					f.places = append(f.places, int32(f.place(target, r)))
				}
			}
		}
	}
}
