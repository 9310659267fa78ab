package coordinate

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// norm is weight·‖x‖ for some variables, which have no kink and no bound.
type norm struct {
	variables []int
	weight    float64
	firstRow  int     // In the function.
	scale     float64 // The weight of its term, without the entries of its rows.
}

// violation returns the norm of the least slope of the whole function, given that of the
// rest, which it overwrites. At x = 0 it is negative by as much as the norm could hold more.
func (n *norm) violation(slopes, x []float64) float64 {
	if length := vec.Norm(x); length > 0 {
		floats.AddScaled(slopes, n.weight/length, x)
		return vec.Norm(slopes)
	}
	return vec.Norm(slopes) - n.weight
}

// group is a norm within a working set, with the eigenvectors of its block of the Hessian.
type group struct {
	*norm
	members  []int
	values   []float64
	vectors  mat.Dense
	block    *mat.SymDense
	x, slope *mat.VecDense
}

func newGroup(n *norm, members []int, d *descent) group {
	size := len(members)
	g := group{norm: n, members: members, block: mat.NewSymDense(size, nil), x: mat.NewVecDense(size, nil), slope: mat.NewVecDense(size, nil)}
	unit, image := make([]float64, size), make([]float64, size)
	for p, k := range members {
		clear(unit)
		unit[p] = 1
		d.times(image, unit, members)
		image[p] += d.set[k].ridge
		copy(g.block.RawSymmetric().Data[p*size:], image)
	}
	var eigen mat.EigenSym
	if eigen.Factorize(g.block, true) {
		g.values = eigen.Values(nil)
		eigen.VectorsTo(&g.vectors)
	}
	return g
}

// sweep minimises in the group, and returns the squared violation that it met.
func (g *group) sweep(d *descent) float64 {
	for p, k := range g.members {
		g.x.SetVec(p, d.set[k].x)
		g.slope.SetVec(p, d.set[k].violation(d.slope(k)))
	}
	var pull, y mat.VecDense // The first is minus the slope at 0.
	pull.MulVec(g.block, g.x)
	pull.SubVec(&pull, g.slope)
	violation := g.violation(g.slope.RawVector().Data, g.x.RawVector().Data)
	if violation <= 0 || g.values == nil {
		return 0
	}
	y.MulVec(g.vectors.T(), &pull)
	g.shrink(y.RawVector().Data)
	pull.MulVec(&g.vectors, &y)
	for p, k := range g.members {
		d.move(k, pull.AtVec(p)-d.set[k].x)
		d.set[k].x = pull.AtVec(p) + 0 // Not −0.
	}
	return violation * violation / floats.Max(g.values)
}

// shrink overwrites b with the x that minimises ½Σ valuesᵢxᵢ² − b·x + weight·‖x‖. That is
// xᵢ = r·bᵢ/(r·valuesᵢ + weight), where r = ‖x‖ comes from Newton's method, from below.
func (g *group) shrink(b []float64) {
	const maxSteps = 50
	r := 0.0
	for range maxSteps {
		square, slope := 0.0, 0.0
		for i, v := range g.values {
			share := b[i] / (r*max(0, v) + g.weight)
			square, slope = square+share*share, slope+share*share*max(0, v)/(r*max(0, v)+g.weight)
		}
		step := square * (math.Sqrt(square) - 1) / slope
		if !(step > cut.Epsilon*r) {
			break
		}
		r += step
	}
	for i, v := range g.values {
		b[i] *= r / (r*max(0, v) + g.weight)
	}
}
