package csgm

import (
	"cmp"
	"math"
)

// Sequences are the parameters of the published method. A zero or nil field
// takes the value given in its comment, which is the paper's choice for Shor's
// problem. Those values carry units, and seldom suit another problem.
//
// The paper's Theorem 1 says that the best value tends to the minimum if f is
// convex, the set {f ≤ μ} is bounded, all four sequences tend to 0 and the sum
// of Beta diverges. It does not cover bounds.
type Sequences struct {
	// Theta is θ in (0, 1), the share of the promised decrease that makes a
	// step a descent. The default is 0.3.
	Theta float64
	// Mu returns μ, given f(x⁰). The iterate moves to any trial whose value is
	// at most μ, which must be at least f(x⁰). The default is f(x⁰).
	Mu func(f0 float64) float64
	// Alpha returns α_s in (0, 1). After s earlier steps without descent since
	// the last distance restart, another sets λ = α_s β_m. The default is
	// 0.9^(s+1).
	Alpha func(s int) float64
	// Beta returns β_m > 0, the λ that follows the m-th distance restart; β₀ is
	// the first λ. The default is 0.02/(m+1).
	Beta func(m int) float64
	// Eta returns η_l > 0, given g0 = ‖g⁰‖. After l norm restarts, the next
	// comes when ‖p‖ ≤ η_l. The default is 0.4·g0·0.7^l.
	Eta func(l int, g0 float64) float64
	// Distance returns d_t > 0, given g0 = ‖g⁰‖. After t restarts of either
	// kind, a distance restart comes when the path since the last exceeds d_t.
	// The default is 0.8^t·g0/15.
	Distance func(t int, g0 float64) float64

	// Tolerance ends the run as converged at a norm restart where η and d are
	// both below Tolerance·min(1, ‖g⁰‖), provided that the aggregate describes
	// f at the iterate to the same relative accuracy. The default is 1e-8.
	Tolerance float64
	// MaxRestarts ends the run with adapter.RestartLimit after that many
	// restarts of either kind. The default is 50000.
	MaxRestarts int
}

// Paper returns the method as published, with the paper's parameters.
func Paper() *Method {
	s := Sequences{}.withDefaults()
	return &Method{Sequences: &s}
}

func (s Sequences) withDefaults() Sequences {
	s.Theta, s.Tolerance, s.MaxRestarts = cmp.Or(s.Theta, 0.3), cmp.Or(s.Tolerance, 1e-8), cmp.Or(s.MaxRestarts, 50_000)
	if s.Mu == nil {
		s.Mu = func(f0 float64) float64 { return f0 }
	}
	if s.Alpha == nil {
		s.Alpha = func(s int) float64 { return math.Pow(0.9, float64(s+1)) }
	}
	if s.Beta == nil {
		s.Beta = func(m int) float64 { return 0.02 / float64(m+1) }
	}
	if s.Eta == nil {
		s.Eta = func(l int, g0 float64) float64 { return 0.4 * g0 * math.Pow(0.7, float64(l)) }
	}
	if s.Distance == nil {
		s.Distance = func(t int, g0 float64) float64 { return math.Pow(0.8, float64(t)) * g0 / 15 }
	}
	return s
}
