package store

import (
	"slices"

	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// countIdle counts for how many steps each piece has had no weight.
func (s *Store) countIdle() {
	for _, p := range s.Pieces {
		p.idle++
		if p.Active() {
			p.idle = 0
		}
	}
}

// makeRoom frees a place if the store is full. It drops the piece that has had no
// weight for longest or, if all have weight, merges two and reports that.
func (s *Store) makeRoom(h Holder) (merged bool) {
	if len(s.Pieces) < s.size.Room {
		return false
	}
	gone := -1
	for k, p := range s.Pieces {
		if !p.Active() && (gone < 0 || p.idle > s.Pieces[gone].idle) {
			gone = k
		}
	}
	merged = gone < 0
	if merged {
		var into int
		into, gone = s.pairToMerge()
		s.merge(h, s.Pieces[into], s.Pieces[gone])
	}
	h.Remove(s.Pieces[gone])
	s.spare = append(s.spare, s.Pieces[gone])
	s.Pieces = slices.Delete(s.Pieces, gone, gone+1)
	return merged
}

// pairToMerge returns the places of two pieces, in order.
func (s *Store) pairToMerge() (older, newer int) {
	least, next := 0, 1
	for k := 1; k < len(s.Pieces) && s.size.MergeLightest; k++ {
		if w := s.Pieces[k].Weight; w < s.Pieces[least].Weight {
			least, next = k, least
		} else if w < s.Pieces[next].Weight {
			next = k
		}
	}
	return min(least, next), max(least, next)
}

// merge makes a the mean of a and b by their weights, which is a cut too.
func (s *Store) merge(h Holder, a, b *Piece) {
	if b.Weight == 0 {
		return
	}
	share := b.Weight / (a.Weight + b.Weight)
	keep := 1 - share
	h.Merge(a, b, share)
	vec.Mix(a.At, share, b.At)
	mean := func(a *float64, b float64) { *a = keep**a + share*b }
	mean(&a.Err, b.Err)
	mean(&a.gap, b.gap)
	mean(&a.Terms, b.Terms)
	mean(&a.excess, b.excess)
	mean(&a.value, b.value)
	mean(&a.away, b.away)
	mean(&a.blur, b.blur)
	a.blur += cut.Epsilon * (keep*a.Norm + 2*share*b.Norm)
	mean(&a.Norm, b.Norm)
	a.inherited, a.solutions = a.inherited || b.inherited, a.solutions.Mix(share, b.solutions)
	a.source = s.lineage.merge(a.source, b.source, keep, share)
}
