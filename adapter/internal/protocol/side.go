package protocol

// Minimize gives a method no way to hear from a Recorder or from the Problem. Both
// are handed memory of the link's, by whose address they can find it here.

import (
	"runtime"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/internal/cut"
)

// byLocation holds the open links, and byGradient those that are at their first Grad.
var byLocation, byGradient sync.Map

// listening counts the latter.
var listening atomic.Int64

// RequestIteration is for a Recorder that has been shown loc, and needs a Converger
// to be asked next. It does nothing unless loc came through a Link.
func RequestIteration(loc *optimize.Location) {
	if l, ok := byLocation.Load(loc); ok {
		l.(*Link).Wanted = true
	}
}

// Caller is the place from which a function was called.
type Caller [1]uintptr

// Here returns the caller of the function that calls it, if any link wants to know.
func Here() (c Caller) {
	if listening.Load() > 0 {
		runtime.Callers(3, c[:])
	}
	return c
}

// ofMinimize holds the callers that are known to be Minimize itself, since finding
// the name of one takes as long as a step.
var ofMinimize sync.Map

func (c Caller) isMinimize() bool {
	if _, known := ofMinimize.Load(c); known {
		return true
	}
	if frame, _ := runtime.CallersFrames([]uintptr{c[0]}).Next(); frame.Function != "gonum.org/v1/gonum/optimize.evaluate" {
		return false
	}
	ofMinimize.Store(c, nil)
	return true
}

// OfferBoth is for a Grad that only hands out what its Func has computed, and so is
// safe at any point. If Minimize called the two itself, with no code of the user's
// between, the link asks for both in one task from then on. That saves a copy of x,
// and keeps the subgradient of a call that reaches a limit.
func OfferBoth(grad []float64, ofFunc, ofGrad Caller) {
	if ofGrad == (Caller{}) || len(grad) == 0 {
		return
	}
	if l, ok := byGradient.Load(&grad[0]); ok && ofFunc.isMinimize() && ofGrad.isMinimize() {
		l.(*Link).both = true
	}
}

// listen lets OfferBoth find the link, until the function that it returns is called.
func (l *Link) listen(p *cut.Point) (stop func()) {
	byGradient.Store(&p.Grad[0], l)
	listening.Add(1)
	return func() {
		listening.Add(-1)
		byGradient.Delete(&p.Grad[0])
	}
}
