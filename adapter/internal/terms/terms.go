// Package terms adds up the terms of an oracle on several cores, in a fixed order.
package terms

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"gonum.org/v1/gonum/floats"
)

const (
	// sumGroups is the most groups that terms are split into. More would share
	// out better among cores, but each costs two passes over n numbers.
	sumGroups = 64
	// sumWorthSharing is the work below which waking a core costs more than it
	// saves.
	sumWorthSharing = 200 * time.Microsecond
)

// Sum is adapter.Sum.
func Sum(terms int, term func(i int, grad, x []float64) float64) func(grad, x []float64) float64 {
	var cheap atomic.Bool // What the last evaluation showed.
	idle := sync.Pool{New: func() any {
		s := &summation{terms: terms, groups: min(terms, sumGroups), term: term}
		s.turn.L = &s.mu
		return s
	}}
	return func(grad, x []float64) float64 {
		clear(grad)
		switch {
		case terms <= 0:
			return 0
		case terms == 1:
			return term(0, grad, x)
		}
		s := idle.Get().(*summation)
		defer idle.Put(s)
		workers, began := 1, time.Now()
		if !cheap.Load() {
			workers = min(runtime.GOMAXPROCS(0), s.groups)
		}
		value := s.evaluate(grad, x, workers)
		cheap.Store(time.Since(began) < sumWorthSharing/time.Duration(min(workers, 2)))
		return value
	}
}

// summation is the state of one evaluation of a Sum.
type summation struct {
	terms, groups int
	term          func(i int, grad, x []float64) float64

	x       []float64
	helpers sync.WaitGroup

	mu       sync.Mutex
	turn     sync.Cond // Signals a buffer set free.
	value    float64
	grad     []float64
	claimed  int                // Groups handed to workers.
	added    int                // Groups added to value and grad.
	finished [sumGroups]partial // Groups that wait for an earlier one.
	free     [][]float64
}

type partial struct {
	value float64
	grad  []float64
}

func (s *summation) evaluate(grad, x []float64, workers int) float64 {
	s.x, s.grad, s.value, s.claimed, s.added = x, grad, 0, 0, 0
	// Two buffers a worker let it go on while an earlier group is unfinished.
	for len(s.free) < 2*workers-1 {
		s.free = append(s.free, nil)
	}
	for range workers - 1 {
		s.helpers.Add(1)
		go func() {
			defer s.helpers.Done()
			s.work()
		}()
	}
	s.work()
	s.helpers.Wait()
	return s.value
}

// work evaluates groups until none is left.
func (s *summation) work() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for s.claimed < s.groups {
		if len(s.free) == 0 {
			s.turn.Wait()
			continue
		}
		k, buffer := s.claimed, s.free[len(s.free)-1]
		s.claimed++
		s.free = s.free[:len(s.free)-1]
		s.finished[k] = s.unlockedGroup(k, buffer)
		for ; s.added < s.groups && s.finished[s.added].grad != nil; s.added++ {
			next := &s.finished[s.added]
			s.value += next.value
			floats.Add(s.grad, next.grad)
			s.free, next.grad = append(s.free, next.grad), nil
		}
		s.turn.Broadcast()
	}
}

// unlockedGroup evaluates group k into buffer with the lock released.
func (s *summation) unlockedGroup(k int, buffer []float64) partial {
	s.mu.Unlock()
	defer s.mu.Lock()
	// The spare capacity keeps two workers' buffers off one cache line.
	buffer = slices.Grow(buffer[:0], len(s.x)+16)[:len(s.x)]
	clear(buffer)
	return partial{value: s.group(k, buffer), grad: buffer}
}

func (s *summation) group(k int, grad []float64) (value float64) {
	for i := k * s.terms / s.groups; i < (k+1)*s.terms/s.groups; i++ {
		value += s.term(i, grad, s.x)
	}
	return value
}
