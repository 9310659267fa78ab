// Package choose says which models a run tries, in what order, and how much each may spend.
// It goes by counts and never by a clock, so runs repeat. With the metric Auto:
//
//	the function                                     first       then
//	a large table, with a penalty on each variable   coordinate  as below
//	terms whose factor pays for itself               sparse      dense
//	one oracle, under many rows or a limit           sparse      dense
//	one oracle in up to DenseLimit variables         dense
//	one oracle in more, under a few rows at most     diagonal
//
// Terms whose factor does not pay count as one oracle. The dense model follows only where it
// fits, and when the sparse one is stuck or has spent its share on a curved function.
package choose

import (
	"fmt"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/csgm/internal/answers"
	"github.com/nonsmooth/nonsmooth/csgm/internal/bundle"
	"github.com/nonsmooth/nonsmooth/csgm/internal/coordinate"
	"github.com/nonsmooth/nonsmooth/csgm/internal/dense"
	"github.com/nonsmooth/nonsmooth/csgm/internal/diagonal"
	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/csgm/internal/kkt"
	"github.com/nonsmooth/nonsmooth/csgm/internal/nearest"
	"github.com/nonsmooth/nonsmooth/csgm/internal/proof"
	"github.com/nonsmooth/nonsmooth/csgm/internal/sparse"
	"github.com/nonsmooth/nonsmooth/internal/memory"
)

// Metric is csgm.Metric.
type Metric int

// Its values.
const (
	Auto Metric = iota
	Dense
	Diagonal
	Sparse
	Coordinate
)

const (
	// DenseLimit is the most variables in which Auto uses the dense model.
	DenseLimit = 2048
	// It does not begin with that if one of its steps may take more than denseWork multiplications.
	denseWork = 500.0 * 500 * 500
	// Where an exact model is stuck, the dense one is worth its calls only in so few variables.
	fewVariables = 100
	// One oracle that the sparse model has not solved in so many calls has too many pieces for it.
	manyPieces = 200
	// A master problem may take this share of the memory that is available, and at most mostMemory bytes.
	memoryShare, mostMemory = 0.5, 32 << 30
	// A factorisation pays if it takes at most cheapWork multiplications, or oracleWork for
	// each entry of the terms and each variable.
	cheapWork, oracleWork = 3e8, 1e4
)

// Request is what the fields of a csgm.Method ask for.
type Request struct {
	Metric      Metric
	Store       int
	OracleError float64
	// Reader is nil for one oracle. Earlier is that of a run whose calls this one counts on from, or nil.
	Reader, Earlier *answers.Reader
	// Memory is what runs on the same table leave to each other.
	Memory *coordinate.Memory
}

type chooser struct {
	Request
	set    *feasible.Set
	memory *memory.Budget
}

// Parts returns those of a run over the set.
func (r Request) Parts(set *feasible.Set) (bundle.Parts, error) {
	c := chooser{r, set, &memory.Budget{Share: memoryShare, Most: mostMemory}}
	if err := c.checkConvex(); err != nil {
		return bundle.Parts{}, err
	}
	if c.Reader == nil || c.Metric != Auto && c.Metric != Coordinate {
		return c.others()
	}
	sweeps := c.sweeps()
	if sweeps != nil && sweeps.first {
		if m := sweeps.model(); m != nil {
			return sweeps.parts(m), nil
		}
	}
	parts, err := c.others()
	if _, factors := parts.Model.Model.(*sparse.Model); !factors && sweeps != nil && !sweeps.first {
		if m := sweeps.model(); m != nil {
			return bundle.Parts{Model: bundle.Candidate{Model: m}}, nil
		}
	}
	return parts, err
}

// others returns the parts of a run that does not go by coordinates.
func (c chooser) others() (bundle.Parts, error) {
	if c.Metric == Coordinate {
		c.Metric = Auto
	}
	whole := c.wholeMetric()
	if c.Reader != nil && (c.Metric == Sparse || c.Metric == Auto && (whole != Dense || !c.tooFewCuts())) {
		first, layout := c.termwise(whole != Sparse)
		if layout.Fits || whole == Sparse {
			return c.sparseParts(first), c.checkMemory(layout)
		}
	}
	switch whole {
	case Dense:
		return bundle.Parts{Model: c.dense(), Projectors: c.projectors(dense.NewProjector, c.nearest)}, nil
	case Diagonal:
		return bundle.Parts{Model: c.diagonal(), Projectors: c.projectors(diagonal.NewProjector, c.nearest)}, nil
	default:
		m := sparse.New(c.set, nil, c.settings())
		return c.sparseParts(bundle.Candidate{Model: m, Work: c.denseStepWork(), Calls: manyPieces}), c.checkMemory(m.Cost())
	}
}

// wholeMetric returns the metric for the function as one oracle.
func (c chooser) wholeMetric() Metric {
	switch set := c.set; {
	case c.Metric == Dense || c.Metric == Sparse:
		return c.Metric
	case set.HasLimits():
		return Sparse
	case c.mayBeDense():
		if len(set.Items) > diagonal.FewRows && c.denseStepWork() > denseWork {
			return Sparse
		}
		return Dense
	case diagonal.Takes(set):
		return Diagonal
	}
	return Sparse
}

func (c chooser) mayBeDense() bool { return c.Metric == Auto && c.set.N <= DenseLimit }

// denseStepWork is the most that a dense step takes: n² for each row or bound that is active.
func (c chooser) denseStepWork() float64 {
	n := float64(c.set.N)
	return n * n * min(n, float64(len(c.set.Items)+c.set.Bounded()))
}

func (c chooser) sparseParts(first bundle.Candidate) bundle.Parts {
	parts := bundle.Parts{Model: first, Projectors: c.projectors(c.nearest, dense.NewProjector)}
	exact := c.Reader != nil && c.Reader.ReadyMade() && !c.set.NeedsCuts()
	// The dense model would take a long valley for level.
	if c.mayBeDense() && (!exact || c.set.N <= fewVariables) && !first.Model.(*sparse.Model).Rebased() {
		parts.Others = append(parts.Others, c.dense)
	}
	return parts
}

// projectors returns two in the order given, but for a limit, which only nearest takes exactly.
func (c chooser) projectors(first, second feasible.NewProjector) []feasible.NewProjector {
	switch {
	case c.set.N > DenseLimit && c.wholeMetric() == Sparse:
		return []feasible.NewProjector{c.nearest}
	case c.set.HasLimits():
		return []feasible.NewProjector{c.nearest, dense.NewProjector}
	}
	return []feasible.NewProjector{first, second}
}

func (c chooser) nearest(set *feasible.Set) feasible.Projector {
	return nearest.New(set, kkt.Budget{Memory: c.memory})
}

func (c chooser) dense() bundle.Candidate {
	m := dense.New(c.set, c.Store, c.OracleError)
	c.record(&m.Prover)
	return bundle.Candidate{Model: m}
}

func (c chooser) diagonal() bundle.Candidate {
	m := diagonal.New(c.set, c.Store, c.OracleError, c.Reader != nil && c.Reader.Function.Blocks() > 0)
	c.record(&m.Prover)
	return bundle.Candidate{Model: m}
}

// record prepares the reader, if there is one, for a model that sees only the total.
func (c chooser) record(p *proof.Prover) {
	if c.Reader != nil {
		c.Reader.Record(c.Earlier)
		p.KeepSolutions(c.Reader.Solutions)
	}
}

func (c chooser) settings() sparse.Settings {
	return sparse.Settings{OracleError: c.OracleError, Room: c.Store, Budget: kkt.Budget{Memory: c.memory}}
}

func (c chooser) checkMemory(l *kkt.Layout) error {
	if l.Fits || !c.set.Yield() {
		return nil
	}
	const gibibyte = 1 << 30
	return fmt.Errorf("%w: the terms and Constraints need at least %.1f GiB of memory for the sparse metric, must need at most %.1f GiB",
		adapter.ErrSetting, max(l.Bytes, c.memory.Bytes())/gibibyte, c.memory.Bytes()/gibibyte)
}
