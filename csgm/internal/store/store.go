// Package store keeps the cuts of one function: adding them, comparing them with each
// other, merging them when room is short, and knowing which calls each came from.
package store

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/csgm/internal/master"
	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/sum"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// leastError is the share of its value that a cut's error is at least, for rounding.
const leastError = 1e-16

// A store that is not full has settled after smallSettle calls without a gain.
const smallSettle = 100

// Piece is a cut of f, or a weighted mean of several.
type Piece struct {
	// Cut is the piece as a row of its holder's master problem.
	master.Cut
	// These are set by the holder when it admits the newest piece: its Slope with the
	// Norm of that and its Terms, and every piece's Rise and Spread along the step.
	Slope        []float64
	Norm, Terms  float64
	Rise, Spread float64

	// At is where it was made, or nil if the store keeps no points.
	At []float64
	// Err is its error at x.
	Err float64

	value  float64 // Of f at its point.
	away   float64 // At least the distance of that from x.
	gap    float64 // How far below f(x) it passes. Terms is the size of what went into that.
	excess float64 // The most by which it has been seen above a value.
	blur   float64 // How far merging may have moved the slope.

	idle      int // Steps since it had weight.
	source    source
	solutions sum.Solutions
	inherited bool // In whole or in part.
}

// Holder is the master problem whose rows the pieces are.
type Holder interface {
	// Admit gives the newest piece the slope at y, and all their rise from x to y. It
	// returns the norms of y and of that step.
	Admit(x, y cut.Point) (norm, length float64)
	// Merge moves the slope of a by a share towards that of b, and gives it both weights.
	Merge(a, b *Piece, share float64)
	// Remove takes away a piece that has no weight.
	Remove(p *Piece)
}

// Size says what a store holds.
type Size struct {
	// N is the number of variables, and Room that of the pieces.
	N, Room int
	// Archive is how many of the latest cuts are kept as they came, for proofs.
	Archive int
	// Points is set if pieces keep their points.
	Points bool
	// MergeLightest merges the two pieces with the least weight, and not the two oldest.
	// That suits a store whose few cuts are all recent.
	MergeLightest bool
}

// Full returns the room for two proofs in n variables, which take n + 1 cuts each.
func Full(n int) int { return 2*n + 30 }

// Store holds the pieces that a step works with.
type Store struct {
	// Pieces are oldest first.
	Pieces []*Piece
	// Solutions returns those of the blocks at the latest call or at that of the iterate.
	Solutions func(call int) sum.Solutions

	size    Size
	centre  cut.Point // The x to which the gaps refer.
	spare   []*Piece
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

// New returns an empty store for an oracle with the given declared error.
func New(size Size, oracleError float64) *Store {
	return &Store{size: size, oracleError: oracleError, archive: archive{room: size.Archive}, Solutions: func(int) sum.Solutions { return nil }}
}

// Size returns what the store was made for.
func (s *Store) Size() Size { return s.size }

// Tuning returns the part that follows from the size. Gains have settled once they have
// stopped for as long as it takes to fill a full store, and a metric takes up to ten
// calls a variable to learn.
func (s *Store) Tuning() model.Tuning {
	n := s.size.N
	h := model.Tuning{SettleCalls: 2*n + 20, StuckCalls: min(10*n+100, 2*n+1000), Archived: s.size.Archive > 0}
	if s.size.Room < Full(n) {
		h.SettleCalls = min(h.SettleCalls, smallSettle)
	}
	return h
}

// Newest returns the piece that was added last.
func (s *Store) Newest() *Piece { return s.Pieces[len(s.Pieces)-1] }

// Restart leaves only the cut that a call made at x. The holder must begin again too.
func (s *Store) Restart(x cut.Point, call int) {
	s.spare, s.Pieces, s.centre = append(s.spare, s.Pieces...), s.Pieces[:0], x
	if s.refuted {
		s.archive.clear()
		s.noise, s.concavity, s.worst, s.refuted = 0, 0, 0, false
	}
	s.add(x, call).Describe(x)
}

// TakeOver takes the pieces of a store from runs that made the calls before this one,
// and reports whether they are of use. The holder must then take them up, and Join x.
func (s *Store) TakeOver(earlier *Store, call int) bool {
	if earlier.size != s.size || earlier.concavity > 0 {
		return false
	}
	oracleError, solutions := s.oracleError, s.Solutions
	*s = *earlier
	s.inherited, s.oracleError, s.worst, s.Solutions = call-1, oracleError, 0, solutions
	for _, p := range s.Pieces {
		p.inherited = true
	}
	return true
}

// Join refers the pieces that were taken over to the start of a new run, and reports
// whether the value there agrees with them.
func (s *Store) Join(h Holder, x cut.Point, call int) bool {
	lesson, length := s.Add(h, model.Step{Trial: x, Call: call})
	s.Move(x, lesson.Terms, length)
	return !lesson.Refuted
}

// Add takes in the cut of a step, and compares it with the others. It also returns the
// length of the step. Move or Stay must follow.
func (s *Store) Add(h Holder, step model.Step) (lesson model.Lesson, length float64) {
	lesson.Merged = s.makeRoom(h)
	newest := s.add(step.Trial, step.Call)
	lesson.Norm, length = h.Admit(s.centre, step.Trial)
	lesson.Terms = newest.Terms
	lesson.Clash = s.compare(s.centre, step.Trial, length)
	lesson.Error, lesson.Noise, lesson.Refuted = newest.gap, s.noise, s.refuted
	if step.Planned {
		s.countIdle()
	}
	return lesson, length
}

// add makes a piece for the cut of a call, as if x were there. It has no slope yet.
func (s *Store) add(y cut.Point, call int) *Piece {
	var p *Piece
	if last := len(s.spare) - 1; last >= 0 {
		p, s.spare = s.spare[last], s.spare[:last]
	} else if n := s.size.N; s.size.Points {
		block := make([]float64, 2*n)
		p = &Piece{Slope: block[:n], At: block[n:]}
	} else {
		p = &Piece{Slope: make([]float64, n)}
	}
	*p = Piece{Cut: master.Cut{Image: p.Image, Sign: 1, Piece: true}, Slope: p.Slope, At: p.At, value: y.F, source: call, solutions: s.Solutions(call)}
	copy(p.At, y.X)
	s.Pieces = append(s.Pieces, p)
	s.archive.add(y, call, p.solutions)
	return p
}

// Describe gives a new piece the slope at y.
func (p *Piece) Describe(y cut.Point) {
	copy(p.Slope, y.Grad)
	p.Norm, p.Terms = vec.Norm(y.Grad), y.Magnitude()
}

// distance returns the square of the way from the piece's point to z, which is this
// far from x.
func (p *Piece) distance(z []float64, fromX float64) float64 {
	if p.At == nil {
		return (p.away + fromX) * (p.away + fromX)
	}
	return vec.SquaredDistance(p.At, z)
}

// Move refers the pieces to y, the trial that was added last, with the Terms of its
// lesson and the length of the step there.
func (s *Store) Move(y cut.Point, terms, length float64) {
	gain := s.centre.F - y.F
	for _, p := range s.Pieces {
		p.gap -= gain + p.Rise
		p.Terms += math.Abs(gain) + p.Spread
		p.away += length
	}
	newest := s.Newest()
	newest.gap, newest.Terms, newest.away, s.centre = 0, terms, 0, y
	s.Stay()
}

// Stay brings the errors up to date after a trial that is not moved to.
func (s *Store) Stay() {
	for _, p := range s.Pieces {
		p.Err = max(cut.ErrorOf(p.gap, s.oracleError), leastError*math.Abs(p.value))
		if s.concavity > 0 {
			p.Err = max(p.Err, s.concavity*p.distance(s.centre.X, 0))
		}
	}
}

// Nearest returns the piece with the least error.
func (s *Store) Nearest() *Piece {
	return slices.MinFunc(s.Pieces, func(a, b *Piece) int { return cmp.Compare(a.Err, b.Err) })
}

// Explain takes the portions of a certificate apart into calls.
func (s *Store) Explain(c *model.Certificate) model.Explanation {
	e := model.Explanation{Contradiction: s.worst}
	e.Calls, e.Weights = s.lineage.expand(c.Portions)
	floats.Scale(1/floats.Sum(e.Weights), e.Weights)
	return e
}
