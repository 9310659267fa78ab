package program

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
)

const (
	// StepShare is the share of its decrease to which a step is solved.
	StepShare = 0.03
	// WideGap is how many times wider than its natural size the first gap is made, where too
	// narrow a one would leave the solver creeping along a constraint.
	WideGap = 1e3
	// Mendable is the share of its terms by which a point may break a row and still be mended.
	Mendable = 1e-6
	// cancelled is the share of a variable below which what a step leaves of it may be noise.
	cancelled = 1e-9
)

// Size is that of the solver's step or, if that is larger, of the point that it starts from.
func (p *Program) Size() float64 { return max(p.Solver.Length, p.Problem.Size) }

// NearlyFeasible reports whether the step breaks the rows by so little that it can be mended.
func (p *Program) NearlyFeasible() bool { return p.Solver.Infeasibility <= Mendable*p.Size() }

// Lighten is for an attempt that has failed only just outside the rows, or for lack of digits.
// It then lightens the regularisation, and reports that another is worth making.
func (p *Program) Lighten() bool {
	s := p.Solver
	if s.LightRegularisation || s.Infeasibility == 0 && !p.Layout.CanRotate() || !p.NearlyFeasible() {
		return false
	}
	s.LightRegularisation = true
	return true
}

// Point sets y to where the solver's step d leads from x, within the box, and returns by what
// share y breaks a constraint at worst. A variable that d takes to a bound is put exactly on it.
func (p *Program) Point(y, x, d []float64) (excess float64) {
	p.place(y, x, d)
	return p.excess(y, x)
}

// FacePoint is Point for the step to a face.
func (p *Program) FacePoint(y, x, d []float64) (excess float64) {
	p.place(y, x, d)
	p.constraints.pin(y, &p.Problem, p.Solver.Objective())
	return p.excess(y, x)
}

func (p *Program) place(y, x, d []float64) {
	d = p.basis.Step(d[:len(x)])
	floats.AddTo(y, x, d)
	for i, lower := range p.set.Box.Lower {
		if upper := p.set.Box.Upper[i]; y[i] < lower || d[i] == lower-x[i] {
			y[i] = lower
		} else if y[i] > upper || d[i] == upper-x[i] {
			y[i] = upper
		}
	}
}

func (p *Program) excess(y, x []float64) float64 {
	excess := p.set.Excess(y)
	if excess > feasible.Tolerance && p.zeroCancelled(y, x) {
		if zeroed := p.set.Excess(p.zeroed); zeroed <= feasible.Tolerance {
			copy(y, p.zeroed)
			return zeroed
		}
	}
	return excess
}

// zeroCancelled sets zeroed to y with its cancelled variables at 0, and reports whether there
// are any. At the tip of a cone a row's terms are all noise, so no accuracy would meet it otherwise.
func (p *Program) zeroCancelled(y, x []float64) (found bool) {
	p.zeroed = append(p.zeroed[:0], y...)
	for i, v := range y {
		if lower, upper := p.set.Bounds(i); v != 0 && math.Abs(v) <= cancelled*math.Abs(x[i]) && lower <= 0 && 0 <= upper {
			p.zeroed[i], found = 0, true
		}
	}
	return found
}

// Progress tells when the steps of a solver have stopped gaining.
type Progress struct {
	best        [3]float64
	steps, idle int
}

const (
	// A solver takes at most maxSteps, and at most maxIdleSteps in a row that bring no
	// measure below idleFactor times its best.
	maxSteps, maxIdleSteps, idleFactor = 300, 10, 0.9
)

// GoesOn is told up to three measures that should vanish, after each step.
func (p *Progress) GoesOn(measures ...float64) bool {
	p.steps, p.idle = p.steps+1, p.idle+1
	for k, v := range measures {
		if p.steps <= 2 || v < idleFactor*p.best[k] {
			p.best[k], p.idle = v, 0
		}
	}
	return p.steps <= maxSteps && p.idle <= maxIdleSteps
}
