// Package parallel shares a fixed list of tasks among cores.
package parallel

import (
	"runtime"
	"sync/atomic"
)

// Loop runs the same tasks again and again without allocating. What a task
// computes must not depend on which goroutine runs it, or when.
type Loop struct {
	tasks             int
	task              func(i int)
	workers           int
	claimed, fromBack atomic.Int64
	helping           atomic.Int64 // Helpers that have not finished.
	help              func()       // Built once, so that a go statement allocates nothing.
}

// New returns the loop that calls task(0), …, task(tasks−1). A single task runs
// on the caller's goroutine.
func New(tasks int, task func(i int)) *Loop {
	l := &Loop{tasks: tasks, task: task}
	if tasks == 1 {
		return l
	}
	l.workers = min(tasks, runtime.GOMAXPROCS(0))
	l.help = func() {
		defer l.helping.Add(-1)
		for int(l.claimed.Add(1)) <= l.tasks {
			l.task(l.tasks - int(l.fromBack.Add(1)))
		}
	}
	return l
}

// Run runs every task once. No goroutine outlives it. The caller works from the
// front and the helpers from the back, so most data stays with one core's cache.
func (l *Loop) Run() {
	if l.tasks == 1 {
		l.task(0)
		return
	}
	l.claimed.Store(0)
	l.fromBack.Store(0)
	for range l.workers - 1 {
		l.helping.Add(1)
		go l.help()
	}
	for i := 0; int(l.claimed.Add(1)) <= l.tasks; i++ {
		l.task(i)
	}
	// The wait is for one task at most, which is shorter than going to sleep and
	// being woken.
	for l.helping.Load() > 0 {
		runtime.Gosched()
	}
}

// Span returns the i-th of parts nearly equal ranges that cover [0, n). Each
// begins at a multiple of 8, which is a cache line of float64 values.
func Span(i, parts, n int) (from, to int) {
	lines := int64(n+7) / 8
	edge := func(i int) int { return min(n, 8*int(int64(i)*lines/int64(parts))) }
	return edge(i), edge(i + 1)
}
