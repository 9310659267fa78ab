package bundle

import (
	"os/exec"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
)

func TestTheStepParameterFollowsTheOutcome(t *testing.T) {
	rates := model.Rates{GoodShare: 0.5, Descent: 2, Good: 3, Streak: 5, Whole: 7, Null: 0.5, CalmSteps: 1, MaxCalm: 1, Far: 0.1, FarError: 4}
	s := stepParameter{t: 1}
	for k, c := range []struct {
		gain, err float64
		steep     bool
		factor    float64
	}{
		{gain: 0.6, factor: 3}, {gain: 0.6, factor: 3}, {gain: 0.6, factor: 5}, {gain: 1, factor: 7}, {gain: 0.1, factor: 2},
		{gain: -1, err: 2, factor: 0.5}, {gain: -1, err: 5, factor: 0.05}, {gain: -99, err: 5, steep: true, factor: afterSteep},
	} {
		before := s.t
		s.adapt(&rates, &step{predicted: 1, gain: c.gain, fraction: 1, Lesson: model.Lesson{Error: c.err, Steep: c.steep}}, 1e-9)
		assert.InDelta(t, c.factor, s.t/before, 1e-12, k)
	}
}

func TestOnlyAnEnormousValueIsTooHighToUse(t *testing.T) {
	assert.False(t, (&step{predicted: 1, gain: -1e20}).tooHighToUse(0))
	assert.True(t, (&step{predicted: 1, gain: -1e200}).tooHighToUse(0))
}

func TestTheLoopImportsNoModelAndNoSolver(t *testing.T) {
	list, err := exec.Command("go", "list", "-deps", ".").Output()
	require.NoError(t, err)
	assert.NotRegexp(t, `csgm/internal/(dense|diagonal|sparse|store|proof|halfspace|master|interior|ldl)\b`, string(list))
}
