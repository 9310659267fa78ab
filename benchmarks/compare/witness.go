package main

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/benchmarks"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// Beyond fullProofLimit variables a proof from all cuts could take minutes, so
// only fewCuts are kept.
const fullProofLimit, fewCuts = 2048, 200

// witness proves how good a run's result is. The default method has a proof of
// its own, and for any other the cuts are recorded.
type witness struct {
	contest *contest
	tuned   *csgm.Method
	again   func(context.Context, benchmarks.Settings) // Repeats the run of tuned.
	cuts    adapter.Cuts
	err     error
}

func newWitness(t *contest) *witness {
	w := &witness{contest: t}
	if n := len(t.Start); n > fullProofLimit {
		w.cuts.MaxBytes = fewCutsBytes(n)
	}
	return w
}

func fewCutsBytes(n int) int { return min(fewCuts*16*n, max(64*n, 256<<20)) }

func (w *witness) see(at adapter.Point) {
	if w.tuned == nil && w.err == nil {
		w.err = w.cuts.Record(&optimize.Location{X: at.X, F: at.F, Gradient: at.Grad}, optimize.FuncEvaluation|optimize.GradEvaluation, nil)
	}
}

// proof is a finite bound.
type proof struct {
	csgm.Proof
	// each visits the points that it rests on, with their weights.
	each func(ctx context.Context, visit func(x []float64, weight float64))
	// replay visits the points of the run up to the last of those, if the proof is the method's own.
	replay func(ctx context.Context, visit func(call int, x []float64))
}

// prove returns the proof for the result x, or nil if there is none.
func (w *witness) prove(x []float64) (p *proof, err error) {
	switch {
	case w.tuned != nil:
		p = w.own()
	case w.err != nil:
		return nil, w.err
	default:
		p, err = w.certify(2 * max(1, floats.Norm(x, 2)))
	}
	if err != nil || math.IsInf(p.Gap, 1) {
		return nil, err
	}
	return p, nil
}

// own finds its points by repeating the run, which takes no memory and is exact.
func (w *witness) own() *proof {
	p := &proof{Proof: w.tuned.Proof()}
	p.replay = func(ctx context.Context, visit func(int, []float64)) {
		call := 0
		w.again(ctx, benchmarks.Settings{Calls: lastCall(p.Proof), Watch: func(at adapter.Point) {
			call++
			visit(call, at.X)
		}})
	}
	p.each = func(ctx context.Context, visit func([]float64, float64)) {
		p.replay(ctx, func(call int, x []float64) {
			if k, used := slices.BinarySearch(p.Calls, call); used {
				visit(x, p.Weights[k])
			}
		})
	}
	return p
}

// lastCall returns the last call that has weight in a proof. There must be one.
func lastCall(p csgm.Proof) int {
	calls := slices.Clone(p.Calls)
	for _, term := range p.Terms {
		calls = append(calls, slices.Concat(term.Calls...)...)
	}
	return slices.Max(calls)
}

func (w *witness) certify(radius float64) (*proof, error) {
	cert, err := w.cuts.Certify(radius, w.contest.Lower, w.contest.Upper)
	w.cuts = adapter.Cuts{}
	return &proof{Proof: csgm.Proof{F: cert.F, Gap: cert.Gap, Radius: radius}, each: func(_ context.Context, visit func([]float64, float64)) {
		for k, x := range cert.Points {
			visit(x, cert.Weights[k])
		}
	}}, err
}
