package baselines

import (
	"cmp"

	"github.com/nonsmooth/nonsmooth/adapter"
)

// formula overwrites y with the point that follows the k-th, counted from 0.
type formula func(y []float64, k float64)

// walk is the rule of the methods that move to every point they propose.
type walk struct {
	invalid error
	begin   func(*adapter.State) formula

	state *adapter.State
	next  formula
	k     float64
}

func (w *walk) Init(int) error { return w.invalid }

func (w *walk) Start(s *adapter.State) { w.state, w.next = s, w.begin(s) }

func (w *walk) Propose(y []float64) { w.next(y, w.k) }

func (w *walk) Tell(t adapter.Trial) adapter.Outcome {
	w.k++
	return adapter.Outcome{Kind: move(w.state, t)}
}

// move returns the kind of a step that is taken whatever its value.
func move(s *adapter.State, t adapter.Trial) adapter.Kind {
	if t.F < s.Current.F {
		return adapter.Descent
	}
	return adapter.NonDescent
}

// theoreticalWalk is a walk with the λ of the paper's formula (11).
func theoreticalWalk(distance, lipschitz float64, begin func(s *adapter.State, lambda float64) formula) *walk {
	return &walk{
		invalid: cmp.Or(checkSize("Distance", distance), checkSize("Lipschitz", lipschitz)),
		begin: func(s *adapter.State) formula {
			r, l := scale(s)
			return begin(s, cmp.Or(distance, r)/cmp.Or(lipschitz, l))
		},
	}
}
