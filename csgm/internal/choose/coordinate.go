package choose

import (
	"math"

	"github.com/nonsmooth/nonsmooth/csgm/internal/bundle"
	"github.com/nonsmooth/nonsmooth/csgm/internal/coordinate"
	"github.com/nonsmooth/nonsmooth/csgm/internal/kkt"
	"github.com/nonsmooth/nonsmooth/csgm/internal/termwise"
	"github.com/nonsmooth/nonsmooth/internal/sum"
)

const (
	// Coordinates come first where a factorisation takes more than leastFactorWork
	// multiplications, unless the rows have fewer than leastWidth entries. Those are mostly
	// differences, whose factor is cheap and whose sweeps crawl.
	leastFactorWork, leastWidth = 1e6, 8
	// Their share is mostPasses over the table. With Auto it is at most the multiplications of
	// solveSteps factorisations, or of one for a quadratic. Sweeps take some four times as long
	// for each, so that is about half the time of the interior-point solver.
	solveSteps, mostPasses = 4, 5000
	// The factor of a sparse table may take far less than if it filled, as a band's does. That
	// takes some passes to find out, so it waits for so many, which solve most other tables.
	trialPasses = 75
)

// sweeps is the choice for a function that has the shape for coordinates.
type sweeps struct {
	chooser
	shape *coordinate.Shape
	// factorWork is that of a factorisation, if it fills.
	passWork, factorWork float64
	first                bool // They come before the sparse model.
}

// sweeps returns that choice, or nil if the function has another shape.
func (c chooser) sweeps() *sweeps {
	f := c.Reader.Function
	shape := coordinate.Recognise(f, c.set)
	if shape == nil {
		return nil
	}
	rows, entries, passWork := shape.Table.Size()
	side, other := float64(min(rows, f.N())), float64(max(rows, f.N()))
	factorWork := side * side * other / 2
	if !shape.Table[0].A.Dense() {
		factorWork = min(factorWork, side*side*side/6+kkt.ScatterCost*float64(entries)*float64(entries)/other)
	}
	first := c.Metric == Coordinate || factorWork > leastFactorWork && entries >= leastWidth*rows && !shape.BareSystem()
	return &sweeps{c, shape, passWork, factorWork, first}
}

// share returns that of coordinates, where a step of the sparse model takes so much work.
func (s *sweeps) share(stepWork float64) float64 {
	switch {
	case s.Metric == Coordinate:
		return mostPasses * s.passWork
	case s.shape.Quadratic():
		return min(mostPasses*s.passWork, stepWork)
	}
	return min(mostPasses*s.passWork, solveSteps*stepWork)
}

// model returns that of coordinates, or nil if there is a valley between columns that nothing
// penalises. Only the sparse model can see along one.
func (s *sweeps) model() *coordinate.Model {
	if len(s.shape.Unpenalised) > 1 && termwise.FindBasis([]*sum.Function{s.Reader.Function}, s.set.Bounds, s.set.Yield) != nil {
		return nil
	}
	return coordinate.New(s.set, s.Reader, s.shape, s.Memory)
}

// parts returns those of a run that begins with m. The sparse model takes over if its factor
// pays, and otherwise m goes on. The models of one oracle would be slower still.
func (s *sweeps) parts(m *coordinate.Model) bundle.Parts {
	turn := func(work float64) bundle.Candidate {
		m.Limit(work)
		return bundle.Candidate{Model: m, Work: work}
	}
	work := s.share(s.factorWork)
	onTrial := s.Metric == Auto && !s.shape.Table[0].A.Dense() && trialPasses*s.passWork < work
	if onTrial {
		work = trialPasses * s.passWork
	}
	var factored bundle.Candidate
	layOut := func() bundle.Candidate {
		candidate, layout := s.termwise(true)
		if !layout.Fits {
			m.Limit(math.Inf(1))
			return bundle.Candidate{}
		}
		factored = candidate
		if left := s.share(layout.StepWork()) - work; onTrial && left > 0 {
			return turn(left)
		}
		return bundle.Candidate{}
	}
	return bundle.Parts{Model: turn(work), Others: []func() bundle.Candidate{layOut, func() bundle.Candidate { return factored }}}
}
