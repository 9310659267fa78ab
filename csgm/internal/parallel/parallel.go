// Package parallel shares a fixed list of tasks among cores.
package parallel

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Loop runs the same tasks again and again without allocating. What a task
// computes must not depend on which goroutine runs it, or when.
type Loop struct {
	tasks   int
	task    func(i int)
	workers int
	next    atomic.Int64
	helpers sync.WaitGroup
	help    func() // Built once, so that a go statement allocates nothing.
}

// New returns the loop that calls task(0), …, task(tasks−1). A single task runs
// on the caller's goroutine.
func New(tasks int, task func(i int)) *Loop {
	l := &Loop{tasks: tasks, task: task, workers: min(tasks, runtime.GOMAXPROCS(0))}
	l.help = func() {
		defer l.helpers.Done()
		l.work()
	}
	return l
}

// Run runs every task once. No goroutine outlives it.
func (l *Loop) Run() {
	l.next.Store(0)
	for range l.workers - 1 {
		l.helpers.Add(1)
		go l.help()
	}
	l.work()
	l.helpers.Wait()
}

func (l *Loop) work() {
	for i := int(l.next.Add(1)); i <= l.tasks; i = int(l.next.Add(1)) {
		l.task(i - 1)
	}
}

// Span returns the i-th of parts nearly equal ranges that cover [0, n). Each
// begins at a multiple of 8, which is a cache line of float64 values.
func Span(i, parts, n int) (from, to int) {
	lines := int64(n+7) / 8
	edge := func(i int) int { return min(n, 8*int(int64(i)*lines/int64(parts))) }
	return edge(i), edge(i + 1)
}
