package choose

import (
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
)

// coordinate returns the model of coordinates, with no Model if the function has another
// shape. It also reports whether that should come before the sparse one.
func (c chooser) coordinate() (candidate func() bundle.Candidate, first bool) {
	f := c.Reader.Function
	shape := coordinate.Recognise(f, c.set)
	if shape == nil {
		return func() bundle.Candidate { return bundle.Candidate{} }, false
	}
	rows, entries, passWork := shape.Table.Size()
	side, other := float64(min(rows, f.N())), float64(max(rows, f.N()))
	factorWork := side * side * other / 2
	if !shape.Table[0].A.Dense() {
		factorWork = min(factorWork, side*side*side/6+kkt.ScatterCost*float64(entries)*float64(entries)/other)
	}
	solveWork := solveSteps * factorWork
	if shape.Quadratic() {
		solveWork = factorWork
	}
	return func() (candidate bundle.Candidate) {
		// Only the sparse model can see along a valley between columns that nothing penalises.
		if len(shape.Unpenalised) > 1 && termwise.FindBasis([]*sum.Function{f}, c.set.Bounds, c.set.Yield) != nil {
			return candidate
		}
		if candidate.Work = mostPasses * passWork; c.Metric == Auto {
			candidate.Work = min(candidate.Work, solveWork)
		}
		candidate.Model = coordinate.New(c.set, c.Reader, shape, c.Memory, candidate.Work)
		return candidate
	}, c.Metric == Coordinate || factorWork > leastFactorWork && entries >= leastWidth*rows && !shape.BareSystem()
}
