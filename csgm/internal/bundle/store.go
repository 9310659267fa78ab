package bundle

import (
	"cmp"
	"math"
	"slices"

	"github.com/nonsmooth/nonsmooth/csgm/internal/diagonal"
	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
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
	away  float64   // At least its distance from x, for a store that is lean.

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
	slim    bool // It serves the diagonal metric.
	lean    bool // n is so large that a piece keeps only its slope.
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

const (
	// From smallFrom variables on, a full store saves few calls and makes a step far
	// slower, so the default is smallStore cuts.
	smallFrom, smallStore = 500, 50
	// The diagonal metric's default is slimStore cuts, or as many of at least
	// leastSlim as hold slimEntries numbers.
	slimStore, leastSlim, slimEntries = 10, 4, 4_000_000
	// An archive holds at most so many numbers: a gigabyte, or a quarter of one beside
	// the diagonal metric. With room for fewer than leastArchive cuts there is none.
	denseArchive, slimArchive, leastArchive = 1 << 27, 1 << 25, 1000
)

// newStore returns the store for n variables. A full one has room for two proofs.
// A smaller one is backed by an archive of that size.
func newStore(n int, settings Settings) *store {
	full, entries := 2*n+30, denseArchive
	s := &store{n: n, room: settings.Store, oracleError: settings.OracleError, slim: settings.Diagonal}
	switch {
	case s.slim:
		s.room = min(cmp.Or(s.room, min(max(slimEntries/n, leastSlim), slimStore)), diagonal.MaxRows-feasible.FewRows)
		entries = slimArchive
	case n >= smallFrom:
		s.room = cmp.Or(s.room, smallStore)
	default:
		s.room = cmp.Or(s.room, full)
	}
	if s.lean = s.slim && entries/n < leastArchive; !s.lean && s.room < full {
		s.archive.room = min(full, entries/n)
	}
	return s
}

// DenseBytes returns about the most memory that the dense metric takes by default.
func DenseBytes(n int) float64 {
	square := float64(n) * float64(n)
	return 8 * (square + 2*min(2*square, denseArchive))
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

// add makes room for the cut of a call, as if x were there. It has no slope yet.
func (s *store) add(y cut.Point, call int) *piece {
	var p *piece
	if last := len(s.spare) - 1; last >= 0 {
		p, s.spare = s.spare[last], s.spare[:last]
	} else {
		p = s.newPiece()
	}
	*p = piece{Cut: master.Cut{Image: p.Image, Sign: 1, Piece: true}, slope: p.slope, at: p.at, value: y.F, source: source(call)}
	copy(p.at, y.X)
	s.pieces = append(s.pieces, p)
	s.archive.add(y, call)
	return p
}

func (s *store) newPiece() *piece {
	switch n := s.n; {
	case s.lean:
		return &piece{slope: make([]float64, n)}
	case s.slim:
		block := make([]float64, 2*n)
		return &piece{slope: block[:n], at: block[n:]}
	default:
		block := make([]float64, 3*n)
		return &piece{Cut: master.Cut{Image: block[:n]}, slope: block[n : 2*n], at: block[2*n:]}
	}
}

// describe gives a new piece the slope at y.
func (p *piece) describe(y cut.Point) {
	copy(p.slope, y.Grad)
	p.norm, p.terms = vec.Norm(y.Grad), y.Magnitude()
}

// distance returns the square of the way from the piece's point to z, which is this
// far from x.
func (p *piece) distance(z []float64, fromX float64) float64 {
	if p.at == nil {
		return (p.away + fromX) * (p.away + fromX)
	}
	return vec.SquaredDistance(p.at, z)
}

// move refers the gaps to the end of a step.
func (s *store) move(st *step) {
	for _, p := range s.pieces {
		p.gap -= st.gain + p.rise
		p.terms += math.Abs(st.gain) + p.spread
		p.away += st.length
	}
	st.piece.gap, st.piece.terms, st.piece.away = 0, st.terms, 0
}

// errorOf returns the error of a cut that passes this far below f(x). One above is
// as wrong as one below, once the declared error is taken off.
func (s *store) errorOf(gap float64) float64 { return max(0, gap, -gap-2*s.oracleError) }

// setErrors gives the pieces their errors at x.
func (s *store) setErrors(x cut.Point) {
	for _, p := range s.pieces {
		p.err = max(s.errorOf(p.gap), 1e-16*math.Abs(p.value))
		if s.concavity > 0 {
			p.err = max(p.err, s.concavity*p.distance(x.X, 0))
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
// no weight for longest or, if all have weight, merges two and reports that.
// Those are the oldest, but the lightest for the diagonal metric, whose few cuts
// are all recent.
func (s *store) makeRoom(model model, m *master.Problem) (merged bool) {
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
		into := 0
		if gone = 1; s.slim {
			into, gone = s.lightest()
		}
		s.merge(model, m, s.pieces[into], s.pieces[gone])
	}
	model.drop(s.pieces[gone])
	s.spare = append(s.spare, s.pieces[gone])
	s.pieces = slices.Delete(s.pieces, gone, gone+1)
	return merged
}

// lightest returns the places of the two pieces with the least weight, in order.
func (s *store) lightest() (older, newer int) {
	least, next := 0, 1
	for k := 1; k < len(s.pieces); k++ {
		if w := s.pieces[k].Weight; w < s.pieces[least].Weight {
			least, next = k, least
		} else if w < s.pieces[next].Weight {
			next = k
		}
	}
	return min(least, next), max(least, next)
}

// merge makes a the weighted mean of a and b, and gives it both their weights.
func (s *store) merge(model model, m *master.Problem, a, b *piece) {
	weight := a.Weight + b.Weight
	if b.Weight == 0 {
		return
	}
	share := b.Weight / weight
	keep := 1 - share
	m.Withdraw(&b.Cut)
	m.Withdraw(&a.Cut)
	model.blend(a, b, share)
	vec.Mix(a.Image, share, b.Image)
	vec.Mix(a.at, share, b.at)
	mean := func(a *float64, b float64) { *a = keep**a + share*b }
	mean(&a.Error, b.Error)
	mean(&a.err, b.err)
	mean(&a.gap, b.gap)
	mean(&a.terms, b.terms)
	mean(&a.excess, b.excess)
	mean(&a.value, b.value)
	mean(&a.away, b.away)
	mean(&a.blur, b.blur)
	a.blur += cut.Epsilon * (keep*a.norm + 2*share*b.norm)
	mean(&a.norm, b.norm)
	a.inherited = a.inherited || b.inherited
	a.source = s.lineage.merge(a.source, b.source, keep, share)
	m.Restore(&a.Cut, weight)
}
