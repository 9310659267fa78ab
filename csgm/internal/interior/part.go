package interior

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/internal/sum"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// kind is all the functions of one kind within a part, with their dual variables.
type kind interface {
	// load adds a subgradient at d = 0 to the slopes of the rows.
	load(slopes []float64) Origin
	// sides counts the products of a slack and a multiplier that vanish at the solution.
	sides() int
	// start gives each of those about this value.
	start(product float64)
	// measure adds y to the slopes of the rows. It returns the sum of the products, and the
	// squared distance from the constraints.
	measure(slopes []float64) (gap, outside float64)
	// value returns that of the functions, constraints aside.
	value(z []float64) float64

	// linearise adds θ to the weights of the rows. Within a limit it adds to the part's means and variance.
	linearise()
	// aim adds θ·offset to the right-hand side of the rows, and within a limit adds to what is known.
	aim(t target)
	// direct completes the direction from the Step of the rows.
	direct(r *ratios)
	move(primal, dual float64)
}

// target is what a direction aims at: on each side the product, less a share of the
// second-order term of the last direction, plus a share of the product that the side has.
type target struct{ product, second, kept float64 }

// ratios describe a direction.
type ratios struct {
	// primal and dual are the inverses of the longest steps that stay inside.
	primal, dual float64
	// The gap changes by these times the primal length, the dual one, and their product.
	byPrimal, byDual, byBoth float64
}

// Origin describes a problem at d = 0.
type Origin struct {
	// Base is the sum of its kinks and norms, and Spread what they would add on the way to
	// their kinks. At a gap of that much, no multiplier is near a limit.
	Base, Spread float64
	// Slope is the norm of a subgradient, in the inverse of the metric. Outside is that of the
	// steps which would mend each broken constraint, and within the package its square.
	Slope, Outside float64
}

// part is a Part with the state of its kinds.
type part struct {
	*Part
	*Solver
	kinks   intervals
	maxima  maxima
	domains domains
	norms   cones
	kinds   []kind
	origin  Origin
	curved  []float64 // Qd.

	// λ is 1 for the objective. The other fields are for a limit.
	lambda, dLambda float64
	limit           *Limit
	bound           intervals // Its one kink has λ as its slope.
	means           []float64 // For each row.
	variance, known float64
}

// load takes up a Part, which is that of the limit if that is not nil.
func (p *part) load(s *Solver, source *Part, limit *Limit) {
	p.Part, p.Solver, p.limit, p.lambda, p.dLambda, p.origin = source, s, limit, 1, 0, Origin{}
	p.kinks.attach(p, source.Kinks)
	p.maxima.attach(p, source.Cuts)
	p.domains.part, p.norms.part = p, p
	p.kinds = append(p.kinds[:0], &p.kinks, &p.maxima, &p.domains, &p.norms)
	p.curved = vec.Sized(p.curved, len(p.Cost))
	clear(p.curved)
	slopes := p.costs(s.slopes)
	for _, k := range p.kinds {
		o := k.load(slopes)
		p.origin.Base, p.origin.Spread, p.origin.Outside = p.origin.Base+o.Base, p.origin.Spread+o.Spread, p.origin.Outside+o.Outside
	}
	p.collect(slopes)
	if p.origin.Slope = s.system.DualNorm(slopes); len(p.Domains) > 0 && (p.origin.Slope == 0 || limit != nil) {
		clear(slopes[s.system.N:])
		p.domains.addSlopes(slopes)
		p.collect(slopes)
		p.origin.Slope = s.system.DualNorm(slopes)
	}
	if limit == nil {
		return
	}
	if limit.Room < 0 && p.origin.Slope > 0 && math.IsInf(limit.Penalty, 1) {
		distance := limit.Room / p.origin.Slope
		p.origin.Outside += distance * distance
	}
	p.means = vec.Sized(p.means, len(s.Z))
	p.bound.attach(&s.parts[0], append(p.bound.kinks[:0], Kink{sum.Kink{At: limit.Room, Upper: limit.Penalty}, limit.Row}))
}

// costs sets y to the gradient of the linear and quadratic part, and to 0 for the rows.
func (p *part) costs(y []float64) []float64 {
	clear(y)
	p.addCosts(y, 1)
	return y
}

func (p *part) addCosts(y []float64, weight float64) {
	floats.AddScaled(y[:len(p.Cost)], weight, p.Cost)
	floats.AddScaled(y[:len(p.Cost)], weight, p.curved)
	for _, m := range p.Maxima {
		y[m.Top] += weight * m.Weight
	}
}

// polynomial returns c·d + ½dᵀQd at z, and leaves Qd in curved.
func (p *part) polynomial(z, curved []float64) float64 {
	d := z[:len(p.Cost)]
	if len(p.Quadratics) == 0 {
		return floats.Dot(p.Cost, d)
	}
	clear(curved)
	for _, q := range p.Quadratics {
		q.A.Mul(p.spare, d)
		floats.AddScaled(curved, q.Weight, p.spare[:len(d)])
	}
	return floats.Dot(p.Cost, d) + floats.Dot(curved, d)/2
}

// valueAt returns the value of the part at z, and leaves Qd in curved.
func (p *part) valueAt(z, curved []float64) float64 {
	value := -p.origin.Base
	for _, k := range p.kinds {
		value += k.value(z)
	}
	return value + p.polynomial(z, curved)
}

// startLimit gives λ a value at which the limit has a share of the gap that is far above its due.
// From a small one the method would creep along the boundary.
func (p *part) startLimit(gap, product float64) {
	size := max(math.Abs(p.limit.Room), math.Abs(p.origin.Base), p.origin.Spread, p.origin.Slope*p.problem.Size)
	if size == 0 {
		size = math.Sqrt(gap*p.t) * max(p.origin.Slope, 1)
	}
	p.lambda = min(limitShare*gap/size, p.limit.Penalty/2)
	d := &p.bound.duals[0]
	*d = dual{y: p.lambda, lower: side{slack: p.lambda}, upper: side{slack: p.limit.Penalty - p.lambda}}
	d.lower.multiplier, d.upper.multiplier = product/d.lower.slack, product/d.upper.slack
}

// limitShare is that share.
const limitShare = 0.1

// linearise is that of the kinds. A limit's own row is then a kink whose softness is the variance.
func (p *part) linearise() {
	for _, q := range p.Quadratics {
		q.Scale = p.lambda * q.Weight
	}
	if p.variance = 0; p.limit != nil {
		p.costs(p.means)
	}
	for _, k := range p.kinds {
		k.linearise()
	}
	if p.limit == nil {
		return
	}
	gradient := p.slopes
	copy(gradient, p.means)
	p.collect(gradient)
	copy(p.limit.Gradient, gradient)
	p.system.Squares[p.limit.Row] = max(math.Pow(p.system.DualNorm(gradient), 2), tiniest)
	k := &p.bound.kinks[0]
	k.Softness, k.At = p.variance, p.limit.Room-p.variance*p.lambda
	p.bound.linearise()
}

func (p *part) aim(t target) {
	p.known = 0
	for _, k := range p.kinds {
		k.aim(t)
	}
	if p.limit != nil {
		d := p.Z[:len(p.Cost)]
		p.Z[p.limit.Row] = p.known - p.origin.Base + floats.Dot(p.Cost, d) + floats.Dot(p.curved, d)/2
		p.bound.aim(t)
	}
}

func (p *part) direct(r *ratios) {
	if p.limit != nil {
		p.bound.direct(r)
		p.dLambda = p.bound.duals[0].dy
	}
	for _, k := range p.kinds {
		k.direct(r)
	}
}

func (p *part) move(primal, dual float64) {
	if p.limit != nil {
		p.bound.move(primal, dual)
		p.lambda = p.bound.duals[0].lower.slack
	}
	for _, k := range p.kinds {
		k.move(primal, dual)
	}
}
