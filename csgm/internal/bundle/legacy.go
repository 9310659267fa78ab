package bundle

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// legacy is what a run leaves to the next.
type legacy struct {
	store  *store
	b      *matrix
	x      cut.Point // To which the store refers.
	stride stride
	moved  float64 // The distance from its start.
	cuts   bool    // Whether the store still describes f.
}

// Inherit takes over what an earlier run in as many variables has learned: its
// metric and, if cuts is set, its cuts. The earlier solver is of no further use.
func (s *Solver) Inherit(from *Solver, cuts bool) {
	if from.set.N != s.set.N {
		return
	}
	if s.legacy = from.legacy; from.model != nil {
		from.model.fence.Clear()
		s.legacy = &legacy{store: from.store, b: from.model.b, x: from.x, stride: from.stride, cuts: from.store.concavity == 0, moved: floats.Distance(from.x.X, from.goal.origin, 2)}
	}
	if cuts {
		s.earlier = from.earlier + from.ending.calls
	} else if s.legacy != nil {
		s.legacy.cuts = false
	}
}

// resumeFrom starts the run from a legacy.
func (s *Solver) resumeFrom(l *legacy) {
	if l.cuts && l.store.room == s.store.room {
		l.store.inherit(s.earlier, s.store.oracleError)
		*s.store = *l.store
	}
	s.model = newDense(s.store, s.set, l.b)
	s.model.restore(vec.K("keepB", 1) == 1)
	if len(s.store.pieces) > 0 {
		st := step{trial: s.x, gain: l.x.F - s.x.F}
		s.x = l.x
		s.store.makeRoom(s.model.master)
		s.measure(&st)
		s.store.move(st.gain)
		s.x = st.trial
		s.store.setErrors(s.x)
		if !s.store.refuted {
			s.stride = l.stride
			s.stride.t *= vec.K("tmul", 1)
			if vec.K("keepB", 1) == 0 {
				s.stride.t = vec.K("tmul", 1) * s.goal.reach / st.piece.norm
			}
			s.model.recover()
			if !slices.Equal(l.x.X, s.x.X) {
				s.stride.steps = 0
			}
			return
		}
	}
	s.begin(vec.K("keepB", 1) == 0)
	s.model.b.times(s.model.step, s.store.pieces[0].Image)
	s.stride.t = vec.K("first", 0.01) * s.goal.reach / vec.Norm(s.model.step)
}

// disown drops the cuts once a value has contradicted those of an earlier run.
func (s *Solver) disown() verdict {
	s.purpose, s.prover.record.portions = descend, nil
	s.begin(false)
	s.stretch()
	return begunAgain
}
