package coordinate

import (
	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// The losses count for this share in the diagonal that scales the gradients. Under a ridge many
// eigenvalues are the ridge's own, and the whole diagonal would spread them (Hsia, Chiang and Lin, 2018).
const diagonalShare = 0.1

// newtonStep returns where conjugate gradients lead, straight on the rows of the table. That
// needs no copy of its columns. They are scaled as if every row had the mean curvature.
func (p *primal) newtonStep(curvature, enough float64) (y []float64) {
	a, d, n := p.a, &p.descent, len(p.variables)
	for v := range d.vectors {
		d.vectors[v] = vec.Sized(d.vectors[v], n)
	}
	y, residual, scales, direction, image := d.vectors[0], d.vectors[1], d.vectors[2], d.vectors[3], d.vectors[4]
	for j, square := range a.Squares() {
		c := &p.variables[j]
		y[j], residual[j], scales[j] = c.x, -c.violation(p.gradient[j]), 1/(diagonalShare*curvature*square+c.ridge+1/cut.Runaway)
	}
	square := floats.Dot(floats.MulTo(direction, residual, scales), residual)
	for ; square > enough*enough && d.spent < d.budget && d.yield(); d.spent += 2 * sparseCost * float64(a.Stored()) {
		for j := range image {
			image[j] = p.variables[j].ridge * direction[j]
		}
		a.Share(image, func(sums []float64, from, to int) {
			for i := from; i < to; i++ {
				index, values := a.Row(i)
				row := column{index, values}
				row.addTo(sums, p.curvatures[i]*row.dot(direction))
			}
		})
		length, before := square/floats.Dot(direction, image), square
		if !(length > 0 && vec.Finite(length)) {
			break
		}
		floats.AddScaled(y, length, direction)
		floats.AddScaled(residual, -length, image)
		square = floats.Dot(floats.MulTo(image, residual, scales), residual)
		floats.AddScaledTo(direction, image, square/before, direction)
	}
	return y
}
