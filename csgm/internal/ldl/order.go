package ldl

import (
	"cmp"
	"math"
	"slices"
)

// A node with more than crowdFactor·√n neighbours is ordered last without more ado.
// It would end up there anyway, and slow every step on the way.
const crowdFactor = 10

// none ends a linked list.
const none = -1

// Graph is the pattern of a symmetric matrix without its diagonal. The neighbours of
// node i are Index[Start[i]:Start[i+1]], each once.
type Graph struct {
	Start []int
	Index []int32
}

func (g Graph) size() int { return len(g.Start) - 1 }

func (g Graph) neighbours(i int32) []int32 { return g.Index[g.Start[i]:g.Start[i+1]] }

// vertex is a node of the quotient graph. Until it is eliminated it is a variable, which
// may stand for several with the same neighbours. Then it is an element: the clique that
// its elimination leaves.
type vertex struct {
	// list holds a variable's elements and then its neighbours, or an element's variables.
	list     []int32
	elements int32
	// weight counts the nodes that a variable stands for. It is 0 for anything else.
	weight int32
	// degree bounds a variable's neighbours from above, and counts an element's variables.
	degree int32

	stamp   int32 // The last step that put it in the front, or measured outside.
	outside int32 // How many variables of an element are not in the front.

	previous, next int32 // In the list of its degree.
	twin, lastTwin int32 // The chain of the nodes that it stands for.
}

// ordering is the approximate minimum degree algorithm of Amestoy, Davis and Duff.
type ordering struct {
	vertices []vertex
	heads    []int32 // Of the lists by degree,
	lowest   int32   // none of which is in use below this one.
	left     int32
	step     int32
	sequence []int32

	front  []int32
	hashes []uint64 // A hash of the list above a variable's number.
	marks  []int
	mark   int
}

// order returns the nodes in an order of elimination that makes little fill. If it
// meets a clique that alone takes more than maxWork, it returns the size of that instead.
func order(g Graph, maxWork float64, yield func() bool) (nodes []int32, clique float64) {
	n := g.size()
	o := &ordering{vertices: make([]vertex, n), heads: slices.Repeat([]int32{none}, n+1), sequence: make([]int32, 0, n), marks: make([]int, n)}
	limit := int(crowdFactor * math.Sqrt(float64(n)))
	isCrowded := func(i int32) bool { return len(g.neighbours(i)) > limit }
	var crowded []int32
	lists := make([]int32, 0, len(g.Index))
	for i := int32(n) - 1; i >= 0; i-- {
		if isCrowded(i) {
			crowded = append(crowded, i)
			continue
		}
		from := len(lists)
		for _, j := range g.neighbours(i) {
			if !isCrowded(j) {
				lists = append(lists, j)
			}
		}
		o.vertices[i] = vertex{list: slices.Clip(lists[from:]), weight: 1, degree: int32(len(lists) - from), twin: none, lastTwin: i}
		o.link(i)
		o.left++
	}
	for o.left > 0 {
		if o.step%yieldEvery == 0 && !yield() {
			return nil, 0
		}
		for o.heads[o.lowest] == none {
			o.lowest++
		}
		pivot := o.heads[o.lowest]
		o.eliminate(pivot)
		if size := float64(o.vertices[pivot].degree); cliqueWork(size) > maxWork {
			return nil, size
		}
	}
	slices.SortFunc(crowded, func(i, j int32) int { return cmp.Or(len(g.neighbours(i))-len(g.neighbours(j)), int(i-j)) })
	return append(o.sequence, crowded...), 0
}

func (o *ordering) link(i int32) {
	v := &o.vertices[i]
	v.previous, v.next = none, o.heads[v.degree]
	if v.next != none {
		o.vertices[v.next].previous = i
	}
	o.heads[v.degree], o.lowest = i, min(o.lowest, v.degree)
}

func (o *ordering) unlink(v *vertex) {
	if v.next != none {
		o.vertices[v.next].previous = v.previous
	}
	if v.previous != none {
		o.vertices[v.previous].next = v.next
	} else {
		o.heads[v.degree] = v.next
	}
}

// emit appends a variable, and all that it stands for, to the order.
func (o *ordering) emit(i int32) {
	o.left -= o.vertices[i].weight
	o.vertices[i].weight = 0
	for ; i != none; i = o.vertices[i].twin {
		o.sequence = append(o.sequence, i)
	}
}

// eliminate turns a variable into an element, and updates its neighbours, the front.
func (o *ordering) eliminate(pivot int32) {
	p := &o.vertices[pivot]
	o.step++
	o.unlink(p)
	o.emit(pivot)
	o.front = o.front[:0]
	for _, e := range p.list[:p.elements] {
		o.gather(o.vertices[e].list)
		o.vertices[e].list = nil
	}
	o.gather(p.list[p.elements:])
	o.measureElements()
	o.hashes = o.hashes[:0]
	for _, i := range o.front {
		o.prune(i, pivot)
	}
	o.mergeTwins()

	p.list, p.degree = p.list[:0], 0
	for _, i := range o.front {
		if weight := o.vertices[i].weight; weight > 0 {
			p.list, p.degree = append(p.list, i), p.degree+weight
		}
	}
	for _, i := range p.list {
		v := &o.vertices[i]
		v.degree = min(v.degree+p.degree, o.left) - v.weight
		o.link(i)
	}
}

// gather adds variables to the front.
func (o *ordering) gather(list []int32) {
	for _, i := range list {
		if v := &o.vertices[i]; v.weight > 0 && v.stamp != o.step {
			v.stamp, o.front = o.step, append(o.front, i)
			o.unlink(v)
		}
	}
}

// measureElements sets outside for the elements next to the front.
func (o *ordering) measureElements() {
	for _, i := range o.front {
		v := &o.vertices[i]
		for _, k := range v.list[:v.elements] {
			e := &o.vertices[k]
			if e.stamp != o.step {
				e.stamp, e.outside = o.step, e.degree
			}
			e.outside -= v.weight
		}
	}
}

// prune replaces by the pivot all that it covers in a variable's list, and sets the
// degree beyond the front. A variable with nothing else left makes no fill, and goes now.
func (o *ordering) prune(i, pivot int32) {
	v := &o.vertices[i]
	kept, degree, hash := v.list[:0], 0, uint32(0)
	for _, k := range v.list[:v.elements] {
		if e := &o.vertices[k]; e.list != nil && e.outside > 0 {
			kept, degree, hash = append(kept, k), degree+int(e.outside), hash+uint32(k)
		} else {
			e.list = nil
		}
	}
	elements := len(kept)
	for _, j := range v.list[v.elements:] {
		if w := &o.vertices[j]; w.weight > 0 && w.stamp != o.step {
			kept, degree, hash = append(kept, j), degree+int(w.weight), hash+uint32(j)
		}
	}
	if len(kept) == 0 {
		v.list = nil
		o.emit(i)
		return
	}
	kept = append(kept, pivot)
	kept[elements], kept[len(kept)-1] = pivot, kept[elements]
	v.list = kept
	v.elements, v.degree = int32(elements+1), int32(min(int(v.degree), degree))
	o.hashes = append(o.hashes, uint64(hash)<<32|uint64(i))
}

// mergeTwins lets one variable of the front stand for all that have the same list.
func (o *ordering) mergeTwins() {
	slices.Sort(o.hashes)
	for k, entry := range o.hashes {
		v := &o.vertices[uint32(entry)]
		for _, other := range o.hashes[k+1:] {
			if other>>32 != entry>>32 || v.weight == 0 {
				break
			}
			if w := &o.vertices[uint32(other)]; w.weight > 0 && o.same(v.list, w.list) {
				o.vertices[v.lastTwin].twin, v.lastTwin = int32(uint32(other)), w.lastTwin
				v.weight, w.weight, w.list = v.weight+w.weight, 0, nil
			}
		}
	}
}

func (o *ordering) same(a, b []int32) bool {
	if len(a) != len(b) {
		return false
	}
	o.mark++
	for _, i := range a {
		o.marks[i] = o.mark
	}
	return !slices.ContainsFunc(b, func(i int32) bool { return o.marks[i] != o.mark })
}
