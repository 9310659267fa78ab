// Package interior solves a large and sparse master problem,
//
//	minimise  f(d) + ½Σ mᵢdᵢ²/t   subject to  gₖ(d) ≤ roomₖ,
//
// where f and each gₖ is a [Part]: c·d + ½dᵀQd + Σ φ(a·d), for functions φ of one row or of a
// group of rows. A bound or a linear constraint is a φ too.
//
// Each φ is a maximum over a set of slopes, φ(z) = max y·z − h(y). The slopes y are the dual
// variables, and the method is Mehrotra's predictor and corrector on the conditions
//
//	c + Qd + md/t + Σ y·a = 0,   z − h′(y) ∈ the normal cone of the set at y
//
// (Nocedal and Wright, "Numerical Optimization", chapters 14 and 16.6). Within a limit the set
// and h are scaled by its multiplier λ. Every kind of φ gives its Newton step in one form,
//
//	dy = θ(dz + offset) + mean·dλ,   new value of φ = known + mean·(dz + offset) − variance·dλ,
//
// so a row adds θaaᵀ to the matrix, and a limit is one more row, Σ mean·a.
//
// The caller takes the steps one by one, and decides when it has enough.
package interior

import (
	"math"

	"github.com/nonsmooth/nonsmooth/csgm/internal/kkt"
	"github.com/nonsmooth/nonsmooth/internal/sum"
)

// Problem is what changes from one solution to the next. The solver only reads it.
type Problem struct {
	Objective Part
	Limits    []Limit
	// Metric has the m of each free variable. After those come the auxiliary variables of
	// maxima and norms.
	Metric []float64
	// Fixed lists variables that stay at 0.
	Fixed []int
	// Size is the norm, in the metric, of the point from which d is a step.
	Size float64
}

// Part is a convex function of d, less its value at 0.
type Part struct {
	// Cost has an entry for each free variable.
	Cost       []float64
	Quadratics []Quadratic
	// Kinks are functions of one row, and Domains those of them that have a domain.
	Kinks, Domains []Kink
	// Cuts are the rows of the Maxima, in turn, and Places the At of the rows of the Norms.
	Maxima []Maximum
	Cuts   []Kink
	Norms  []Norm
	Places []float64
}

// Reset empties the part, for so many free variables.
func (p *Part) Reset(free int) {
	p.Cost = append(p.Cost[:0], make([]float64, free)...)
	*p = Part{p.Cost, p.Quadratics[:0], p.Kinks[:0], p.Domains[:0], p.Maxima[:0], p.Cuts[:0], p.Norms[:0], p.Places[:0]}
}

// Limit is the constraint that a Part is at most Room.
type Limit struct {
	Part
	Room float64
	// Penalty is +Inf, or is what a unit beyond the room costs if the limit is no constraint.
	Penalty float64
	// Row is a hard row of the layout, whose entries are the Gradient: one for each variable.
	// The solver writes them.
	Row      int
	Gradient []float64
}

// Quadratic is ½Weight·dᵀAd for a matrix of the layout.
type Quadratic struct {
	*kkt.Quadratic
	Weight float64
}

// Kink is a function of the product of a row with d. With Lower = 0 and Upper = +Inf a sharp
// one is the constraint z ≤ At, and with both infinite it is z = At. Lower must be below Upper.
type Kink struct {
	sum.Kink
	Row int
}

// hard reports whether the kink is a constraint.
func (k *Kink) hard() bool { return k.Upper-k.Lower > math.MaxFloat64 && k.Sharp() }

// Maximum is Weight times the largest z − At of Count cuts or, if it is Soft, their
// log-sum-exp. It must be 0 at d = 0. Their rows are a run whose auxiliary variable is Top.
type Maximum struct {
	Count, Top int
	Weight     float64
	Soft       bool
}

// AddMaximum adds a maximum on the rows from the given one on, with these values of At.
func (p *Part) AddMaximum(m Maximum, row int, places []float64) {
	k := sum.Kink{Upper: math.Inf(1)}
	if m.Count = len(places); m.Soft {
		k.Curve, k.Scale = sum.Exponential, m.Weight
	}
	for i, at := range places {
		k.At = at
		p.Cuts = append(p.Cuts, Kink{k, row + i})
	}
	p.Maxima = append(p.Maxima, m)
}

// Norm is Weight·‖z − At‖ for Count rows from Row on: a run whose auxiliary variable is Axis.
type Norm struct {
	Row, Count, Axis int
	Weight           float64
	// Zero, if not nil, has the values of variables at which the norm is 0.
	Zero []Pin
}

// Pin is a value of one variable.
type Pin struct {
	Variable int
	At       float64
}
