package model

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/csgm/internal/basis"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/sum"
)

// Certificate is a weighted sum of cuts and constraints, with where they came from. It
// is summed from the raw slopes, so it is true whatever chose the weights.
type Certificate struct {
	cut.Sum
	// Blur is how far the merging of cuts may have moved the slope.
	Blur float64
	// Owed is what f may have gained by breaking constraints within their tolerance.
	Owed float64
	// Portions are the cuts. Without any, the certificate proves nothing.
	Portions []Portion
	// Solutions are those of the cuts' subproblems.
	Solutions []Solutions
	// Prices add up to the multipliers of the constraints.
	Prices []Price
	// Slopes are those of the rows of a sum, for a model that knows them.
	Slopes []float64

	// Basis, if not nil, has the variables that Slope and Doubt are in.
	Basis *basis.Basis
	// Reach is empty, or says how far each must move for the products of the rows to move by their own size.
	Reach []float64
}

// Portion is the weight of a cut. Only the model knows what its Source and its Block
// stand for.
type Portion struct {
	Source, Block int
	Weight        float64
}

// Solutions are those of the blocks from First on, with the weight of their cut.
type Solutions struct {
	sum.Solutions
	First  int
	Weight float64
}

// AddSolutions takes in those of a cut, which may be nil.
func (c *Certificate) AddSolutions(first int, weight float64, solutions sum.Solutions) {
	if solutions != nil && weight > 0 {
		c.Solutions = append(c.Solutions, Solutions{solutions, first, weight})
	}
}

// MeanSolutions returns that of each of so many blocks, or nil where a cut with weight has none.
func (c *Certificate) MeanSolutions(blocks int) sum.Solutions {
	const lacking = 1e-9 // A weight that is missing, and is not just rounding.
	means, weights := make(sum.Solutions, blocks), make([]float64, blocks)
	for _, s := range c.Solutions {
		for k, solution := range s.Solutions {
			mean := &means[s.First+k]
			if *mean == nil && solution != nil {
				*mean = make([]float64, len(solution))
			}
			if solution != nil && len(solution) == len(*mean) {
				floats.AddScaled(*mean, s.Weight, solution)
				weights[s.First+k] += s.Weight
			}
		}
	}
	for k, weight := range weights {
		if floats.Scale(1/weight, means[k]); weight < 1-lacking {
			means[k] = nil
		}
	}
	return means
}

// Price is a part of the multiplier of an item of the feasible set.
type Price struct {
	Item  int
	Value float64
}

// Reset empties the certificate, for cuts in n variables.
func (c *Certificate) Reset(n int) {
	c.Sum.Reset(n)
	c.Basis, c.Reach, c.Solutions = nil, c.Reach[:0], nil
	c.Blur, c.Owed, c.Portions, c.Prices, c.Slopes = 0, 0, c.Portions[:0], c.Prices[:0], c.Slopes[:0]
}

// Gap is cut.Sum.Gap with the blur counted as doubt, for a region of x.
func (c *Certificate) Gap(r cut.Region, doubt float64) float64 {
	if len(c.Portions) == 0 {
		return math.Inf(1)
	}
	inX := c.Sum
	inX.Slope, inX.Doubt = c.Basis.SlopeInX(c.Slope, c.Doubt)
	return inX.Gap(r, doubt) + max(0, doubt)*c.Blur*r.Radius
}

// Move is cut.Sum.Move for points in x.
func (c *Certificate) Move(from, to cut.Point) {
	from.X, to.X = c.Basis.Coordinates(from.X), c.Basis.Coordinates(to.X)
	c.Sum.Move(from, to)
}
