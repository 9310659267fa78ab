// Package nnls solves the non-negative least-squares problem behind a
// certificate, by the active-set method of Lawson and Hanson.
package nnls

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// shortlist is the number of columns kept from a pass over all of them. The
	// pass is the dearest part, and one serves for many steps.
	shortlist = 128
	// stepsPerRow bounds the work on a problem where rounding prevents progress.
	stepsPerRow = 30
	// exact is a residual that is all rounding error.
	exact = 1e-16
)

// Problem asks for the x ≥ 0 that minimises ‖Ax − b‖, where b is zero but for a
// 1 in its last row.
type Problem struct {
	// Dense holds the first columns of A as its rows. Solve overwrites it.
	Dense *mat.Dense
	// Sparse holds the remaining columns.
	Sparse []Pair
	// MaxRank limits the number of positive entries of x, and so the memory.
	MaxRank int
	// Yield, if not nil, is called at each step. Once it is false, no more are taken.
	Yield func() bool
}

// Pair is a column with two entries, in different rows.
type Pair [2]struct {
	Row   int
	Value float64
}

// Solve returns x, with no more positive entries than A has rows. It is the best
// that was found if rounding or MaxRank prevented more.
func (p Problem) Solve() []float64 {
	dense, rows := p.Dense.Dims()
	s := solver{Problem: p, dense: dense, column: make([]float64, rows), inUse: make([]bool, dense+len(p.Sparse))}
	s.qr = newQR(rows, max(1, min(rows, len(s.inUse), p.MaxRank)))
	lengths := s.normalise()
	for last := math.Inf(1); s.steps < stepsPerRow*rows; {
		size := s.qr.refresh()
		if !(size < last) || size < exact {
			break
		}
		last = size
		s.improve(s.price())
	}
	x := make([]float64, len(lengths))
	for k, j := range s.active {
		x[j] = s.x[k] / lengths[j]
	}
	return x
}

type solver struct {
	Problem
	dense  int // The number of dense columns.
	qr     *qr
	active []int     // The columns of qr,
	x      []float64 // and their positive weights.
	inUse  []bool
	column []float64
	steps  int
}

// normalise gives each column length 1, or zeroes it if that cannot be done, and
// returns the former lengths.
func (s *solver) normalise() []float64 {
	lengths := make([]float64, 0, len(s.inUse))
	for j := range s.dense {
		column := s.Dense.RawRowView(j)
		length := floats.Norm(column, 2)
		if floats.Scale(1/length, column); !(length <= math.MaxFloat64 && 1/length <= math.MaxFloat64) {
			clear(column)
		}
		lengths = append(lengths, length)
	}
	for j := range s.Sparse {
		pair := &s.Sparse[j]
		length := math.Hypot(pair[0].Value, pair[1].Value)
		pair[0].Value, pair[1].Value = pair[0].Value/length, pair[1].Value/length
		lengths = append(lengths, length)
	}
	return lengths
}

// pull is the rate at which weight on column j would shorten the residual.
func (s *solver) pull(j int) float64 {
	if j < s.dense {
		return floats.Dot(s.Dense.RawRowView(j), s.qr.residual)
	}
	pair := &s.Sparse[j-s.dense]
	return pair[0].Value*s.qr.residual[pair[0].Row] + pair[1].Value*s.qr.residual[pair[1].Row]
}

// price returns the unused columns that pull hardest.
func (s *solver) price() (candidates []int) {
	pulls := make([]float64, len(s.inUse))
	for j, used := range s.inUse {
		if used {
			continue
		}
		if pulls[j] = s.pull(j); pulls[j] > 0 {
			candidates = append(candidates, j)
		}
	}
	slices.SortFunc(candidates, func(i, j int) int { return cmp.Compare(pulls[j], pulls[i]) })
	return candidates[:min(len(candidates), shortlist)]
}

// improve brings in candidates for as long as they pull nearly as hard as the
// first did, relative to the residual.
func (s *solver) improve(candidates []int) {
	for threshold := 0.0; len(candidates) > 0 && (s.Yield == nil || s.Yield()); s.steps++ {
		square := floats.Dot(s.qr.residual, s.qr.residual)
		at, strongest := -1, threshold*square
		for k, j := range candidates {
			if pull := s.pull(j); pull > strongest {
				at, strongest = k, pull
			}
		}
		if at < 0 {
			return
		}
		if s.enter(candidates[at]) && threshold == 0 {
			threshold = strongest / square / 8
		}
		candidates = slices.Delete(candidates, at, at+1)
	}
}

// enter adds column j, if it helps, and then drops columns until the
// least-squares weights of the rest are positive.
func (s *solver) enter(j int) bool {
	if j < s.dense {
		copy(s.column, s.Dense.RawRowView(j))
	} else {
		clear(s.column)
		for _, entry := range s.Sparse[j-s.dense] {
			s.column[entry.Row] = entry.Value
		}
	}
	if !s.qr.add(s.column) {
		return false
	}
	s.active, s.x, s.inUse[j] = append(s.active, j), append(s.x, 0), true
	for {
		target := s.qr.solve()
		blocking, share := -1, math.Inf(1)
		for k, v := range target {
			if t := s.x[k] / max(s.x[k]-v, math.SmallestNonzeroFloat64); v <= 0 && t < share {
				blocking, share = k, t
			}
		}
		if blocking < 0 {
			copy(s.x, target)
			return true
		}
		for k, v := range target {
			s.x[k] = max(0, s.x[k]+share*(v-s.x[k]))
		}
		s.inUse[s.active[blocking]] = false
		s.active, s.x = slices.Delete(s.active, blocking, blocking+1), slices.Delete(s.x, blocking, blocking+1)
		s.qr.remove(blocking)
	}
}
