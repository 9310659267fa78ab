package adapter

import "gonum.org/v1/gonum/optimize"

// link is the method's end of the channels to optimize.Minimize.
type link struct {
	operation chan<- optimize.Task
	result    <-chan optimize.Task
	location  optimize.Location
	// closed is set once Minimize has ended the run and result is drained.
	closed bool
}

// evaluate has the oracle fill in p, and reports whether it did. The call that
// reaches a limit is answered, though it closes the link.
func (l *link) evaluate(op optimize.Operation, p *Point) bool {
	answered := l.exchange(op, p)
	p.F = l.location.F
	return answered
}

// exchange sends one task about p and reports whether it came back.
func (l *link) exchange(op optimize.Operation, p *Point) (answered bool) {
	if l.closed {
		return false
	}
	l.send(op, p)
	for task := range l.result {
		switch {
		case task.Op == optimize.PostIteration:
			l.closed = true
		case !l.closed:
			return true
		default:
			answered = true
		}
	}
	return answered
}

func (l *link) send(op optimize.Operation, p *Point) {
	l.location = optimize.Location{X: p.X, F: p.F, Gradient: p.Grad}
	l.operation <- optimize.Task{Op: op, Location: &l.location}
}

// finish ends the protocol. If last is not nil it becomes the result, in a
// major iteration that comes too late to change the status.
func (l *link) finish(status optimize.Status, last *Point) {
	if status != optimize.NotTerminated {
		l.exchange(optimize.MethodDone, &Point{X: l.location.X, F: l.location.F})
	}
	if last != nil {
		l.send(optimize.MajorIteration, last)
	}
	close(l.operation)
}
