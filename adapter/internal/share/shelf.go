// Package share lets a Func and a Grad share one call of an oracle.
package share

import (
	"math"
	"slices"
	"sync"

	"github.com/nonsmooth/nonsmooth/adapter/internal/protocol"
)

// limit bounds the subgradients kept for callers that never collect them.
const limit = 256

// answer is a call of the oracle.
type answer struct {
	x, grad []float64
	// waiting is set until the subgradient has been handed out, which happens once.
	waiting bool
	// asker is the caller's buffer for x. Each of gonum's workers has its own,
	// so none evicts the answer that another is about to collect.
	asker  *float64
	caller protocol.Caller
}

// Shelf keeps the subgradient of each value for the Grad that may follow. It keeps
// no value, so Func always sees a change in the data behind the oracle.
type Shelf struct {
	Oracle func(grad, x []float64) float64

	mu      sync.Mutex
	answers []*answer // Those not in use, oldest first.
}

// Func calls the oracle.
func (s *Shelf) Func(x []float64) float64 {
	a := s.remove(func(*answer) bool { return false }, first(x))
	defer s.put(a)
	a.x = append(a.x[:0], x...)
	if len(a.grad) != len(x) {
		a.grad = make([]float64, len(x))
	}
	f := s.Oracle(a.grad, x)
	a.waiting, a.asker, a.caller = true, first(x), protocol.Here()
	return f
}

// Grad calls it unless the subgradient at x is waiting.
func (s *Shelf) Grad(grad, x []float64) {
	found := false
	a := s.remove(func(a *answer) bool {
		found = a.waiting && sameBits(a.x, x)
		return found
	}, first(x))
	defer s.put(a)
	if found {
		copy(grad, a.grad)
		protocol.OfferBoth(grad, a.caller, protocol.Here())
	} else {
		s.Oracle(grad, x)
	}
}

func first(x []float64) *float64 {
	if len(x) == 0 {
		return nil
	}
	return &x[0]
}

// remove takes off the shelf the newest answer that is wanted, or else one to reuse.
func (s *Shelf) remove(wanted func(*answer) bool, asker *float64) *answer {
	s.mu.Lock()
	defer s.mu.Unlock()
	at := -1
	for i, a := range slices.Backward(s.answers) {
		if wanted(a) {
			at = i
			break
		}
		if a.asker == asker || at < 0 && !a.waiting {
			at = i
		}
	}
	if at < 0 && len(s.answers) < limit {
		return &answer{}
	}
	at = max(at, 0)
	a := s.answers[at]
	s.answers, a.waiting = slices.Delete(s.answers, at, at+1), false
	return a
}

func (s *Shelf) put(a *answer) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.answers = append(s.answers, a)
}

// sameBits tells 0 from −0, which a subgradient may do.
func sameBits(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(u, v float64) bool { return math.Float64bits(u) == math.Float64bits(v) })
}
