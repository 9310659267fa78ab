package bundle

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/csgm/internal/master"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// piece is a cut of f, or a weighted mean of several.
type piece struct {
	master.Cut
	slope []float64
	norm  float64 // Of the slope, or the mean of those merged.
	blur  float64 // How far merging may have moved the slope.

	at    []float64 // Where it was made,
	value float64   // and f there.

	err    float64 // Its error in the master problem.
	gap    float64 // How far below f(x) it passes.
	terms  float64 // The size of what went into gap.
	excess float64 // The most by which it has been seen above a value.

	rise, spread float64 // Along the last step, as in cut.Point.Rise.

	idle      int // Steps since it had weight.
	source    source
	inherited bool // In whole or in part.
}

// store holds the pieces that a step works with, oldest first.
type store struct {
	n, room int
	pieces  []*piece
	spare   []*piece
	lineage lineage
	archive archive

	oracleError float64
	inherited   int  // Calls up to this one were made by earlier runs,
	refuted     bool // and this run has contradicted them.

	worst     float64 // The largest contradiction seen.
	noise     float64 // In the values, relative to them.
	concavity float64 // γ: a cut made at y has an error of at least γ‖x − y‖².

	rows   [][]float64
	values []float64
}

// From smallFrom variables on, a full store saves few calls and makes a step far
// slower, so the default is smallStore cuts.
const smallFrom, smallStore = 500, 50

// newStore returns a store with the given room, or the default for 0. A full one
// has room for two proofs. A smaller one is backed by an archive of that size.
func newStore(n, room int, oracleError float64) *store {
	full := 2*n + 30
	if room == 0 {
		if room = full; n >= smallFrom {
			room = smallStore
		}
	}
	s := &store{n: n, room: room, oracleError: oracleError}
	if room < full {
		s.archive.room = full
	}
	return s
}

func (s *store) clear() {
	s.spare, s.pieces = append(s.spare, s.pieces...), s.pieces[:0]
	if s.refuted {
		s.archive.clear()
		s.noise, s.concavity, s.worst = 0, 0, 0
	}
	s.refuted = false
}

// inherit hands the store to a run that follows so many calls.
func (s *store) inherit(calls int, oracleError float64) {
	s.inherited, s.oracleError, s.worst = calls, oracleError, 0
	for _, p := range s.pieces {
		p.inherited = true
	}
}

// add stores the cut of a call, as if x were there.
func (s *store) add(y cut.Point, call int) *piece {
	var p *piece
	if last := len(s.spare) - 1; last >= 0 {
		p, s.spare = s.spare[last], s.spare[:last]
	} else {
		n, block := s.n, make([]float64, 3*s.n)
		p = &piece{Cut: master.Cut{Image: block[:n]}, slope: block[n : 2*n], at: block[2*n:]}
	}
	*p = piece{
		Cut: master.Cut{Image: p.Image, Sign: 1, Piece: true}, slope: p.slope, at: p.at,
		norm: vec.Norm(y.Grad), value: y.F, terms: y.Magnitude(), source: source(call),
	}
	copy(p.slope, y.Grad)
	copy(p.at, y.X)
	s.pieces = append(s.pieces, p)
	s.archive.add(y, p.terms, call)
	return p
}

// move refers the gaps to the end of the last step, which gained this much.
func (s *store) move(gain float64) {
	last := len(s.pieces) - 1
	for _, p := range s.pieces[:last] {
		p.gap -= gain + p.rise
		p.terms += gain + p.spread
	}
	newest := s.pieces[last]
	newest.gap, newest.terms = 0, cut.Point{X: newest.at, F: newest.value, Grad: newest.slope}.Magnitude()
}

// errorOf returns the error of a cut that passes this far below f(x). One above is
// as wrong as one below, once the declared error is taken off.
func (s *store) errorOf(gap float64) float64 { return max(0, gap, -gap-2*s.oracleError) }

// setErrors gives the pieces their errors at x.
func (s *store) setErrors(x cut.Point) {
	for _, p := range s.pieces {
		p.err = max(s.errorOf(p.gap), 1e-16*math.Abs(p.value))
		if s.concavity > 0 {
			p.err = max(p.err, s.concavity*vec.SquaredDistance(p.at, x.X))
		}
	}
}

// rest counts for how many steps each piece has had no weight.
func (s *store) rest() {
	for _, p := range s.pieces {
		if p.idle++; p.Active() {
			p.idle = 0
		}
	}
}

// makeRoom frees a place if the store is full. It drops the piece that has had
// no weight for longest or, if all have weight, merges the two oldest and reports that.
func (s *store) makeRoom(m *master.Problem) (merged bool) {
	if len(s.pieces) < s.room {
		return false
	}
	gone := -1
	for k, p := range s.pieces {
		if !p.Active() && (gone < 0 || p.idle > s.pieces[gone].idle) {
			gone = k
		}
	}
	if merged = gone < 0; merged {
		gone = 1
		s.merge(m, s.pieces[0], s.pieces[1])
	}
	m.Remove(&s.pieces[gone].Cut)
	s.spare = append(s.spare, s.pieces[gone])
	s.pieces = slices.Delete(s.pieces, gone, gone+1)
	return merged
}

// merge makes a the weighted mean of a and b, and gives it both their weights.
func (s *store) merge(m *master.Problem, a, b *piece) {
	weight := a.Weight + b.Weight
	if b.Weight == 0 {
		return
	}
	keep, share := a.Weight/weight, b.Weight/weight
	m.Withdraw(&b.Cut)
	m.Withdraw(&a.Cut)
	for _, v := range [][2][]float64{{a.Image, b.Image}, {a.slope, b.slope}, {a.at, b.at}} {
		floats.Scale(keep, v[0])
		floats.AddScaled(v[0], share, v[1])
	}
	mean := func(a *float64, b float64) { *a = keep**a + share*b }
	mean(&a.Error, b.Error)
	mean(&a.err, b.err)
	mean(&a.gap, b.gap)
	mean(&a.terms, b.terms)
	mean(&a.excess, b.excess)
	mean(&a.value, b.value)
	mean(&a.blur, b.blur)
	a.blur += cut.Epsilon * (keep*vec.Norm(a.slope) + 2*share*b.norm)
	mean(&a.norm, b.norm)
	a.inherited = a.inherited || b.inherited
	a.source = s.lineage.merge(a.source, b.source, keep, share)
	m.Restore(&a.Cut, weight)
}
