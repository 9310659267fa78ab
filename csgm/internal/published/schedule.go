package published

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
)

// stillLimit is how many steps in a row may leave x unchanged. One is not
// enough: at a bound, the next aggregate may point elsewhere.
const stillLimit = 10

// schedule is the schedule of the paper. Names are as there.
type schedule struct {
	Sequences
	state  *adapter.State
	f0, g0 float64

	l, m, s, t int
	lambda, mu float64
	eta, d     float64 // η_l and d_t.
	b          float64 // The path since the last restart.

	still int
	err   error // The first term that was out of range.
}

func (p *schedule) begin(state *adapter.State, gg float64) {
	p.state, p.f0, p.g0 = state, state.Current.F, math.Sqrt(gg)
	p.lambda = p.beta(0)
	p.mu = p.Mu(p.f0)
	if !(p.mu >= p.f0) {
		p.err = invalid("Mu(f0)", p.mu, "be at least f0, the value at the start")
	}
	p.advance()
	p.normRestart(gg)
}

func (p *schedule) multiplier(pp float64) float64 {
	p.b += p.lambda * math.Sqrt(pp)
	return p.lambda
}

func (p *schedule) resize(st *step) {
	if st.kind != adapter.Descent {
		alpha := p.Alpha(p.s)
		p.err = cmp.Or(p.err, checkTerm("Alpha", p.s, alpha, 1))
		p.lambda = alpha * p.beta(p.m)
		p.s++
	}
}

func (p *schedule) conclude(st *step) (o adapter.Outcome) {
	switch {
	case st.kind != adapter.Null && p.b > p.d: // Step 4.
		o.Restart, p.lambda = adapter.DistanceRestart, p.beta(p.m)
		p.m, p.t, p.s = p.m+1, p.t+1, 0
		p.advance()
		p.normRestart(st.gg) // Step 1 follows, and can change only the counters.
	case p.converged(st):
		o.Restart, o.Stop = adapter.NormRestart, optimize.MethodConverge
		return o
	case p.normRestart(st.nextPP):
		o.Restart = adapter.NormRestart
	}
	p.still++
	if st.dd > 0 {
		p.still = 0
	}
	if p.still >= stillLimit {
		o.Stop = adapter.Stalled
	} else if p.t >= p.MaxRestarts {
		o.Stop = adapter.RestartLimit
	}
	o.Err = p.err
	return o
}

// normRestart is Step 1.
func (p *schedule) normRestart(pp float64) bool {
	if math.Sqrt(pp) > p.eta {
		return false
	}
	p.l, p.t = p.l+1, p.t+1
	p.advance()
	return true
}

// advance takes up the thresholds that follow a restart.
func (p *schedule) advance() {
	p.b, p.eta, p.d = 0, p.Eta(p.l, p.g0), p.Distance(p.t, p.g0)
	p.err = cmp.Or(p.err, checkThreshold("Eta", p.l, p.eta), checkThreshold("Distance", p.t, p.d))
}

func (p *schedule) beta(m int) float64 {
	beta := p.Beta(m)
	p.err = cmp.Or(p.err, checkTerm("Beta", m, beta, math.Inf(1)))
	return beta
}

// converged is the stopping rule, which the paper lacks. Small η and d alone
// would not do: null steps skip Step 4, so p may mix subgradients from much
// further away than d. Its linearisation error shows whether it does.
func (p *schedule) converged(st *step) bool {
	best, slope := min(p.state.Best.F, st.trial.F), min(1, p.g0)
	// The scale is the decrease so far, which no constant added to f changes, but at
	// most |f| or 1. The other terms keep it above rounding, and above zero.
	scale := max(min(p.f0-best, max(math.Abs(best), 1)), 1e-3*math.Abs(best), 1e-12*slope)
	tolerance := p.Tolerance * slope
	return math.Sqrt(st.nextPP) <= p.eta && p.eta <= tolerance && p.d <= tolerance && st.aggregateError <= p.Tolerance*scale
}
