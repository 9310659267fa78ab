package adapter

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	fullCall = optimize.FuncEvaluation | optimize.GradEvaluation

	// maxRetreats bounds a run of unusable answers. The k-th retreat shortens
	// the step by 2ᵏ, so together they cover 63 orders of magnitude.
	maxRetreats = 20
	// runaway is how far the best point must have gone for an overflow to be
	// blamed on the function rather than on the rule.
	runaway = 1e100
)

// run is one call of Minimize. Its methods return NotTerminated both to go on
// and when Minimize has ended the run, which link.closed tells apart.
type run struct {
	options *Options
	rule    Rule
	link    *link
	state   State
	pool    pool
	pace    pace
	audit   audit

	maxCalls int
	origin   Point // The start, without its subgradient.
	// best is the result. Unlike state.Best it may have a NaN subgradient, as
	// x/‖x‖ is at the minimum of ‖x‖.
	best Point
	news bool // Minimize has not seen best.
}

func newRun(o *Options, rule Rule, l *link, x0 []float64) *run {
	origin := Point{X: x0, F: math.Inf(1)}
	l.location = optimize.Location{X: origin.X, F: origin.F}
	return &run{options: o, rule: rule, link: l, pool: pool{n: len(x0)}, origin: origin, best: origin, news: true}
}

// solve runs the rule from the initial task to the end.
func (r *run) solve(initial optimize.Task) (optimize.Status, error) {
	if err := r.configure(); err != nil {
		return r.conclude(optimize.Failure), err
	}
	status, err := r.start(initial)
	for status == optimize.NotTerminated && !r.link.closed {
		status, err = r.step()
	}
	if err == nil {
		status, err = r.review(status)
	}
	if err == nil && r.news {
		r.report() // The caller's Converger may have a use for it.
	}
	if r.link.closed {
		status, err = optimize.NotTerminated, nil
	}
	return r.conclude(status), err
}

func (r *run) configure() (err error) {
	x0 := r.origin.X
	if r.state.Box, err = newBox(r.options.Lower, r.options.Upper, len(x0)); err != nil {
		return err
	}
	if r.pace.patience, r.maxCalls, err = r.options.limits(len(x0)); err != nil {
		return err
	}
	return r.rule.Init(len(x0))
}

// start evaluates whatever Settings.InitValues did not supply.
func (r *run) start(initial optimize.Task) (optimize.Status, error) {
	missing := fullCall &^ initial.Op
	if r.state.Box.Clip(r.origin.X) {
		missing = fullCall
	}
	if !inRange(r.origin.X) {
		i := wildest(r.origin.X)
		return optimize.Failure, fmt.Errorf("%w: the start has x[%d] = %v, must have a norm below 1e154", ErrSetting, i, r.origin.X[i])
	}
	if moved, err := r.confine(r.origin.X); err != nil {
		return optimize.Failure, err
	} else if moved {
		missing = fullCall
	}
	p := r.spare()
	p.F = initial.F
	copy(p.X, r.origin.X)
	copy(p.Grad, initial.Gradient)
	if missing != 0 && !r.link.evaluate(missing, p) {
		return optimize.NotTerminated, nil
	}
	r.state.Calls, r.origin.F = 1, p.F
	r.keep(p)
	r.observe(p, Outcome{Kind: Initial})
	if math.IsInf(p.F, -1) {
		return optimize.FunctionNegativeInfinity, nil
	}
	if err := startError(p); err != nil {
		return optimize.Failure, err
	}
	r.state.Current, r.state.Best = *p, *p
	if r.state.Box.stationary(*p) {
		return r.level(p), nil
	}
	r.rule.Start(&r.state)
	return r.keepPace(), nil
}

func startError(p *Point) error {
	if !vec.Finite(p.F) {
		return optimize.ErrFunc(p.F)
	}
	if inRange(p.Grad) {
		return nil
	}
	i := wildest(p.Grad)
	if !vec.Finite(p.Grad[i]) {
		return optimize.ErrGrad{Grad: p.Grad[i], Index: i}
	}
	return fmt.Errorf("%w: at the start, Grad[%d] = %v is too large to square; scale the function down", ErrOracle, i, p.Grad[i])
}

// step takes one proposal to the oracle, retreating until the answer is usable.
func (r *run) step() (optimize.Status, error) {
	y := r.spare()
	r.rule.Propose(y.X)
	r.state.Box.Clip(y.X)
	if !inRange(y.X) {
		return optimize.Failure, r.overflowError(y)
	}
	for retreats, fraction := 1, 1.0; r.call(y); retreats++ {
		status, usable := r.inspect(y)
		if usable && status == optimize.NotTerminated {
			return r.tell(Trial{Point: *y, Fraction: fraction})
		}
		if usable {
			r.observe(y, Outcome{Kind: Descent})
			return status, nil
		}
		r.observe(y, Outcome{Kind: Unusable})
		if retreats > maxRetreats {
			return optimize.Failure, r.oracleError(y, retreats)
		}
		if status := r.keepPace(); status != optimize.NotTerminated {
			return status, nil
		}
		shorten := math.Ldexp(1, -retreats)
		fraction *= shorten
		y = r.retreat(y, shorten)
	}
	return optimize.NotTerminated, nil
}

// call is the one place where the oracle is asked about a new point.
func (r *run) call(p *Point) bool {
	if !r.link.evaluate(fullCall, p) {
		return false
	}
	r.state.Calls++
	if p.F < r.best.F {
		r.keep(p)
	}
	return true
}

// keep makes the latest call the result.
func (r *run) keep(p *Point) { r.best, r.news = *p, true }

// inspect reports whether an answer is usable, and whether it ends the run.
func (r *run) inspect(p *Point) (status optimize.Status, usable bool) {
	switch {
	case math.IsInf(p.F, -1):
		return optimize.FunctionNegativeInfinity, true
	case !vec.Finite(p.F) || !inRange(p.Grad):
		return optimize.NotTerminated, false
	case !r.state.Box.stationary(*p):
		return optimize.NotTerminated, true
	case p.F > r.best.F+1e-12*r.scale()+r.declared():
		// A flat spot above the best value: the function is not convex here.
		return optimize.NotTerminated, false
	case p.F == r.best.F:
		r.keep(p)
	}
	return r.level(p), true
}

// tell passes a trial to the rule and carries out its judgement.
func (r *run) tell(t Trial) (optimize.Status, error) {
	r.audit.watch(r.state.Calls, r.state.Current, t.Point, probeGain*min(r.scale(), r.origin.F-r.best.F)+r.declared())
	outcome := r.rule.Tell(t)
	if t.F < r.state.Best.F {
		r.state.Best = t.Point
	}
	if outcome.Restart == CycleRestart {
		r.state.Current = r.state.Best
	} else if outcome.Kind != Null {
		r.state.Current = t.Point
	}
	r.observe(&t.Point, outcome)
	switch {
	case outcome.Err != nil:
		return optimize.Failure, outcome.Err
	case outcome.Stop != optimize.NotTerminated:
		return outcome.Stop, nil
	}
	return r.keepPace(), nil
}

// retreat returns the point a fraction of the way from the iterate to y.
func (r *run) retreat(y *Point, fraction float64) *Point {
	nearer := r.spare()
	floats.SubTo(nearer.X, y.X, r.state.Current.X)
	floats.AddScaledTo(nearer.X, r.state.Current.X, fraction, nearer.X)
	r.state.Box.Clip(nearer.X)
	return nearer
}

// keepPace sends a major iteration if one is due and applies the limits in
// Options.
func (r *run) keepPace() optimize.Status {
	if r.pace.due(r.state.Calls, r.best.F, r.scale(), r.news) {
		r.report()
	}
	switch {
	case r.pace.stalled(r.state.Calls):
		return Stalled
	case r.state.Calls >= r.maxCalls:
		return CallLimit
	}
	return optimize.NotTerminated
}

func (r *run) report() {
	if r.link.exchange(optimize.MajorIteration, &r.best) {
		r.news = false
	}
}

// unreported returns the result if Minimize does not have it yet.
func (r *run) unreported() *Point {
	if !r.news {
		return nil
	}
	return &r.best
}

func (r *run) observe(p *Point, o Outcome) {
	if r.options.Observe != nil {
		r.options.Observe(Step{Point: *p, Call: r.state.Calls, Best: r.best.F, Kind: o.Kind, Restart: o.Restart})
	}
}

func (r *run) spare() *Point {
	return r.pool.spare(r.state.Current, r.state.Best, r.best)
}

// scale is the size against which differences of values are judged. Where the
// best value is near zero, the progress made stands in for it.
func (r *run) scale() float64 {
	return max(math.Abs(r.best.F), min(1, r.origin.F-r.best.F))
}

func (r *run) overflowError(y *Point) error {
	if i := wildest(r.best.X); math.Abs(r.best.X[i]) > runaway && r.best.F < r.origin.F {
		return fmt.Errorf("%w: f = %.3g at x[%d] = %.3g", ErrUnbounded, r.best.F, i, r.best.X[i])
	}
	i := wildest(y.X)
	return fmt.Errorf("nonsmooth: the method diverged to x[%d] = %v: its step is too long or the subgradient is wrong", i, y.X[i])
}

func (r *run) oracleError(y *Point, calls int) error {
	if r.best.F < -runaway && r.best.F < r.origin.F {
		return fmt.Errorf("%w: f = %.3g before the oracle overflowed", ErrUnbounded, r.best.F)
	}
	last := fmt.Sprintf("f = %v", y.F)
	if vec.Finite(y.F) && inRange(y.Grad) {
		last = "a zero subgradient above the best value"
	} else if vec.Finite(y.F) {
		i := wildest(y.Grad)
		last = fmt.Sprintf("Grad[%d] = %v", i, y.Grad[i])
	}
	return fmt.Errorf("%w: %d calls in a row failed, ever nearer to a good point; the last gave %s", ErrOracle, calls, last)
}
