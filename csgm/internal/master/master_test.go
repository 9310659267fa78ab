package master_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/csgm/internal/master"
)

// Slopes 1 and −1 with errors 0 and 1: ½(1 − 2w)² + w is least at w = ¼.
func TestTwoCutsOnPaper(t *testing.T) {
	p := master.New(1)
	cuts := []master.Cut{{Image: []float64{1}, Sign: 1, Piece: true, Weight: 1}, {Image: []float64{1}, Sign: -1, Piece: true, Error: 1}}
	p.Load(cuts)
	p.Solve(1)
	assert.InDelta(t, 0.25, cuts[1].Weight, 1e-15)
	assert.InDelta(t, 0.5, p.Sum[0], 1e-15)
}

// Cuts come, go, repeat and are dilated, and each answer must be optimal.
func TestAnswersMeetTheOptimalityConditions(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 40 {
		n := 1 + random.IntN(12)
		draw := func() []float64 {
			v := make([]float64, n)
			for i := range v {
				v[i] = random.NormFloat64()
			}
			return v
		}
		p, first := master.New(n), &master.Cut{Image: draw(), Sign: 1, Piece: true}
		p.Add(first)
		p.Begin(first)
		for range 60 {
			c := &master.Cut{Image: draw(), Sign: 1, Piece: random.IntN(4) > 0, Error: random.ExpFloat64()}
			switch other := p.Cuts[random.IntN(len(p.Cuts))]; random.IntN(5) {
			case 0:
				copy(c.Image, other.Image)
			case 1:
				axis := draw()
				floats.Scale(1/floats.Norm(axis, 2), axis)
				p.Dilate(0.5, axis)
			case 2:
				if !other.Active() {
					p.Remove(other)
				}
			}
			p.Add(c)
			step := math.Exp(2 * random.NormFloat64())
			p.Solve(step)
			requireOptimal(t, p, step)
		}
	}
}

func requireOptimal(t *testing.T, p *master.Problem, step float64) {
	t.Helper()
	sum, total, predicted := make([]float64, len(p.Sum)), 0.0, step*p.Square+p.Error
	for _, c := range p.Cuts {
		require.GreaterOrEqual(t, c.Weight, 0.0)
		c.AddTo(sum, c.Weight)
		room, slack := c.Error+step*floats.Dot(c.Image, p.Sum), 1e-8
		if c.Piece {
			total, room, slack = total+c.Weight, room-predicted, 0.011*predicted+1e-12
		}
		require.GreaterOrEqual(t, room, -slack)
		require.True(t, c.Weight == 0 || room <= slack, "a cut with weight is %v from tight", room)
	}
	require.InDelta(t, 1, total, 1e-12)
	require.InDeltaSlice(t, sum, p.Sum, 1e-9)
}

// Weights from another solver may lie on many more cuts than there are variables.
func TestLoadTakesAnyNumberOfWeights(t *testing.T) {
	const count = 100
	p, cuts := master.New(1), make([]master.Cut, count)
	for k := range cuts {
		cuts[k] = master.Cut{Image: []float64{1}, Sign: float64(1 - 2*(k%2)), Piece: true, Error: float64(k), Weight: 1.0 / count}
	}
	p.Load(cuts)
	p.Solve(1)
	assert.InDelta(t, 0.25, cuts[1].Weight, 1e-9)
	assert.InDelta(t, 0.5, p.Sum[0], 1e-9)
}
