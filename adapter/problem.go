package adapter

import (
	"bytes"
	"slices"
	"sync"
	"unsafe"

	"gonum.org/v1/gonum/optimize"
)

// Oracle returns f(x) and overwrites every entry of grad with a subgradient at
// x. It must not modify x or keep either slice.
type Oracle = func(grad, x []float64) float64

// Problem returns an optimize.Problem whose Func and Grad share one call of
// oracle for each point. It works under any method. If oracle is safe for
// concurrent use, so is the Problem.
//
// Sharing costs three passes over n numbers for each point. That shows only
// when n is very large and the oracle very cheap.
func Problem(oracle Oracle) optimize.Problem {
	if oracle == nil {
		return optimize.Problem{} // Minimize objects to this on the caller's goroutine.
	}
	s := &shelf{oracle: oracle}
	return optimize.Problem{
		Func: func(x []float64) float64 {
			a := s.take(x, valueHalf)
			defer s.put(a)
			return a.F
		},
		Grad: func(grad, x []float64) {
			a := s.take(x, gradHalf)
			defer s.put(a)
			copy(grad, a.Grad)
		},
	}
}

// half names a part of the oracle's answer.
type half int

const (
	neitherHalf half = iota
	valueHalf
	gradHalf
)

// shelfLimit bounds the answers kept for callers that never collect them.
const shelfLimit = 256

// answer is a call of the oracle. Each half is handed out once, so that a later
// run sees any change in the data behind the oracle.
type answer struct {
	Point
	waiting half
	// asker is the caller's buffer for x. Each of gonum's workers has its own,
	// so none evicts the answer that another is about to collect.
	asker *float64
}

// shelf holds the answers that are not in use, oldest first.
type shelf struct {
	oracle  Oracle
	mu      sync.Mutex
	answers []*answer
}

// take returns the answer at x, calling the oracle unless the wanted half is
// waiting.
func (s *shelf) take(x []float64, want half) *answer {
	a, ready := s.remove(x, want)
	if ready {
		a.waiting = neitherHalf
		return a
	}
	a.X = append(a.X[:0], x...)
	a.Grad = slices.Grow(a.Grad[:0], len(x))[:len(x)]
	a.F = s.oracle(a.Grad, x)
	a.waiting, a.asker = valueHalf+gradHalf-want, unsafe.SliceData(x)
	return a
}

// remove takes off the shelf the answer that is wanted, or else one to reuse.
func (s *shelf) remove(x []float64, want half) (a *answer, ready bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	at := -1
	for i, a := range slices.Backward(s.answers) {
		if a.waiting == want && sameBits(a.X, x) {
			at, ready = i, true
			break
		}
		if a.asker == unsafe.SliceData(x) || at < 0 && a.waiting == neitherHalf {
			at = i
		}
	}
	if at < 0 && len(s.answers) < shelfLimit {
		return &answer{}, false
	}
	at = max(at, 0)
	a = s.answers[at]
	s.answers = slices.Delete(s.answers, at, at+1)
	return a, ready
}

func (s *shelf) put(a *answer) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.answers = append(s.answers, a)
}

// sameBits tells 0 from −0, which a subgradient may do, and runs at the speed
// of memory.
func sameBits(a, b []float64) bool {
	raw := func(v []float64) []byte {
		return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(v))), 8*len(v))
	}
	return bytes.Equal(raw(a), raw(b))
}
