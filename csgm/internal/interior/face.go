package interior

import (
	"iter"
	"math"
	"slices"

	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	// faceRounds bounds the faces that are tried, each of which takes a factorisation.
	faceRounds = 3
	// A reaction may pass the end of its interval by this share of the problem's slope.
	reactionShare = 1e-12
)

// Face is the solution with some variables exactly on their kinks.
type Face struct {
	// D is valid until the next face is asked for, and Value is the objective's there.
	D     []float64
	Value float64
	// Optimal is set if the kinks can hold all of those variables.
	Optimal bool
}

// pin is a variable on its kinks.
type pin struct {
	at float64
	// down and up are how far their slopes can fall and rise.
	down, up float64
}

// Faces puts the variables on their active kinks, where an interior point leaves them a
// little to one side, and moves the others by a Newton step that keeps every other product
// as it is. It then lets go of those that their kinks cannot hold, pins those that have left
// their bounds, and tries again. It yields nothing if no kink of a variable is active.
func (s *Solver) Faces() iter.Seq[Face] {
	return func(yield func(Face) bool) {
		pins, steps, z := s.pins(), make([]float64, s.system.N), s.Z
		defer func() { s.pinned, s.system.Fixed = nil, s.problem.Fixed }()
		for range faceRounds {
			fixed := slices.Clone(s.problem.Fixed)
			for i, isPinned := range s.pinned {
				if isPinned {
					fixed, steps[i] = append(fixed, i), pins[i].at-s.Z[i]
				}
			}
			if s.system.Fixed = fixed; len(fixed) == len(s.problem.Fixed) || !s.factorise() {
				return
			}
			s.Z = slices.Clone(z)
			s.system.Products(s.Z) // Those that the steps have added up have drifted.
			s.aim(target{kept: 1})
			s.Z = z
			s.system.SolveFrom(s.rhs, steps)
			face, held := s.face(pins)
			if !vec.InRange(face.D) || !yield(face) || held {
				return
			}
		}
	}
}

// pins sets pinned, and returns the pin of each free variable.
func (s *Solver) pins() []pin {
	pins := make([]pin, len(s.problem.Metric))
	s.pinned = make([]bool, len(pins))
	for k := range s.parts {
		p := &s.parts[k]
		for j := range p.Kinks {
			if kink, d := &p.Kinks[j], &p.kinks.duals[j]; kink.Row < len(pins) && kink.Sharp() && d.active {
				own := &pins[kink.Row]
				s.pinned[kink.Row], *own = true, pin{kink.At, own.down + d.lower.slack, own.up + d.upper.slack}
			}
		}
		for j, n := range p.Norms {
			for _, zero := range n.Zero {
				if p.norms.states[j].active { // Its value decides whether that face is taken.
					s.pinned[zero.Variable], pins[zero.Variable] = true, pin{zero.At, math.Inf(1), math.Inf(1)}
				}
			}
		}
	}
	for _, i := range s.problem.Fixed {
		s.pinned[i] = false
	}
	return pins
}

// face completes the solution on a face, and lets go of the pins that fail. It reports
// whether none did.
func (s *Solver) face(pins []pin) (face Face, held bool) {
	z, held := s.slopes, true
	for i := range s.system.N {
		z[i] = s.Z[i] + s.system.Step[i]
	}
	for k := len(s.problem.Fixed); k < len(s.system.Fixed); k++ {
		i, reaction := s.system.Fixed[k], s.system.Reactions[k]
		z[i] = pins[i].at
		if slack := reactionShare * s.parts[0].origin.Slope * math.Sqrt(s.problem.Metric[i]); reaction > pins[i].up+slack || -reaction > pins[i].down+slack {
			s.pinned[i], held = false, false
		}
	}
	if s.pinOutside(pins, z) {
		return Face{z[:s.system.N], math.Inf(1), false}, false
	}
	for k := range s.parts {
		for _, n := range s.parts[k].Norms {
			z[n.Axis] = 0
		}
	}
	s.system.Products(z)
	value, curved := 0.0, make([]float64, len(s.problem.Metric))
	for k := range s.parts {
		value += s.parts[k].cost(z, curved)
	}
	// The reactions of a linear problem are not unique where it is degenerate, but its value tells.
	return Face{z[:s.system.N], value, held || !s.coupled && value <= s.Value}, held
}

// pinOutside pins the free variables that z has outside their bounds, and reports whether there
// are any. The value there would count a gain that no feasible point has.
func (s *Solver) pinOutside(pins []pin, z []float64) (found bool) {
	p, rounding := &s.parts[0], reactionShare*max(s.Length, s.problem.Size)
	for j := range p.Kinks {
		kink, d := &p.Kinks[j], &p.kinks.duals[j]
		if i := kink.Row; i < len(pins) && kink.hard() {
			beyond := (z[i] - kink.At) * math.Sqrt(s.problem.Metric[i])
			if beyond > rounding && math.IsInf(kink.Upper, 1) || beyond < -rounding && math.IsInf(kink.Lower, -1) {
				s.pinned[i], pins[i], found = true, pin{kink.At, d.lower.slack, d.upper.slack}, true
			}
		}
	}
	return found
}
