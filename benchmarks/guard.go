package benchmarks

import (
	"fmt"

	"gonum.org/v1/gonum/optimize"
)

// guarded turns a panic in a method into a Failure. gonum's line searches can
// panic on what a kink or an overflow hands them, and Minimize cannot recover.
type guarded struct {
	optimize.Method
	err error
}

func (g *guarded) Run(operation chan<- optimize.Task, result <-chan optimize.Task, tasks []optimize.Task) {
	defer func() {
		v := recover()
		if v == nil {
			return
		}
		g.err = fmt.Errorf("the method panicked: %v", v)
		operation <- optimize.Task{Op: optimize.MethodDone, Location: tasks[0].Location}
		for open := true; open; {
			_, open = <-result
		}
		close(operation)
	}()
	g.Method.Run(operation, result, tasks)
}

func (g *guarded) Status() (optimize.Status, error) {
	if statuser, ok := g.Method.(optimize.Statuser); ok && g.err == nil {
		return statuser.Status()
	}
	return optimize.Failure, g.err
}
