package interior

import (
	"cmp"
	"math"

	"github.com/nonsmooth/nonsmooth/csgm/internal/kkt"
)

// Solver solves problems of one layout. Its exported fields are for reading, but for
// LightRegularisation.
type Solver struct {
	// Z is d, and then the product of each row with it.
	Z []float64
	// Gap is the sum of the products that vanish at the solution. Value is that of the
	// objective, without the proximal term and the constraints.
	Gap, Value float64
	// Length is the norm of d in the metric, and DualResidual that of the residual of
	// stationarity in its inverse.
	Length, DualResidual float64
	// Infeasibility is the norm of the steps that would mend each broken linear constraint.
	Infeasibility float64
	// Factorisations counts those so far.
	Factorisations int
	// LightRegularisation lets weights and multipliers grow very large, as they must for a thin
	// feasible set or for differences of a high order. It is slower, and makes dependent rows a risk.
	LightRegularisation bool

	system  *kkt.System
	problem *Problem
	parts   []part // The objective, and then the limits.
	t       float64
	sides   int
	longest float64 // The greatest Length since the products were worked out.
	coupled bool    // The primal and the dual step must be equally long.
	scale   float64 // The ratio of slopes to distances in the metric.
	pinned  []bool  // For each free variable, while a step is on a face.

	slopes, rhs     []float64 // For each row.
	residual, spare []float64 // For each variable.
}

// New returns a solver for a layout that fits. Its long work is cut short once yield is false.
func New(l *kkt.Layout, yield func() bool) *Solver {
	return &Solver{
		system: kkt.New(l, yield), Z: make([]float64, l.Rows), slopes: make([]float64, l.Rows), rhs: make([]float64, l.Rows),
		residual: make([]float64, l.N), spare: make([]float64, l.N),
	}
}

// SetMetric must be called before the first Load, and after the metric has changed.
func (s *Solver) SetMetric(metric []float64) { s.system.SetMetric(metric) }

// Load takes up a problem. Limits that have a Penalty count as part of its objective.
func (s *Solver) Load(p *Problem) Origin {
	s.problem, s.system.Fixed, s.coupled = p, p.Fixed, len(p.Objective.Quadratics)+len(p.Limits) > 0
	if len(s.parts) != 1+len(p.Limits) {
		s.parts = make([]part, 1+len(p.Limits))
	}
	objective := &s.parts[0]
	objective.load(s, &p.Objective, nil)
	o := objective.origin
	for k := range p.Limits {
		limit, own := &p.Limits[k], &s.parts[k+1]
		own.load(s, &limit.Part, limit)
		o.Outside += own.origin.Outside
		if limit.Room < 0 && limit.Penalty < math.Inf(1) {
			o.Base, o.Slope = o.Base-limit.Penalty*limit.Room, math.Hypot(o.Slope, limit.Penalty*own.origin.Slope)
		}
	}
	objective.origin.Slope, o.Outside = o.Slope, math.Sqrt(o.Outside)
	return o
}

// collect is that of the system, for slopes. The auxiliary variables of norms have none.
func (s *Solver) collect(y []float64) {
	s.system.Collect(y)
	for k := range s.parts {
		if s.parts[k].Part != nil {
			for _, n := range s.parts[k].Norms {
				y[n.Axis] = 0
			}
		}
	}
}

// Start begins at d = 0 with about the given gap, and with slacks as wide as steps of the
// given t would need. A start near the boundary creeps, and one far too wide costs little.
func (s *Solver) Start(gap, t float64) {
	clear(s.Z)
	s.t, s.sides, s.longest = t, 0, 0
	for k := range s.parts {
		s.sides += s.parts[k].bound.sides()
		for _, own := range s.parts[k].kinds {
			s.sides += own.sides()
		}
	}
	product, tops := gap/float64(max(1, s.sides)), false
	for k := range s.parts {
		p := &s.parts[k]
		if p.dLambda = 0; p.limit != nil {
			p.startLimit(gap, product)
		}
		for _, own := range p.kinds {
			own.start(product)
		}
		tops = tops || len(p.Maxima) > 0
	}
	if tops {
		s.system.Products(s.Z)
	}
	s.measure()
}

// room returns the slack that a constraint needs for steps of the present t.
func (s *Solver) room(row int, product float64) float64 {
	return math.Sqrt(product * s.t * s.system.Squares[row])
}

// T returns the step parameter.
func (s *Solver) T() float64 { return s.t }

// SetT changes the step parameter for the steps to come.
func (s *Solver) SetT(t float64) {
	for i, m := range s.problem.Metric {
		s.residual[i] += m * s.Z[i] * (1/t - 1/s.t)
	}
	s.t, s.DualResidual = t, s.system.DualNorm(s.residual)
}

// measure brings the exported fields, and the residual, up to date.
func (s *Solver) measure() {
	y, outside := s.slopes, 0.0
	clear(y)
	s.Gap, s.Value, s.Length = 0, 0, 0
	for k := range s.parts {
		p := &s.parts[k]
		s.Value += p.cost(s.Z, p.curved)
		p.addCosts(y, p.lambda)
		for _, own := range p.kinds {
			gap, square := own.measure(y)
			s.Gap, outside = s.Gap+gap, outside+square
		}
		if p.limit != nil {
			gap, _ := p.bound.measure(y)
			s.Gap, y[p.limit.Row] = s.Gap+gap, 0
		}
	}
	s.collect(y)
	copy(s.residual, y)
	for i, m := range s.problem.Metric {
		s.residual[i] += m * s.Z[i] / s.t
		s.Length += m * s.Z[i] * s.Z[i]
	}
	s.Length, s.DualResidual, s.Infeasibility = math.Sqrt(s.Length), s.system.DualNorm(s.residual), math.Sqrt(outside)
}

// cost returns what a part adds to the Value at z, and leaves Qd in curved.
func (p *part) cost(z, curved []float64) float64 {
	switch {
	case p.limit == nil:
		return p.valueAt(z, curved)
	case math.IsInf(p.limit.Penalty, 1):
		p.polynomial(z, curved)
		return 0
	}
	return p.limit.Penalty * (max(0, p.valueAt(z, curved)-p.limit.Room) - max(0, -p.limit.Room))
}

func (s *Solver) findScale() float64 {
	slope := s.parts[0].origin.Slope
	if slope == 0 {
		return 1 / s.t
	}
	return max(1/s.t, slope/cmp.Or(max(s.problem.Size, s.Length, s.Gap/slope), s.t*slope))
}

// Duals is the dual solution of a part, as if its λ were 1. It changes with each step.
type Duals struct{ part *part }

// Objective returns that of the objective.
func (s *Solver) Objective() Duals { return Duals{&s.parts[0]} }

// Limit returns that of a limit, and its multiplier.
func (s *Solver) Limit(k int) (Duals, float64) { return Duals{&s.parts[k+1]}, s.parts[k+1].lambda }

// Kink returns the slope of one of the part's Kinks, which is within its limits.
func (d Duals) Kink(i int) float64 { return d.part.kinks.slope(i) }

// Active reports whether the solution is on one of the part's Kinks.
func (d Duals) Active(i int) bool { return d.part.kinks.duals[i].active }

// Domain returns the slope of one of its Domains.
func (d Duals) Domain(i int) float64 { return d.part.domains.slope(i) }

// Cut returns the slope of one of its Cuts.
func (d Duals) Cut(i int) float64 { return d.part.maxima.slope(i) }

// Norm sets the slopes of the rows of one of its Norms.
func (d Duals) Norm(dst []float64, i int) {
	for k, y := range d.part.norms.states[i].q[1:] {
		dst[k] = y / d.part.lambda
	}
}
