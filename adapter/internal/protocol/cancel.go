package protocol

// Minimize asks Problem.Status only after an evaluation, so a method in the midst of long
// work would not hear that a context is done. But it also asks once before it starts the
// method, and calls Method.Init next, on the same goroutine. The context is handed over there.

import (
	"bytes"
	"context"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
)

// offers holds each Offer that is open, with the number of its goroutine.
var (
	offers     sync.Map
	openOffers atomic.Int64
)

// Offer is the context of a Problem, on its way to the method.
type Offer struct{ Context context.Context }

// Renew is for Problem.Status to call. Before a run it opens the offer. After an
// evaluation it withdraws one that the method has not taken.
func (o *Offer) Renew() {
	switch {
	case o.Context.Done() == nil || o.Context.Err() != nil:
	case BeforeRun():
		if _, open := offers.Swap(o, goroutine()); !open {
			openOffers.Add(1)
		}
		return
	}
	o.withdraw()
}

func (o *Offer) withdraw() (wasOpen bool) {
	if _, wasOpen = offers.LoadAndDelete(o); wasOpen {
		openOffers.Add(-1)
	}
	return wasOpen
}

// TakeContexts is for Method.Init to call. It returns the contexts of the Problem.
func TakeContexts() (contexts []context.Context) {
	if openOffers.Load() == 0 {
		return nil
	}
	own := goroutine()
	for key, from := range offers.Range {
		if o := key.(*Offer); from == own && o.withdraw() {
			contexts = append(contexts, o.Context)
		}
	}
	return contexts
}

// BeforeRun reports whether its caller was reached from the check with which Minimize begins.
func BeforeRun() bool {
	const (
		gonum    = "gonum.org/v1/gonum/optimize."
		maxDepth = 16 // Room for a few wrappers of Problem.Status.
	)
	var callers [maxDepth]uintptr
	for _, pc := range callers[:runtime.Callers(2, callers[:])] {
		if name, found := strings.CutPrefix(runtime.FuncForPC(pc-1).Name(), gonum); found {
			return name == "checkOptimization"
		}
	}
	return false
}

// goroutine returns the head of a stack trace, "goroutine 7", which no other has.
func goroutine() string {
	var trace [32]byte
	head, _, _ := bytes.Cut(trace[:runtime.Stack(trace[:], false)], []byte(" ["))
	return string(head)
}
