// Package interior solves a large and sparse master problem,
//
//	minimise  c·d + ½dᵀQd + ½Σ mᵢdᵢ²/t + Σ φ(a·d),
//
// by Mehrotra's predictor and corrector. Each φ is a [Kink] on a row a, which serves
// alike for a loss, a bound, an equation and a cut. The caller takes the steps one by
// one, and decides when it has enough.
package interior

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/internal/sum"
)

// Kink is φ(z) = max y·(z − At) − ½Softness·y² over Lower ≤ y ≤ Upper, for the product z
// of a row with d. With Lower = 0 and Upper = +Inf that is the constraint z ≤ At, and
// with both infinite and no Softness it is z = At. Lower must be below Upper.
type Kink struct {
	sum.Kink
	Row int
}

// hard reports whether the kink is a constraint.
func (k *Kink) hard() bool { return k.Softness == 0 && math.IsInf(k.Upper-k.Lower, 1) }

// Maximum is a run of kinks, a·d − top ≤ At with At ≥ 0, whose top is a variable with
// the cost 1. So the top is the maximum of some cuts.
type Maximum struct{ First, Count int }

// Problem is what changes from one solution to the next. The solver only reads it.
type Problem struct {
	Cost, Metric []float64
	Kinks        []Kink
	// Maxima has an entry for each of the last so many variables, which the proximal
	// term leaves out.
	Maxima []Maximum
	// Fixed lists variables that stay at 0.
	Fixed []int
	// Size is the norm, in the metric, of the point from which d is a step.
	Size float64
}

// dual is the state of a kink. Its y is above Lower by low and below Upper by high, and
// z − At − Softness·y = over − under at the solution, where over·high = under·low = 0.
// A side that is infinite has low or high +Inf, and under or over 0.
type dual struct {
	y, low, high, under, over float64

	perLow, perHigh   float64 // 1/low and 1/high.
	stiffness, offset float64 // dy = stiffness·(dz + offset)
	dy, dUnder, dOver float64
}

// Solver solves problems of one layout. Its exported fields are for reading, but for Thin.
type Solver struct {
	// Z is d, and then the product of each row with it.
	Z []float64
	// Gap is the sum of the products that vanish at the solution. Value is that of the
	// problem at d less that at 0, without the proximal term and the constraints.
	Gap, Value float64
	// Length is the norm of d in the metric, and Unsettled that of the residual of
	// stationarity in its inverse.
	Length, Unsettled float64
	// Broken is the norm of the steps that would mend each broken constraint.
	Broken float64
	// Steps counts factorisations.
	Steps int
	// Thin may be set for a feasible set so thin that its multipliers must grow very large.
	// The matrix is then shifted less, which lets them, but makes dependent rows a risk.
	Thin bool

	*system
	problem *Problem
	yield   func() bool
	t       float64
	duals   []dual
	sides   int     // That are finite.
	coupled bool    // The primal and the dual step must be equally long.
	base    float64 // The sum of the kinks at d = 0.
	spread  float64
	slope   float64 // The norm of a subgradient there.

	// For each row.
	reach, stiffness, push, dz, scratch []float64
	// For each variable, and for each node.
	residual, curved            []float64
	diagonal, rhs, step, better []float64
	remainder                   []float64
}

// New returns a solver for a layout that fits in memory. Its long work is cut short once
// yield is false.
func New(l *Layout, yield func() bool) *Solver {
	s := &Solver{system: newSystem(l), yield: yield, residual: make([]float64, l.n), curved: make([]float64, l.n)}
	for _, v := range []*[]float64{&s.Z, &s.reach, &s.stiffness, &s.push, &s.dz, &s.scratch} {
		*v = make([]float64, l.rows)
	}
	for _, v := range []*[]float64{&s.diagonal, &s.rhs, &s.step, &s.better, &s.remainder} {
		*v = make([]float64, len(s.diagonals))
	}
	return s
}

// Y returns the multiplier of a kink, which is within its limits.
func (s *Solver) Y(kink int) float64 {
	k, d := &s.problem.Kinks[kink], &s.duals[kink]
	switch {
	case d.low < d.high:
		return k.Lower + d.low
	case d.high < math.Inf(1):
		return k.Upper - d.high
	}
	return d.y
}

// SetMetric must be called before the first Load, and after the metric has changed.
func (s *Solver) SetMetric(metric []float64) { s.reaches(s.reach, metric) }

// Load takes up a problem. It returns the norm of a subgradient at d = 0, in the inverse
// of the metric, and that of the steps which would mend each broken constraint.
func (s *Solver) Load(p *Problem) (slope, outside float64) {
	s.problem, s.coupled, s.base, s.spread = p, s.q != nil, 0, 0
	s.duals = slices.Grow(s.duals[:0], len(p.Kinks))[:len(p.Kinks)]
	y := s.scratch
	clear(y[copy(y, p.Cost):])
	for i := range p.Kinks {
		k := &p.Kinks[i]
		s.coupled = s.coupled || k.Softness > 0
		if !k.hard() {
			f, slope := k.Eval(0)
			s.base, y[k.Row] = s.base+f, y[k.Row]+slope
			if k.Softness == 0 {
				s.spread += math.Abs(k.At) * (k.Upper - k.Lower)
			}
		} else if k.At < 0 && k.Upper > 0 || k.At > 0 && k.Lower < 0 {
			outside += k.At * k.At / s.reach[k.Row]
		}
	}
	for _, m := range p.Maxima {
		y[slices.MinFunc(p.Kinks[m.First:][:m.Count], func(a, b Kink) int { return cmp.Compare(a.At, b.At) }).Row]++
	}
	s.collect(y)
	s.slope = s.dualNorm(y)
	return s.slope, math.Sqrt(outside)
}

// dualNorm clears the fixed variables of a slope, and returns its norm.
func (s *Solver) dualNorm(slope []float64) (norm float64) {
	for _, i := range s.problem.Fixed {
		slope[i] = 0
	}
	for i, v := range slope[:s.n] {
		norm += v * v * s.reach[i]
	}
	return math.Sqrt(norm)
}

// Start begins at d = 0 with about the given gap, and with slacks as wide as steps of the
// given t would need. A start near the boundary jams, and one far too wide costs little.
func (s *Solver) Start(gap, t float64) {
	p := s.problem
	clear(s.Z)
	s.t, s.sides = t, 0
	for i := range p.Kinks {
		s.sides += finite(p.Kinks[i].Lower) + finite(p.Kinks[i].Upper)
	}
	product := gap / float64(max(1, s.sides))
	for i := range p.Kinks {
		k := &p.Kinks[i]
		s.duals[i] = centred(k, product, math.Sqrt(product*t*s.reach[k.Row]))
	}
	for j, m := range p.Maxima {
		top, total, duals := product*float64(m.Count), 0.0, s.duals[m.First:][:m.Count]
		s.Z[s.n-len(p.Maxima)+j] = top
		for i := range duals {
			duals[i].under = p.Kinks[m.First+i].At + top
			total += 1 / duals[i].under
		}
		for i := range duals {
			duals[i].y = 1 / duals[i].under / total
			duals[i].low = duals[i].y
		}
	}
	if len(p.Maxima) > 0 {
		s.products(s.Z)
	}
	s.measure()
}

func finite(v float64) int {
	if math.IsInf(v, 0) {
		return 0
	}
	return 1
}

// centred returns a state in which each side has the product. A constraint gets a slack
// of at least room.
func centred(k *Kink, product, room float64) dual {
	d := dual{low: math.Inf(1), high: math.Inf(1)}
	switch width := k.Upper - k.Lower; {
	case width < math.Inf(1):
		// The nearer limit solves product/near − product/(width − near) = |At|.
		ratio := math.Abs(k.At) * width / product
		near := width * 2 / (2 + ratio + math.Hypot(2, ratio))
		d.low, d.high = near, width-near
		if k.At < 0 {
			d.low, d.high = d.high, d.low
		}
		d.y = k.Lower + d.low
	case finite(k.Lower) == 1:
		d.low = product / max(math.Abs(k.At), room)
		d.y = k.Lower + d.low
	case finite(k.Upper) == 1:
		d.high = product / max(math.Abs(k.At), room)
		d.y = k.Upper - d.high
	}
	d.under, d.over = product/d.low, product/d.high
	return d
}

// Base returns the sum of the kinks at d = 0, constraints aside.
func (s *Solver) Base() float64 { return s.base }

// Spread returns what the kinks would add on the way from d = 0 to them, constraints aside.
// At a gap of that much, no multiplier is near a limit.
func (s *Solver) Spread() float64 { return s.spread }

// T returns the step parameter.
func (s *Solver) T() float64 { return s.t }

// SetT changes the step parameter for the steps to come.
func (s *Solver) SetT(t float64) {
	for i, m := range s.problem.Metric[:s.n-len(s.problem.Maxima)] {
		s.residual[i] += m * s.Z[i] * (1/t - 1/s.t)
	}
	s.t, s.Unsettled = t, s.dualNorm(s.residual)
}

// measure brings the exported fields, and the residual, up to date.
func (s *Solver) measure() {
	p, y, d := s.problem, s.scratch, s.Z[:s.n]
	clear(y[copy(y, p.Cost):])
	gap, broken := 0.0, 0.0
	for i := range p.Kinks {
		k, u := &p.Kinks[i], &s.duals[i]
		y[k.Row] += u.y
		if u.under > 0 {
			gap += u.under * u.low
		}
		if u.over > 0 {
			gap += u.over * u.high
		}
		if by := s.Z[k.Row] - k.At; k.hard() && (by > 0 && k.Upper > 0 || by < 0 && k.Lower < 0) {
			broken += by * by / s.reach[k.Row]
		}
	}
	s.collect(y)
	s.curve(s.curved, d)
	floats.AddTo(s.residual, y[:s.n], s.curved)
	s.Gap, s.Value, s.Length = gap, s.value(s.Z, s.curved), 0
	s.Broken = math.Sqrt(broken)
	free := s.n - len(p.Maxima)
	for i, m := range p.Metric[:free] {
		s.residual[i] += m * d[i] / s.t
		s.Length += m * d[i] * d[i]
	}
	s.Length, s.Unsettled = math.Sqrt(s.Length), s.dualNorm(s.residual)
}

// value returns the Value at z, given Q times its variables.
func (s *Solver) value(z, curved []float64) float64 {
	p, kinks := s.problem, 0.0
	for i := range p.Kinks {
		if k := &p.Kinks[i]; !k.hard() {
			f, _ := k.Eval(z[k.Row])
			kinks += f
		}
	}
	value := kinks - s.base + floats.Dot(p.Cost, z[:s.n]) + floats.Dot(curved, z[:s.n])/2
	for _, m := range p.Maxima { // A top is above its cuts until the end.
		excess := math.Inf(1)
		for _, k := range p.Kinks[m.First:][:m.Count] {
			excess = min(excess, k.At-z[k.Row])
		}
		value -= excess
	}
	return value
}
