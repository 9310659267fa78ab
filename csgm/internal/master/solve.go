package master

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	// pieceSlack is the share of the predicted decrease by which a piece may stay violated.
	pieceSlack = 0.01
	// For every so many active cuts, one more may enter in a round.
	batchShare = 8
	// A half-space with less than this share of its square outside the span of the
	// active cuts enters only as the first of a round.
	twinShare = 1e-8
	// maxEntries of one cut into one solution end the cycling that rounding can cause.
	maxEntries = 4
	// A half-space is met to this share of the step, or to the rounding in the sum.
	halfSpaceSlack, halfSpaceRounding = 1e-11, 1e-15
)

// Solve finds the weights for t, from those that the cuts have.
//
// Slopes may differ by a factor of 1e9 and still all but cancel. So each round
// starts from residuals computed afresh, which keeps rounding in the factor from
// adding up, and corrects Sum by the change in the weights, since summing it again
// would lose it in the rounding of its largest term.
func (p *Problem) Solve(t float64) {
	p.Start(t)
	for more := true; more; {
		more = p.Improve(t)
	}
}

// Start begins a solution that Improve carries on.
func (p *Problem) Start(t float64) {
	p.moved = p.moved[:0]
	for _, c := range p.Active {
		p.moved = append(p.moved, c.Weight)
	}
	for _, c := range p.Cuts {
		c.entries = 0
	}
	clear(p.Sum)
	p.combine(p.moved)
	p.price()
	p.admit(t)
	p.refined = false
}

// Improve does one round, and reports whether another would help.
func (p *Problem) Improve(t float64) bool {
	p.descend(t)
	p.price()
	if !p.goesOn() {
		return false
	}
	if p.admit(t) {
		return true
	}
	again := !p.refined && p.rough(t)
	p.refined = true
	return again
}

// rough reports whether rounding has left an active cut off its level.
func (p *Problem) rough(t float64) bool {
	for _, c := range p.Active {
		if p.violation(c, t, -1) > 0 || p.violation(c, t, 1) > 0 {
			return true
		}
	}
	return false
}

// price brings Square, Error and the cuts' Along up to date.
func (p *Problem) price() {
	cuts := p.Cuts
	p.values = vec.Sized(p.values, len(cuts))
	p.products(p.values, cuts, p.Sum)
	for j, c := range cuts {
		c.Along = p.values[j]
	}
	p.Square, p.Error = floats.Dot(p.Sum, p.Sum), 0
	for _, c := range p.Active {
		p.Error += c.Weight * c.Error
	}
}

// violation is positive if the step −t·Sum breaks the cut by more than it may.
func (p *Problem) violation(c *Cut, t, side float64) float64 {
	if c.Piece {
		level := p.Square + p.Error/t
		if by := side * (level - c.Error/t - c.Along); by > pieceSlack*math.Abs(level) {
			return by
		}
	} else if by := side * (-c.Error/t - c.Along); by > 0 {
		by /= math.Sqrt(c.square())
		if by > halfSpaceSlack*math.Sqrt(p.Square)+halfSpaceRounding*math.Sqrt(p.sigma2) {
			return by
		}
	}
	return 0
}

// admit lets the most violated cuts enter, half-spaces first, and reports whether
// there were any. Several enter at once, to spread the cost of pricing.
func (p *Problem) admit(t float64) bool {
	p.waiting = p.waiting[:0]
	level := t*p.Square + p.Error
	for _, c := range p.Cuts {
		if !c.active && c.entries < maxEntries && c.Error+t*c.Along < level*c.share() {
			c.urge = p.violation(c, t, 1)
			if c.urge > 0 {
				p.waiting = append(p.waiting, c)
			}
		}
	}
	if len(p.waiting) == 0 {
		return false
	}
	slices.SortFunc(p.waiting, func(a, b *Cut) int {
		if a.Piece != b.Piece {
			return cmp.Compare(a.share(), b.share())
		}
		return cmp.Compare(b.urge, a.urge)
	})
	room := min(len(p.waiting), 1+len(p.Active)/batchShare, p.factor.most-len(p.Active))
	for k, c := range p.waiting[:room] {
		independent := p.enter(c)
		if k > 0 && !c.Piece && independent < twinShare {
			// It may only repeat one that has just entered. If not, it will be violated still.
			p.Active, c.active = p.Active[:len(p.Active)-1], false
			p.factor.order--
			continue
		}
		c.entries++
		if !(independent > cut.LeastPivot) {
			break
		}
	}
	return room > 0
}

// descend takes Newton steps to the minimum over the active cuts, dropping each
// whose weight reaches 0 on the way.
func (p *Problem) descend(t float64) {
	m, level := len(p.Active), p.Square+p.Error/t
	p.residual, p.ones, p.moved, p.direction = vec.Sized(p.residual, m), vec.Sized(p.ones, m), vec.Sized(p.moved, m), vec.Sized(p.direction, m)
	for j, c := range p.Active {
		p.residual[j], p.ones[j], p.moved[j] = c.Error/t+c.Along-level*c.share(), c.share(), 0
	}
	p.factor.forward(p.residual)
	p.factor.forward(p.ones)
	for {
		m = len(p.Active)
		residual, ones, direction := p.residual[:m], p.ones[:m], p.direction[:m]
		floats.AddScaled(residual, -floats.Dot(ones, residual)/floats.Dot(ones, ones), ones)
		copy(direction, residual)
		p.factor.backward(direction)
		length, out := p.advance(direction)
		if out < 0 {
			break
		}
		floats.Scale(1-length, residual)
		p.Active[out].AddTo(p.Sum, p.moved[out])
		p.moved = slices.Delete(p.moved, out, out+1)
		p.leave(out)
	}
	p.combine(p.moved)
	p.Work += 2 * m * m
}

// advance moves the weights against a direction, for a length of 1 or until that
// of the cut out is 0.
func (p *Problem) advance(direction []float64) (length float64, out int) {
	length, out = 1, -1
	for j, c := range p.Active {
		if d := direction[j]; d > 0 && (c.Weight < length*d || c.Weight == 0 && d > direction[out]) {
			length, out = c.Weight/d, j
		}
	}
	total := 0.0
	for j, c := range p.Active {
		c.Weight = max(0, c.Weight-length*direction[j])
		p.moved[j] -= length * direction[j]
		total += c.Weight * c.share()
	}
	for _, c := range p.Active {
		c.Weight /= total
	}
	return length, out
}
