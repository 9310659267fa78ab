// Package master solves the master problem of a bundle method: over weights
// w ≥ 0 of which those of the pieces add up to 1,
//
//	minimise ½t‖Σwa‖² + Σwe.
//
// Each cut is a piece of a function or a half-space, with a slope a and an error
// or slack e. The problem changes little from one solution to the next, so an
// active set starts from the last weights, with a Cholesky factor of AAᵀ + σ²uuᵀ
// over the cuts that have weight. There u is 1 for a piece and 0 for a half-space.
package master

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/internal/kernel"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	// spareRows is how many dependent cuts may have weight at once.
	spareRows = 8
	// A factor is computed afresh after this many downdates, or after a third as
	// many as it has rows, when that costs no more than they did.
	maxAge = 150
	// cutWork is what handling a cut costs, in multiplications.
	cutWork = 50
	// leastLeft is the least share of itself that a downdate leaves the factor.
	leastLeft = 1e-6
	// yieldWork is the multiplications between two calls of Yield: under a millisecond.
	yieldWork = 1 << 20
)

// Cut is a piece or a half-space. Its owner may change Error at any time, and
// the rest only while it is not active.
type Cut struct {
	// The slope is Sign·Image or, if Image is nil, Sign times the unit vector of
	// the given Axis.
	Image []float64
	Axis  int
	Sign  float64
	Piece bool
	Error float64

	// Weight is the solution, and Along the product of the slope with the sum.
	Weight, Along float64

	active  bool
	entries int
	urge    float64 // How much it wants to enter.
}

// Active reports whether the cut is in the factor, as all with weight are.
func (c *Cut) Active() bool { return c.active }

// share is the cut's entry of u.
func (c *Cut) share() float64 {
	if c.Piece {
		return 1
	}
	return 0
}

func (c *Cut) square() float64 {
	if c.Image == nil {
		return 1
	}
	return floats.Dot(c.Image, c.Image)
}

// Problem is a set of cuts with their weights. Its fields are for reading.
type Problem struct {
	Cuts, Active []*Cut
	// Sum is Σwa, Square its squared norm and Error Σwe, as Solve left them.
	Sum           []float64
	Square, Error float64
	// Work counts multiplications, roughly.
	Work int
	// Yield, if not nil, is called during long work. Once it is false that work is cut
	// short, and leaves weights that are valid but not the best.
	Yield func() bool

	yieldAt int
	factor  factor
	sigma2  float64
	age     int
	refined bool

	// Working memory.
	rows             [][]float64
	values, shares   []float64
	residual, ones   []float64
	direction, moved []float64
	waiting          []*Cut
}

// New returns a problem with no cuts, for slopes of the given length.
func New(length int) *Problem {
	const few = 32 // Enough for a small problem, whose time would go on growing these.
	lists := make([]*Cut, 3*few)
	return &Problem{
		Cuts: lists[:0:few], Active: lists[few : few : 2*few], waiting: lists[2*few : 2*few], rows: make([][]float64, 0, few),
		Sum: make([]float64, length), factor: factor{most: length + 1 + spareRows},
	}
}

// Add adds a cut with no weight.
func (p *Problem) Add(c *Cut) {
	c.Weight, c.active = 0, false
	p.Cuts = append(p.Cuts, c)
}

// Load makes these the cuts, with the weights that they have.
func (p *Problem) Load(cuts []Cut) {
	p.Cuts, p.Active = p.Cuts[:0], p.Active[:0]
	for k := range cuts {
		c := &cuts[k]
		p.Cuts, c.active = append(p.Cuts, c), false
		if c.Weight > 0 {
			p.Active = append(p.Active, c)
		}
	}
	p.Refactor()
}

// Remove takes a cut away. If it has weight, that must be given to another.
func (p *Problem) Remove(c *Cut) {
	p.withdraw(c)
	k := slices.Index(p.Cuts, c)
	p.Cuts = slices.Delete(p.Cuts, k, k+1)
}

// Clear takes every cut away.
func (p *Problem) Clear() {
	p.withdrawAll()
	p.Cuts = p.Cuts[:0]
}

// Begin puts all the weight on one piece.
func (p *Problem) Begin(c *Cut) {
	p.withdrawAll()
	c.Weight, p.Active = 1, append(p.Active, c)
	p.Refactor()
}

func (p *Problem) withdrawAll() {
	for _, c := range p.Active {
		c.Weight, c.active = 0, false
	}
	p.Active, p.factor.order = p.Active[:0], 0
}

// withdraw takes a cut's weight away, so that its slope may change.
func (p *Problem) withdraw(c *Cut) {
	if c.active {
		p.residual, p.ones = vec.Sized(p.residual, len(p.Active)), vec.Sized(p.ones, len(p.Active))
		p.leave(slices.Index(p.Active, c))
	}
}

// Refactor computes the factor afresh, as it must be after active slopes change.
func (p *Problem) Refactor() {
	active := p.Active
	p.Active, p.factor.order, p.age, p.sigma2 = active[:0], 0, 0, 0
	for _, c := range active {
		if c.Piece {
			p.sigma2 += c.Weight * c.square()
		}
	}
	if !(p.sigma2 > 0) {
		p.sigma2 = 1
	}
	for _, c := range active {
		p.enter(c)
		if !p.goesOn() {
			p.Active = active
			p.Begin(active[slices.IndexFunc(active, func(c *Cut) bool { return c.Piece })])
			return
		}
	}
}

// goesOn calls Yield if enough work has been done since the last time.
func (p *Problem) goesOn() bool {
	if p.Yield == nil || p.yieldAt-yieldWork <= p.Work && p.Work < p.yieldAt || len(p.Active) == 1 {
		return true
	}
	if !p.Yield() {
		return false
	}
	p.yieldAt = p.Work + yieldWork
	return true
}

// Dilate maps the Image of every cut to a − ρξ(ξ·a), for a unit vector ξ. No two
// cuts may share an Image, and none may be without.
func (p *Problem) Dilate(rho float64, axis []float64) {
	rows := p.rows[:0]
	for _, c := range p.Cuts {
		rows = append(rows, c.Image)
	}
	p.rows, p.values, p.shares = rows, vec.Sized(p.values, len(rows)), vec.Sized(p.shares, len(rows))
	kernel.Dilate(p.values, p.shares, rows, rho, axis, axis)
	p.age++
	if p.age > min(len(p.Active)/3, maxAge) {
		p.Refactor()
		return
	}
	for j, c := range p.Cuts {
		c.urge = c.Sign * p.shares[j]
	}
	z, scale := p.values[:len(p.Active)], math.Sqrt(rho*(2-rho))
	for j, c := range p.Active {
		z[j] = scale * c.urge
	}
	if !p.factor.downdate(z, leastLeft) {
		p.Refactor()
	}
}

// enter adds a cut to the factor, and returns the share of its square that is
// independent of the others.
func (p *Problem) enter(c *Cut) float64 {
	p.direction = vec.Sized(p.direction, len(p.Active))
	column := p.direction
	if c.Image != nil {
		p.products(column, p.Active, c.Image)
	} else {
		for j, o := range p.Active {
			column[j] = 0
			if o.Image != nil {
				column[j] = o.Sign * o.Image[c.Axis]
			} else if o.Axis == c.Axis {
				column[j] = o.Sign
			}
		}
	}
	for j, o := range p.Active {
		column[j] = c.Sign*column[j] + p.sigma2*c.share()*o.share()
	}
	p.Active, c.active = append(p.Active, c), true
	p.Work += len(column) * len(column) / 2
	return p.factor.extend(column, c.square()+p.sigma2*c.share())
}

func (p *Problem) leave(k int) {
	p.Active[k].Weight, p.Active[k].active = 0, false
	p.Active = slices.Delete(p.Active, k, k+1)
	p.factor.remove(k, p.residual, p.ones)
	p.Work += len(p.Active) * len(p.Active)
}

// products sets dst to the products of the slopes with v.
func (p *Problem) products(dst []float64, cuts []*Cut, v []float64) {
	rows := p.rows[:0]
	for _, c := range cuts {
		if c.Image != nil {
			rows = append(rows, c.Image)
		}
	}
	p.rows, p.Work = rows, p.Work+len(rows)*len(v)+cutWork*len(cuts)
	kernel.Dots(dst, rows, v)
	k := len(rows)
	for j, c := range slices.Backward(cuts) {
		if c.Image == nil {
			dst[j] = c.Sign * v[c.Axis]
		} else {
			k--
			dst[j] = c.Sign * dst[k]
		}
	}
}

// combine adds the active slopes, with the given weights, to Sum.
func (p *Problem) combine(weights []float64) {
	rows, factors := p.rows[:0], p.shares[:0]
	for j, c := range p.Active {
		if c.Image == nil {
			p.Sum[c.Axis] += c.Sign * weights[j]
		} else {
			rows, factors = append(rows, c.Image), append(factors, c.Sign*weights[j])
		}
	}
	p.rows, p.shares, p.Work = rows, factors, p.Work+len(rows)*len(p.Sum)
	kernel.Combine(p.Sum, rows, factors)
}

// AddTo adds a multiple of the cut's slope to dst.
func (c *Cut) AddTo(dst []float64, weight float64) {
	if c.Image == nil {
		dst[c.Axis] += c.Sign * weight
	} else if weight != 0 {
		floats.AddScaled(dst, c.Sign*weight, c.Image)
	}
}

// Turn sets dst to the slope of c less the weighted sum of the pieces.
func (p *Problem) Turn(dst []float64, c *Cut) {
	floats.ScaleTo(dst, -1, p.Sum)
	rows, factors := p.rows[:0], p.shares[:0]
	rows, factors = append(rows, c.Image), append(factors, c.Sign)
	for _, o := range p.Active {
		if !o.Piece {
			rows, factors = append(rows, o.Image), append(factors, o.Sign*o.Weight)
		}
	}
	p.rows, p.shares = rows, factors
	kernel.Combine(dst, rows, factors)
}

// Merge moves the cut a by a share towards b, and gives it both their weights.
func (p *Problem) Merge(a, b *Cut, share float64) {
	weight := a.Weight + b.Weight
	p.withdraw(b)
	p.withdraw(a)
	vec.Mix(a.Image, share, b.Image)
	a.Error = (1-share)*a.Error + share*b.Error
	p.enter(a)
	a.Weight = weight
}
