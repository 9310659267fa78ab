package main

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// Beyond fullProofLimit variables a proof from all cuts could take minutes, so
// only fewCuts are kept.
const fullProofLimit, fewCuts = 2048, 200

// witness proves how good a run's result is. The self-tuning method has a proof of
// its own, and for any other the cuts are recorded.
type witness struct {
	contest *contest
	tuned   *csgm.Method
	cuts    adapter.Cuts
	err     error
}

func newWitness(t *contest) *witness {
	w := &witness{contest: t}
	if n := len(t.Start); n > fullProofLimit {
		w.cuts.MaxBytes = min(fewCuts*16*n, max(64*n, 256<<20))
	}
	return w
}

func (w *witness) see(at adapter.Point) {
	if w.tuned == nil && w.err == nil {
		w.err = w.cuts.Record(&optimize.Location{X: at.X, F: at.F, Gradient: at.Grad}, optimize.FuncEvaluation|optimize.GradEvaluation, nil)
	}
}

// prove returns the proof for the result x.
func (w *witness) prove(x []float64) (csgm.Proof, error) {
	if w.tuned != nil {
		return w.tuned.Proof(), nil
	}
	if w.err != nil {
		return csgm.Proof{}, w.err
	}
	radius := 2 * max(1, floats.Norm(x, 2))
	cert, err := w.cuts.Certify(radius, w.contest.Lower, w.contest.Upper)
	return csgm.Proof{F: cert.F, Gap: cert.Gap, Radius: radius}, err
}
