package kkt

import (
	"slices"

	"github.com/nonsmooth/nonsmooth/internal/matrix"
)

// Sparse rows make a panel if at least this many have the same columns, and as many of those.
const leastPanel = 8

// panel is folded rows with the same columns, whose Σ θaaᵀ comes from the dense kernel.
type panel struct {
	a       *matrix.Matrix
	columns []int32
	rows    []int32 // In the group, or nil for all of them.

	// A large panel keeps its sum, and the weights that it is for. Those of squares stay the same.
	gram    *matrix.Gram
	weights []float64
}

// gatherPanels moves loose rows into panels, as those of each class of a softmax.
func (g *group) gatherPanels() {
	// Rows are sorted by a hash of their columns, above their number.
	var keys []uint64
	for _, i := range g.loose {
		if columns := g.columns(int(i)); len(columns) >= leastPanel {
			hash := uint32(0)
			for _, j := range columns {
				hash = hash*hashFactor + uint32(j) + 1
			}
			keys = append(keys, uint64(hash)<<32|uint64(i))
		}
	}
	slices.Sort(keys)
	taken := map[int32]bool{}
	for len(keys) >= leastPanel {
		p := panel{columns: g.columns(int(uint32(keys[0])))}
		for hash := keys[0] >> 32; len(keys) > 0 && keys[0]>>32 == hash; keys = keys[1:] {
			if i := int32(uint32(keys[0])); slices.Equal(g.columns(int(i)), p.columns) {
				p.rows = append(p.rows, i)
			}
		}
		if len(p.rows) < leastPanel {
			continue
		}
		values := make([]float64, 0, len(p.rows)*len(p.columns))
		for _, i := range p.rows {
			_, row := g.A.Row(int(i))
			values, taken[i] = append(values, row...), true
		}
		p.a = matrix.NewDense(len(p.rows), len(p.columns), len(p.columns), values)
		g.panels = append(g.panels, p)
	}
	if len(taken) > 0 {
		g.loose = slices.DeleteFunc(g.loose, func(i int32) bool { return taken[i] })
	}
}

// hashFactor is the prime of the Fowler-Noll-Vo hash.
const hashFactor = 16777619

// fold returns Σ θaaᵀ for the weights of the group's rows, or nil once yield is false.
func (p *panel) fold(weights []float64, shared *matrix.Gram, yield func() bool) *matrix.Gram {
	if p.rows == nil && p.a.Rows > p.a.Cols {
		if weights = weights[:p.a.Rows]; slices.Equal(weights, p.weights) {
			return p.gram
		}
		if p.gram == nil {
			p.gram = new(matrix.Gram)
		}
		p.weights, shared = append(p.weights[:0], weights...), p.gram
	} else if p.rows != nil {
		p.weights = p.weights[:0]
		for _, i := range p.rows {
			p.weights = append(p.weights, weights[i])
		}
		weights = p.weights
	}
	if !shared.Compute(p.a, weights, yield) {
		p.weights = nil
		return nil
	}
	return shared
}
