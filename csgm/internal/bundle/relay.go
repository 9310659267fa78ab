package bundle

import "github.com/nonsmooth/nonsmooth/csgm/internal/stopping"

// relay is the share of the model in use, and the models that may take over from it.
type relay struct {
	share  Candidate
	others []func() Candidate

	work   float64
	curved bool
}

// spent reports whether the model has used up its share.
func (r *relay) spent(calls int) bool {
	return r.curved && (r.share.Work > 0 && r.work > r.share.Work || r.share.Calls > 0 && calls >= r.share.Calls)
}

// handOver begins again at x with the next model that suits, and reports whether there is one.
func (s *Solver) handOver() bool {
	for len(s.relay.others) > 0 {
		next, others := s.relay.others[0](), s.relay.others[1:]
		if s.relay = (relay{share: next, others: others}); next.Model == nil {
			continue
		}
		s.model, s.tuning, s.warm.shape = next.Model, next.Tuning(), nil
		s.progress, s.settled = stopping.NewProgress(s.tuning, s.settings.Tolerance, s.state.Calls, s.x.F), false
		s.setStuck(false)
		s.judge.Latest.Reset(s.set.N)
		s.dropCuts()
		return true
	}
	return false
}
