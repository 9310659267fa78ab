package csgm

import (
	"cmp"

	"github.com/nonsmooth/nonsmooth/csgm/internal/answers"
	"github.com/nonsmooth/nonsmooth/csgm/internal/bundle"
	"github.com/nonsmooth/nonsmooth/csgm/internal/dense"
	"github.com/nonsmooth/nonsmooth/csgm/internal/diagonal"
	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/csgm/internal/sparse"
	"github.com/nonsmooth/nonsmooth/internal/memory"
)

const (
	// Auto is Dense for up to so many variables.
	autoDenseLimit = 2048
	// But it is Sparse where more than diagonal.FewRows rows and the bounds can make the
	// dense master problem take denseWork multiplications: n² for each that is active.
	denseWork = 500.0 * 500 * 500
	// One oracle that Sparse has not solved in so many calls has too many pieces for it.
	manyPieces = 200
	// A master problem may take this share of the memory that is available, and at most
	// mostMemory bytes, for some systems do not tell.
	memoryShare, mostMemory = 0.5, 32 << 30
	// Blocks are dealt into fewer groups while a factorisation takes more than groupedWork
	// multiplications, and that saves at least half of them.
	groupedWork = 2e9
	// Auto treats a sum as one oracle if a factorisation takes more than cheapWork
	// multiplications, and more than oracleWork for each entry of its rows and variable.
	cheapWork, oracleWork = 3e8, 1e4
)

// picker picks the parts of one run.
type picker struct {
	*Method
	reader, earlier *answers.Reader // Nil without Terms.
}

// pick returns the parts for a set.
func (p picker) pick(set *feasible.Set) (bundle.Parts, error) {
	whole := p.wholeMetric(set)
	newDense := func() model.Model {
		p.record()
		return dense.New(set, p.Store, p.OracleError)
	}
	var reserve func() model.Model // A learned metric can get on where a fixed one is stuck.
	if p.Metric == Auto && set.N <= autoDenseLimit {
		reserve = newDense
	}
	if p.reader != nil && (p.Metric == Auto || p.Metric == Sparse) {
		m, cost, room := p.termwise(set)
		pays := cost.Work <= max(cheapWork, oracleWork*(cost.Entries+float64(set.N)))
		if p.Metric == Sparse || cost.Bytes <= room && (pays || whole == Sparse) {
			return bundle.Parts{Model: m, Reserve: reserve, Projectors: sparseFirst(set)}, cmp.Or(checkMemory(cost, room), m.CheckConvex())
		}
	}
	p.record()
	switch whole {
	case Dense:
		return bundle.Parts{Model: newDense(), Projectors: []feasible.NewProjector{dense.NewProjector, newSparseProjector}}, nil
	case Diagonal:
		m := diagonal.New(set, p.Store, p.OracleError, p.reader != nil && p.reader.Function.Blocks() > 0)
		return bundle.Parts{Model: m, Projectors: []feasible.NewProjector{diagonal.NewProjector, newSparseProjector}}, nil
	default:
		room := memoryRoom()
		m := sparse.New(set, nil, sparse.Settings{OracleError: p.OracleError, Room: p.Store, MaxBytes: room})
		return bundle.Parts{Model: m, Reserve: reserve, ReserveCalls: manyPieces, Projectors: sparseFirst(set)}, checkMemory(m.Cost(), room)
	}
}

// record prepares the reader, if there is one, for a model that sees only the total.
func (p picker) record() {
	if p.reader != nil {
		p.reader.Record(p.earlier)
	}
}

func memoryRoom() float64 { return min(memoryShare*memory.Available(), mostMemory) }

func newSparseProjector(set *feasible.Set) feasible.Projector {
	return sparse.NewProjector(set, memoryRoom())
}

// sparseFirst returns the projectors for the sparse model.
func sparseFirst(set *feasible.Set) []feasible.NewProjector {
	if set.N > autoDenseLimit {
		return []feasible.NewProjector{newSparseProjector}
	}
	return []feasible.NewProjector{newSparseProjector, dense.NewProjector}
}

// wholeMetric returns the metric for the function as one oracle.
func (p picker) wholeMetric(set *feasible.Set) Metric {
	n := float64(set.N)
	switch {
	case p.Metric == Dense || p.Metric == Sparse:
		return p.Metric
	case p.Metric == Auto && set.N <= autoDenseLimit:
		if len(set.Items) > diagonal.FewRows && n*n*min(n, float64(len(set.Items)+set.Bounded())) > denseWork {
			return Sparse
		}
		return Dense
	case diagonal.Takes(set):
		return Diagonal
	}
	return Sparse
}

// termwise returns the model of each term, with its cost and the memory that it may take.
func (p picker) termwise(set *feasible.Set) (m *sparse.Model, cost sparse.Cost, room float64) {
	room = memoryRoom()
	settings := sparse.Settings{OracleError: p.OracleError, Room: p.Store, Groups: p.reader.Function.Blocks(), MaxBytes: room}
	m = sparse.New(set, p.reader, settings)
	cost = m.Cost()
	for settings.Groups > 1 && (cost.Work > groupedWork || cost.Bytes > room) {
		settings.Groups = (settings.Groups + 3) / 4
		fewer := sparse.New(set, p.reader, settings)
		if less := fewer.Cost(); less.Bytes <= room && less.Work < cost.Work/2 || cost.Bytes > room {
			m, cost = fewer, less
		}
	}
	return m, cost, room
}

func checkMemory(cost sparse.Cost, room float64) error {
	if cost.Bytes <= room {
		return nil
	}
	return badField("the terms and Constraints need at least %.1f GiB of memory for the sparse metric, must need at most %.1f GiB",
		cost.Bytes/(1<<30), room/(1<<30))
}
