package bundle

import (
	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// Init implements adapter.Rule.
func (*Solver) Init(int) error { return nil }

// OracleError tells the adapter how far the oracle may be off.
func (s *Solver) OracleError() float64 { return s.settings.OracleError }

// Confine moves x to the nearest feasible point. The adapter calls it on the start
// before anything else, and on its probes.
func (s *Solver) Confine(x []float64, state *adapter.State) (moved bool, err error) {
	if s.state == nil {
		s.state, s.set.Yield = state, state.Yield
		projector := feasible.NewExact
		if s.settings.Diagonal {
			projector = feasible.NewPinned
		}
		s.set.Complete(state.Box, x, projector)
		s.plan.units = s.set.Units
	}
	return s.set.Project(x)
}

// Start implements adapter.Rule.
func (s *Solver) Start(state *adapter.State) {
	l := &s.legacy
	s.state, s.x, s.call = state, cut.Point(state.Current), l.calls+state.Calls
	s.goal.begin(s.x, s.set)
	s.prover.see(s.x.Grad, 0)
	s.watch = newWatch(s.store, s.settings.Tolerance, s.x.F)
	if s.settings.Diagonal {
		s.model = newSlim(&s.plan)
	} else {
		s.model = newDense(&s.plan)
	}
	metric := l.shape
	if l.metric != nil {
		metric = l.metric
	}
	resumed := l.store != nil && s.resumeCuts(metric)
	if !resumed {
		s.begin(l.shape)
	}
	switch {
	case resumed && l.metric != nil:
		s.stride = l.stride
		s.stretch()
	case l.shape != nil || l.coldCalls > 0:
		s.firstStep(warmStep)
	default:
		s.firstStep(1)
	}
	l.store, l.metric = nil, nil
}

// begin forgets every cut but the one at x, and takes up a metric.
func (s *Solver) begin(metric []float64) {
	s.store.clear()
	s.store.add(s.x, s.call).describe(s.x)
	s.model.restore(s.x.X, metric)
}

// firstStep plans a step for which the newest cut alone would go that share of the reach.
func (s *Solver) firstStep(share float64) {
	newest := s.store.pieces[len(s.store.pieces)-1]
	norm := s.plan.steepness(newest.slope)
	s.stride = stride{t: share * s.goal.reach / norm}
	if d, ok := s.model.(*dense); ok && s.legacy.shape != nil {
		if d.b.times(d.step, newest.Image); vec.Norm(d.step) > 0 {
			s.stride.t *= norm / s.set.Size(d.step)
		}
	}
	s.stretch()
}
