package conformance

import (
	"errors"
	"fmt"
	"runtime/debug"
	"sync/atomic"
	"time"

	"gonum.org/v1/gonum/optimize"
)

const (
	evaluations = optimize.FuncEvaluation | optimize.GradEvaluation | optimize.HessEvaluation
	// maxTasks ends a run in which the method is busy but never done.
	maxTasks = 2_000_000
)

// relay stands between Minimize and a method. It passes everything on until it
// sees a breach of the protocol, and then ends the run by itself.
type relay struct {
	method   optimize.Method
	watchdog time.Duration
	// linger is how long result stays open once Minimize has closed its own.
	// That exposes a method which closes operation without waiting.
	linger time.Duration

	// narrow holds no more tasks than Minimize's own channels and goroutines do.
	// That exposes a method which sends without reading.
	narrow bool
	held   int // Tasks taken from the method whose answers it has not been given.

	dim   int
	uses  optimize.Available
	fault error
	// iterated is set by a major iteration that comes before the run is stopped.
	iterated *atomic.Bool

	// Towards Minimize.
	outward  chan<- optimize.Task
	inward   <-chan optimize.Task // Nil once closed.
	stopping bool                 // MethodDone or PostIteration has passed.
	// Towards the method.
	operation chan optimize.Task
	result    chan optimize.Task
	returned  chan error
}

func (r *relay) Uses(has optimize.Available) (optimize.Available, error) {
	uses, err := r.method.Uses(has)
	if r.uses = uses; err == nil && (uses.Grad && !has.Grad || uses.Hess && !has.Hess) {
		r.fault = fmt.Errorf("method.Uses returned %+v and no error for a problem that has only %+v", uses, has)
	}
	return uses, err
}

func (r *relay) Init(dim, tasks int) int {
	r.dim = dim
	wanted := r.method.Init(dim, tasks)
	if wanted < 1 || wanted > tasks {
		r.fault = fmt.Errorf("method.Init asked for %d concurrent tasks, must ask for 1 to %d", wanted, tasks)
		return 1
	}
	return wanted
}

func (r *relay) Status() (optimize.Status, error) {
	if r.fault != nil {
		return optimize.Failure, r.fault
	}
	statuser, ok := r.method.(optimize.Statuser)
	if !ok {
		r.fault = errors.New("the method sent MethodDone but is not an optimize.Statuser")
		return optimize.Failure, r.fault
	}
	status, err := statuser.Status()
	if status == optimize.NotTerminated {
		r.fault = errors.New("the method sent MethodDone but its Status is NotTerminated")
		return optimize.Failure, r.fault
	}
	return status, err
}

func (r *relay) Run(operation chan<- optimize.Task, result <-chan optimize.Task, tasks []optimize.Task) {
	r.outward, r.inward = operation, result
	if r.fault == nil {
		r.operation, r.result, r.returned = make(chan optimize.Task, len(tasks)), make(chan optimize.Task, len(tasks)), make(chan error, 1)
		go r.runMethod(tasks)
		r.fault = r.pass()
	}
	for r.inward != nil { // Only after a fault.
		var done chan<- optimize.Task
		if !r.stopping {
			done = operation
		}
		select {
		case done <- optimize.Task{Op: optimize.MethodDone, Location: &optimize.Location{}}:
			r.stopping = true
		case _, open := <-r.inward:
			if !open {
				r.inward = nil
			}
		}
	}
	close(operation)
}

func (r *relay) runMethod(tasks []optimize.Task) {
	defer func() {
		if v := recover(); v != nil {
			r.returned <- fmt.Errorf("method.Run panicked, which no caller of Minimize could recover from: %v\n%s", v, debug.Stack())
		}
		close(r.returned)
	}()
	r.method.Run(r.operation, r.result, tasks)
}

// queue holds tasks on their way, so that the relay never blocks on either side.
type queue []optimize.Task

// head returns the channel to send on, or nil, and what to send.
func (q queue) head(to chan<- optimize.Task) (chan<- optimize.Task, optimize.Task) {
	if len(q) == 0 {
		return nil, optimize.Task{}
	}
	return to, q[0]
}

// pass moves tasks both ways until the method has ended properly, or not.
func (r *relay) pass() error {
	var (
		requests, answers queue
		closing           <-chan time.Time
		resultOpen        = true
		operation         = r.operation
		returned          = r.returned
	)
	watchdog := time.NewTimer(r.watchdog)
	defer watchdog.Stop()
	for events := 0; operation != nil || returned != nil || len(requests) > 0; events++ {
		if events > 4*maxTasks {
			return fmt.Errorf("the method has sent %d tasks and the run has not ended", maxTasks)
		}
		if r.inward == nil && len(answers) == 0 && closing == nil {
			closing = time.After(r.linger)
		}
		toMinimize, request := requests.head(r.outward)
		toMethod, answer := answers.head(r.result)
		watchdog.Reset(r.watchdog)
		select {
		case toMinimize <- request:
			requests, r.stopping = requests[1:], r.stopping || request.Op == optimize.MethodDone
		case toMethod <- answer:
			answers, r.held = answers[1:], r.held-1
		case task, open := <-r.inward:
			if !open {
				r.inward = nil
				continue
			}
			answers, r.stopping = append(answers, task), r.stopping || task.Op == optimize.PostIteration
		case <-closing:
			close(r.result)
			resultOpen = false
		case task, open := <-r.unlessFull(operation):
			if !open && resultOpen {
				return errors.New("the method closed operation before result was closed: it must read result to its end first")
			}
			if !open {
				operation = nil
				continue
			}
			if err := r.vet(task); err != nil {
				return err
			}
			requests = append(requests, r.take(task))
		case err := <-returned:
			if returned = nil; err != nil {
				return err
			}
		case <-watchdog.C:
			return r.hang(resultOpen, operation != nil, returned != nil)
		}
	}
	return nil
}

// full reports whether Minimize would take no more: one task is with each worker,
// one with the distributor, and one with the loop that answers.
func (r *relay) full() bool { return r.narrow && !r.stopping && r.held >= cap(r.result)+2 }

func (r *relay) unlessFull(operation chan optimize.Task) chan optimize.Task {
	if r.full() {
		return nil
	}
	return operation
}

func (r *relay) take(task optimize.Task) optimize.Task {
	if r.held++; task.Op == optimize.MajorIteration && !r.stopping {
		r.iterated.Store(true)
	}
	return task
}

// vet returns an error for a task that would make Minimize panic or misread.
func (r *relay) vet(task optimize.Task) error {
	switch op := task.Op; {
	case op == optimize.NoOperation || op == optimize.MethodDone:
		return nil
	case op != optimize.MajorIteration && op&^evaluations != 0:
		return fmt.Errorf("the method sent the operation %v, which is not for a method to send", op)
	case task.Location == nil || len(task.X) != r.dim:
		return fmt.Errorf("the method sent %v without a Location whose X has %d entries", op, r.dim)
	case op&optimize.GradEvaluation != 0 && !r.uses.Grad, op&optimize.HessEvaluation != 0 && !r.uses.Hess:
		return fmt.Errorf("the method asked for %v, but its Uses returned %+v", op, r.uses)
	}
	return nil
}

func (r *relay) hang(resultOpen, operationOpen, running bool) error {
	what := "it sends nothing, though the run is not over"
	switch {
	case r.full():
		what = "it sends tasks without reading result, which deadlocks Minimize"
	case !operationOpen:
		what = "Run does not return after closing operation"
	case !running:
		what = "Run returned without closing operation"
	case !resultOpen:
		what = "it does not close operation after result is closed"
	case r.stopping:
		what = "it does not read result after PostIteration"
	}
	return fmt.Errorf("the method hangs: %s (waited %v)", what, r.watchdog)
}
