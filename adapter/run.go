package adapter

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter/internal/audit"
	"github.com/nonsmooth/nonsmooth/adapter/internal/box"
	"github.com/nonsmooth/nonsmooth/adapter/internal/protocol"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// maxRetreats bounds a run of unusable answers. The k-th retreat shortens the step
// by 2ᵏ, so together they cover 63 orders of magnitude.
const maxRetreats = 20

// run is one call of Minimize. Its methods return NotTerminated both to go on
// and when Minimize has ended the run, which link.Closed tells apart.
type run struct {
	options *Options
	rule    Rule
	link    *protocol.Link
	state   State
	box     box.Box
	pool    pool
	audit   audit.Audit

	began    time.Time
	pace     protocol.Pace
	patience protocol.Patience
	maxCalls int
	origin   cut.Point // The start, without its subgradient.
	// best is the result. Unlike state.Best it may have a NaN subgradient, as
	// x/‖x‖ is at the minimum of ‖x‖, or none.
	best cut.Point
	news bool // Minimize has not seen best.

	cancelled error // Of a context that was done in the midst of the rule's work.
}

func newRun(o *Options, rule Rule, l *protocol.Link, x0 []float64) *run {
	origin := cut.Point{X: x0, F: math.Inf(1)}
	return &run{options: o, rule: rule, link: l, pool: pool{n: len(x0)}, origin: origin, best: origin, news: true, began: time.Now()}
}

// solve runs the rule from the initial task to the end.
func (r *run) solve(initial optimize.Task) (optimize.Status, error) {
	if err := r.configure(); err != nil {
		return r.conclude(optimize.Failure), err
	}
	status, err := r.start(initial)
	for status == optimize.NotTerminated && !r.over() {
		status, err = r.step()
	}
	if r.cancelled != nil {
		status, err = optimize.Failure, r.cancelled
	}
	if err == nil {
		status, err = r.review(status)
	}
	if err == nil && r.news {
		r.report() // The caller's Converger may have a use for it.
	}
	if r.link.Closed {
		status, err = optimize.NotTerminated, nil
	}
	return r.conclude(status), err
}

func (r *run) configure() (err error) {
	x0 := r.origin.X
	if r.box, err = newBox(r.options.Lower, r.options.Upper, len(x0)); err != nil {
		return err
	}
	r.state.Box, r.audit = Box(r.box), audit.Audit{Box: r.box, Declared: r.declared()}
	r.state.yield = r.yield
	if r.patience.Calls, r.maxCalls, err = r.options.limits(len(x0)); err != nil {
		return err
	}
	return r.rule.Init(len(x0))
}

// start evaluates whatever Settings.InitValues did not supply.
func (r *run) start(initial optimize.Task) (optimize.Status, error) {
	clipped := r.box.Clip(r.origin.X)
	if !vec.InRange(r.origin.X) {
		i := vec.Wildest(r.origin.X)
		return optimize.Failure, fmt.Errorf("%w: the start has x[%d] = %v, must have a norm below 1e154", ErrSetting, i, r.origin.X[i])
	}
	p := r.spare()
	for excluded := true; excluded; {
		moved, err := r.confine(r.origin.X)
		if err != nil || r.cancelled != nil {
			return optimize.Failure, err
		}
		if clipped || moved {
			initial.Op = optimize.NoOperation
		}
		if !r.callStart(p, initial) {
			return optimize.NotTerminated, nil
		}
		if excluded, err = r.exclude(p); err != nil {
			return optimize.Failure, err
		}
		if excluded && r.state.Calls >= r.maxCalls {
			return CallLimit, nil
		}
	}
	if math.IsInf(p.F, -1) {
		return optimize.FunctionNegativeInfinity, nil
	}
	if err := startError(p); err != nil {
		return optimize.Failure, err
	}
	r.state.Current, r.state.Best = Point(*p), Point(*p)
	if r.box.Stationary(*p) {
		return r.level(p), nil
	}
	r.rule.Start(&r.state)
	return r.keepPace(), nil
}

// callStart is call for the start, with what the initial task already knows.
func (r *run) callStart(p *cut.Point, initial optimize.Task) bool {
	p.F = initial.F
	copy(p.X, r.origin.X)
	copy(p.Grad, initial.Gradient)
	valued, sloped := r.evaluate(p, initial.Op)
	if valued {
		r.state.Calls, r.origin.F = r.state.Calls+1, p.F
		r.keep(p, sloped)
		r.observe(p, Outcome{Kind: Initial})
	}
	return valued
}

// step takes one proposal to the oracle, retreating until the answer is usable.
func (r *run) step() (optimize.Status, error) {
	y := r.spare()
	r.rule.Propose(y.X)
	if r.over() {
		return optimize.NotTerminated, nil
	}
	if _, feasible := r.rule.(Confiner); !feasible {
		r.box.Clip(y.X)
	}
	if !vec.InRange(y.X) {
		return optimize.Failure, r.overflowError(y)
	}
	for retreats, fraction := 1, 1.0; r.call(y); retreats++ {
		status, usable := r.inspect(y)
		if usable && status == optimize.NotTerminated {
			return r.tell(Trial{Point: Point(*y), Fraction: fraction})
		}
		if usable {
			r.observe(y, Outcome{Kind: Descent})
			return status, nil
		}
		if r.link.Closed && vec.Finite(y.F) && !vec.InRange(y.Grad) { // A limit came between Func and Grad.
			r.observe(y, Outcome{Kind: r.cutShort(y)})
			break
		}
		r.observe(y, Outcome{Kind: Unusable})
		if excluded, err := r.exclude(y); err != nil {
			return optimize.Failure, err
		} else if excluded {
			return r.keepPace(), nil
		}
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
func (r *run) call(p *cut.Point) bool {
	valued, sloped := r.evaluate(p, optimize.NoOperation)
	if !valued {
		return false
	}
	if r.state.Calls++; p.F < r.best.F {
		r.keep(p, sloped)
	}
	return true
}

// evaluate is link.Evaluate, with NaN for a subgradient that did not come.
func (r *run) evaluate(p *cut.Point, known optimize.Operation) (valued, sloped bool) {
	if valued, sloped = r.link.Evaluate(p, known); !sloped {
		for i := range p.Grad {
			p.Grad[i] = math.NaN()
		}
	}
	return valued, sloped
}

// keep makes the latest call the result.
func (r *run) keep(p *cut.Point, sloped bool) {
	if r.best, r.news = *p, true; !sloped {
		r.best.Grad = nil
	}
}

// cutShort is the kind of a call that the rule is not told of.
func (r *run) cutShort(p *cut.Point) Kind {
	if p.F < r.state.Best.F {
		return Descent
	}
	return Null
}

// inspect reports whether an answer is usable, and whether it ends the run.
func (r *run) inspect(p *cut.Point) (status optimize.Status, usable bool) {
	switch {
	case math.IsInf(p.F, -1):
		return optimize.FunctionNegativeInfinity, true
	case !vec.Finite(p.F) || !vec.InRange(p.Grad):
		return optimize.NotTerminated, false
	case !r.box.Stationary(*p):
		return optimize.NotTerminated, true
	case p.F > r.best.F+1e-12*r.Scale()+r.audit.Declared:
		// A flat spot above the best value: the function is not convex here.
		return optimize.NotTerminated, false
	case p.F == r.best.F:
		r.keep(p, true)
	}
	return r.level(p), true
}

// tell passes a trial to the rule and carries out its judgement.
func (r *run) tell(t Trial) (optimize.Status, error) {
	point := cut.Point(t.Point)
	r.audit.Watch(r.state.Calls, cut.Point(r.state.Current), point, min(r.Scale(), r.origin.F-r.best.F))
	outcome := r.rule.Tell(t)
	// A Prover may see a gain that the rounding of the value hides, or know that one is only rounding.
	if _, proves := r.rule.(Prover); !proves && t.F < r.state.Best.F || proves && outcome.Kind != Null {
		r.state.Best = t.Point
		if proves && t.F <= r.best.F+cut.Roundoff(0)*math.Abs(r.best.F) {
			r.keep(&point, true)
		}
	}
	if outcome.Restart == CycleRestart {
		r.state.Current = r.state.Best
	} else if outcome.Kind != Null {
		r.state.Current = t.Point
	}
	r.observe(&point, outcome)
	switch {
	case outcome.Err != nil:
		return optimize.Failure, outcome.Err
	case outcome.Stop != optimize.NotTerminated:
		return outcome.Stop, nil
	}
	return r.keepPace(), nil
}

// retreat returns the point a fraction of the way from the iterate to y.
func (r *run) retreat(y *cut.Point, fraction float64) *cut.Point {
	nearer := r.spare()
	floats.SubTo(nearer.X, y.X, r.state.Current.X)
	floats.AddScaledTo(nearer.X, r.state.Current.X, fraction, nearer.X)
	r.state.Box.Clip(nearer.X)
	return nearer
}

// keepPace sends a major iteration if one is due and applies the limits in
// Options.
func (r *run) keepPace() optimize.Status {
	if r.pace.Due(r.state.Calls, r.best.F, time.Since(r.began)) || r.link.Wanted {
		r.report()
	}
	switch {
	case r.patience.Spent(r.state.Calls, r.best.F, r.Scale()):
		return Stalled
	case r.state.Calls >= r.maxCalls:
		return CallLimit
	}
	return optimize.NotTerminated
}

// yield is State.Yield.
func (r *run) yield() bool {
	for _, ctx := range r.options.contexts {
		r.cancelled = cmp.Or(r.cancelled, ctx.Err())
	}
	switch age := time.Since(r.began); {
	case r.over():
	case !vec.Finite(r.best.F):
		if standIn, due := r.pace.DueBeforeStart(age); due {
			r.link.Report(&cut.Point{X: r.origin.X, F: standIn})
		}
	case r.pace.Filler(age):
		r.report()
	}
	return !r.over()
}

// over reports whether Minimize or a context has ended the run.
func (r *run) over() bool { return r.link.Closed || r.cancelled != nil }

func (r *run) report() {
	if r.link.Report(&r.best) {
		r.news = false
	}
}

// unreported returns the result if Minimize does not have it yet.
func (r *run) unreported() *cut.Point {
	if !r.news {
		return nil
	}
	return &r.best
}

func (r *run) observe(p *cut.Point, o Outcome) {
	if r.options.Observe != nil {
		r.options.Observe(Step{Point: Point(*p), Call: r.state.Calls, Best: r.best.F, Kind: o.Kind, Restart: o.Restart})
	}
}

func (r *run) spare() *cut.Point {
	return r.pool.spare(cut.Point(r.state.Current), cut.Point(r.state.Best), r.best)
}

// Scale is the size against which differences of values are judged. Where the
// best value is near zero, the progress made stands in for it.
func (r *run) Scale() float64 {
	return max(math.Abs(r.best.F), min(1, r.origin.F-r.best.F))
}
