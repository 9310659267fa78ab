package interior

import (
	"iter"
	"math"
	"slices"

	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// cones is the kind whose slopes lie in a ball: norms. Both p = (top, At − z) and
// q = (λ·Weight, y) are in the second-order cone, and p·q = 0 at the solution. The step is
// in the scaling W of Nesterov and Todd, for which Wq = W⁻¹p (Vandenberghe, "The CVXOPT
// linear and quadratic cone program solvers", 2010):
//
//	W = η [o₀ oᵀ; o I + ooᵀ/(1 + o₀)],   θ = (I − 2ooᵀ/(1 + 2‖o‖²))/η².
//
// The outer product comes from the run's auxiliary variable, with the couplings o and a weight
// of θ/2. A cone counts as one side for each row, which halves the steps for a wide one.
type cones struct {
	*part
	states []cone
	memory []float64
	work   [3][]float64
}

// cone has vectors of one entry more than the norm has rows.
type cone struct {
	p, q, dp, dq []float64
	o, scaled    []float64 // The second is Wq.
	rhs          []float64 // Of dp + W²dq.
	eta, stretch float64   // η, and 1 + 2‖o‖².
	active       bool      // As in dual.
}

// each yields every norm with the At of its rows.
func (v *cones) each() iter.Seq2[int, []float64] {
	return func(yield func(int, []float64) bool) {
		places := v.Places
		for k := 0; k < len(v.Norms) && yield(k, places[:v.Norms[k].Count]); k++ {
			places = places[v.Norms[k].Count:]
		}
	}
}

func (v *cones) load(slopes []float64) (o Origin) {
	const vectors = 7
	v.states = slices.Grow(v.states[:0], len(v.Norms))[:len(v.Norms)]
	v.memory = vec.Sized(v.memory, vectors*(len(v.Places)+len(v.Norms)))
	free := v.memory
	for k, at := range v.each() {
		n, c, size := &v.Norms[k], &v.states[k], len(at)+1
		for _, vector := range [vectors]*[]float64{&c.p, &c.q, &c.dp, &c.dq, &c.o, &c.scaled, &c.rhs} {
			*vector, free = free[:size], free[size:]
		}
		for w := range v.work {
			v.work[w] = vec.Sized(v.work[w], max(size, len(v.work[w])))
		}
		norm := math.Sqrt(dot(at, at))
		v.coupled, o.Base = true, o.Base+n.Weight*norm
		for i := 0; norm > 0 && i < len(at); i++ {
			slopes[n.Row+i] -= n.Weight * at[i] / norm
		}
	}
	o.Spread = 2 * o.Base
	return o
}

func (v *cones) sides() int { return len(v.Places) }

func (v *cones) start(product float64) {
	clear(v.memory)
	for k, at := range v.each() {
		c, weight := &v.states[k], v.lambda*v.Norms[k].Weight
		half := product * float64(len(at)) / weight / 2
		c.p[0], c.q[0], c.active = half+math.Hypot(half, math.Sqrt(dot(at, at))), weight, false
		for i, place := range at {
			c.p[i+1], c.q[i+1] = place, -weight*place/c.p[0]
		}
	}
}

func (v *cones) measure(slopes []float64) (gap, outside float64) {
	for k := range v.states {
		c := &v.states[k]
		copy(slopes[v.Norms[k].Row:], c.q[1:])
		gap += dot(c.p, c.q)
	}
	return gap, 0
}

func (v *cones) value(z []float64) (total float64) {
	for k, at := range v.each() {
		total += v.Norms[k].Weight * math.Sqrt(vec.SquaredDistance(at, z[v.Norms[k].Row:]))
	}
	return total
}

func (v *cones) linearise() {
	s := v.system
	for k := range v.states {
		n, c := &v.Norms[k], &v.states[k]
		p, q := math.Sqrt(determinant(c.p)), math.Sqrt(determinant(c.q))
		unit := 1 / math.Sqrt(2+2*max(1, dot(c.p, c.q)/p/q))
		for i := 1; i < len(c.o); i++ {
			c.o[i] = (c.p[i]/p - c.q[i]/q) * unit
		}
		square, eta := dot(c.o[1:], c.o[1:]), math.Sqrt(p/q)
		c.o[0], c.eta, c.stretch = math.Sqrt(1+square), eta, 1+2*square
		c.scale(c.scaled, c.q, 1)
		weight := 1 / (eta * eta)
		s.Weights[n.Axis] += weight / 2
		for i, o := range c.o[1:] {
			s.Weights[n.Row+i], s.Couplings[n.Row+i] = weight, o
			if v.limit != nil {
				v.means[n.Row+i] = n.Weight * c.pull() * o
			}
		}
		v.variance += n.Weight * n.Weight * eta * eta / c.stretch
	}
}

// pull times o is the mean of a norm with the weight 1.
func (c *cone) pull() float64 { return -2 * c.o[0] / c.stretch }

// scale sets dst = Wv for the sign 1, and W⁻¹v for −1.
func (c *cone) scale(dst, v []float64, sign float64) {
	factor, along := c.eta, sign*dot(c.o[1:], v[1:])
	if sign < 0 {
		factor = 1 / factor
	}
	turn := sign * (v[0] + along/(1+c.o[0]))
	dst[0] = factor * (c.o[0]*v[0] + along)
	for i := 1; i < len(v); i++ {
		dst[i] = factor * (v[i] + turn*c.o[i])
	}
}

// offset returns that of row i of a norm.
func (v *cones) offset(n *Norm, c *cone, i int, at float64) float64 {
	return c.p[i+1] + v.Z[n.Row+i] - at + c.rhs[i+1]
}

// aim solves scaled ∘ (W⁻¹dp + Wdq) = want, where ∘ is the Jordan product.
func (v *cones) aim(t target) {
	for k, at := range v.each() {
		n, c := &v.Norms[k], &v.states[k]
		l, size := c.scaled, len(c.p)
		want, a, b := v.work[0][:size], v.work[1][:size], v.work[2][:size]
		clear(want)
		addJordan(want, t.kept-1, l, l)
		if t.second > 0 {
			c.scale(a, c.dp, -1)
			c.scale(b, c.dq, 1)
			addJordan(want, -t.second, a, b)
		}
		want[0] += t.product * float64(n.Count)
		want[0] = (l[0]*want[0] - dot(l[1:], want[1:])) / determinant(l)
		for i := 1; i < size; i++ {
			want[i] = (want[i] - want[0]*l[i]) / l[0]
		}
		c.scale(c.rhs, want, 1)
		along := 0.0
		for i, place := range at {
			offset := v.offset(n, c, i, place)
			v.rhs[n.Row+i], along = v.system.Weights[n.Row+i]*offset, along+c.o[i+1]*offset
		}
		v.known += n.Weight * (c.p[0] + c.rhs[0] + c.pull()*along)
	}
}

func (v *cones) direct(r *ratios) {
	s := v.system
	for k, at := range v.each() {
		n, c := &v.Norms[k], &v.states[k]
		along := 0.0
		c.dq[0] = n.Weight * v.dLambda
		for i, place := range at {
			row, o, offset := n.Row+i, c.o[i+1], v.offset(n, c, i, place)
			c.dq[i+1] = v.slopeChange(row, s.Weights[row], offset) + c.pull()*o*c.dq[0]
			s.Step[row] += o * s.Step[n.Axis] // The auxiliary variable is no part of d.
			c.dp[i+1], along = c.rhs[i+1]-offset-s.Step[row], along+o*(s.Step[row]+offset)
		}
		s.Step[n.Axis] = 0
		c.dp[0] = c.rhs[0] + c.pull()*along - c.eta*c.eta/c.stretch*c.dq[0]
		r.primal, r.dual = max(r.primal, inverseStep(c.p, c.dp)), max(r.dual, inverseStep(c.q, c.dq))
		r.byPrimal, r.byDual, r.byBoth = r.byPrimal+dot(c.dp, c.q), r.byDual+dot(c.p, c.dq), r.byBoth+dot(c.dp, c.dq)
	}
}

func (v *cones) move(length, _ float64) {
	for k := range v.states {
		c := &v.states[k]
		top, slack := c.p[0], determinant(c.q)
		for i := range c.p {
			c.p[i], c.q[i] = c.p[i]+length*c.dp[i], c.q[i]+length*c.dq[i]
		}
		if v.Norms[k].Zero != nil {
			c.active = indicate(c.active, (c.p[0]-top)*slack, (determinant(c.q)-slack)*top, top*slack)
		}
	}
}

// dot is for vectors so short that the call of floats.Dot would take longer.
func dot(a, b []float64) (sum float64) {
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}

// determinant is p₀² − ‖p₁‖², and no less than its rounding.
func determinant(p []float64) float64 {
	norm := math.Sqrt(dot(p[1:], p[1:]))
	return max(p[0]-norm, cut.Epsilon*p[0]) * (p[0] + norm)
}

// addJordan adds a multiple of a ∘ b = (a·b, a₀b₁ + b₀a₁) to dst.
func addJordan(dst []float64, factor float64, a, b []float64) {
	dst[0] += factor * dot(a, b)
	for i := 1; i < len(dst); i++ {
		dst[i] += factor * (a[0]*b[i] + b[0]*a[i])
	}
}

// inverseStep returns the inverse of the longest step along dp that stays in the cone.
func inverseStep(p, dp []float64) float64 {
	unit := 1 / math.Sqrt(determinant(p))
	first := (p[0]*dp[0] - dot(p[1:], dp[1:])) * unit * unit
	turn, square := (first+dp[0]*unit)/(p[0]*unit+1), 0.0
	for i := 1; i < len(p); i++ {
		rest := (dp[i] - turn*p[i]) * unit
		square += rest * rest
	}
	return math.Sqrt(square) - first
}
