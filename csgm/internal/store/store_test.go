package store

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/csgm/internal/master"
	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// holder keeps every piece active with a weight of its own choosing, so that a full store
// must merge.
type holder struct {
	*Store
	master *master.Problem
}

func (h holder) Admit(x, y cut.Point) (norm, length float64) {
	h.Newest().Describe(y)
	for _, p := range h.Pieces {
		p.Rise, p.Spread = cut.Point{X: x.X, Grad: p.Slope}.Rise(y.X)
	}
	return floats.Norm(y.X, 2), floats.Distance(x.X, y.X, 2)
}

func (holder) Merge(a, b *Piece, share float64) { vec.Mix(a.Slope, share, b.Slope) }

func (holder) Remove(*Piece) {}

func (h holder) activate(random *rand.Rand) {
	cuts := make([]master.Cut, len(h.Pieces))
	for k, p := range h.Pieces {
		cuts[k] = master.Cut{Image: p.Slope, Sign: 1, Piece: true, Weight: 0.1 + random.Float64()}
	}
	h.master.Load(cuts)
	for k, p := range h.Pieces {
		p.Cut = cuts[k]
	}
}

func TestAMergedPieceIsTheMeanOfItsCalls(t *testing.T) {
	const n, room = 3, 4
	random := rand.New(rand.NewPCG(1, 1))
	var calls []cut.Point
	call := func() cut.Point {
		x := []float64{random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}
		calls = append(calls, cut.Point{X: x, F: floats.Dot(x, x) / 2, Grad: x})
		return calls[len(calls)-1]
	}
	h, x := holder{New(Size{N: n, Room: room, Points: true}, 0), master.New(n)}, call()
	h.Restart(x, 1)
	for range 40 {
		h.activate(random)
		y := call()
		lesson, length := h.Add(h, model.Step{Trial: y, Call: len(calls), Planned: true})
		require.Equal(t, len(calls) > room, lesson.Merged)
		require.Zero(t, lesson.Clash)
		if y.F < x.F {
			x = y
			h.Move(y, lesson.Terms, length)
		} else {
			h.Stay()
		}
		require.LessOrEqual(t, len(h.Pieces), room)
		for _, p := range h.Pieces {
			e := h.Explain(&model.Certificate{Portions: []model.Portion{{Source: p.source, Weight: 1}}})
			slope, err := make([]float64, n), x.F
			for k, c := range e.Calls {
				rise, _ := calls[c-1].Rise(x.X)
				floats.AddScaled(slope, e.Weights[k], calls[c-1].Grad)
				err -= e.Weights[k] * (calls[c-1].F + rise)
			}
			require.InDeltaSlice(t, slope, p.Slope, 1e-12)
			require.InDelta(t, err, p.Err, 1e-12)
		}
	}
}
