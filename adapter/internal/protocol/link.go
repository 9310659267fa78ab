// Package protocol is a method's side of the exchange with optimize.Minimize: the
// order of tasks on the channels, and when to send a major iteration.
package protocol

import (
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// Link is the method's end of the channels.
type Link struct {
	// Closed is set once Minimize has ended the run and result is drained.
	Closed bool
	// Wanted is set when a Recorder has asked for a major iteration.
	Wanted bool

	operation chan<- optimize.Task
	result    <-chan optimize.Task
	location  optimize.Location

	evaluations int
	both        bool // As OfferBoth says.
}

// Open returns the link of a run from x.
func Open(operation chan<- optimize.Task, result <-chan optimize.Task, x []float64) *Link {
	l := &Link{operation: operation, result: result, location: optimize.Location{X: x}}
	byLocation.Store(&l.location, l)
	return l
}

// Evaluate has the oracle fill in p, but for the parts that are known. It reports
// whether p has a value, and a subgradient. The call that reaches a limit is
// answered, though it closes the link.
//
// As with gonum's line searches, Grad is not asked where the value is not finite.
func (l *Link) Evaluate(p *cut.Point, known optimize.Operation) (valued, sloped bool) {
	if l.both {
		valued = l.exchange(optimize.FuncEvaluation|optimize.GradEvaluation, p)
		p.F = l.location.F
		return valued, valued
	}
	if l.evaluations++; l.evaluations <= 2 { // InitValues may have saved the first.
		defer l.listen(p)()
	}
	if valued = known&optimize.FuncEvaluation != 0; !valued {
		valued = l.exchange(optimize.FuncEvaluation, p)
		p.F = l.location.F
	}
	return valued, known&optimize.GradEvaluation != 0 || valued && vec.Finite(p.F) && l.exchange(optimize.GradEvaluation, p)
}

// Report sends p as a major iteration, and reports whether Minimize took it.
func (l *Link) Report(p *cut.Point) bool {
	l.Wanted = false
	return l.exchange(optimize.MajorIteration, p)
}

// exchange sends one task about p and reports whether it came back.
func (l *Link) exchange(op optimize.Operation, p *cut.Point) (answered bool) {
	if l.Closed {
		return false
	}
	l.send(op, p)
	for task := range l.result {
		switch {
		case task.Op == optimize.PostIteration:
			l.Closed = true
		case !l.Closed:
			return true
		default:
			answered = true
		}
	}
	return answered
}

func (l *Link) send(op optimize.Operation, p *cut.Point) {
	l.location = optimize.Location{X: p.X, F: p.F, Gradient: p.Grad}
	l.operation <- optimize.Task{Op: op, Location: &l.location}
}

// Finish ends the protocol. If last is not nil it becomes the result, in a major
// iteration that comes too late to change the status.
func (l *Link) Finish(status optimize.Status, last *cut.Point) {
	if status != optimize.NotTerminated {
		l.exchange(optimize.MethodDone, &cut.Point{X: l.location.X, F: l.location.F})
	}
	if byLocation.Delete(&l.location); last != nil {
		l.send(optimize.MajorIteration, last)
	}
	close(l.operation)
}
