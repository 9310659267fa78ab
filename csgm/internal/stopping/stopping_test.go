package stopping

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/internal/cut"
)

func TestGoals(t *testing.T) {
	for name, c := range map[string]struct {
		tolerance     Tolerance
		survey        Survey
		settled       bool
		stage         Stage
		target, limit float64
	}{
		"relative to f":             {survey: Survey{First: 900, Highest: 900, F: 100}, target: 1e-7, limit: 1e-4},
		"to 1 for a small f":        {survey: Survey{First: 9, Highest: 9}, target: 1e-9, limit: 1e-6},
		"to a small decrease":       {survey: Survey{First: 1e-4, Highest: 1}, target: 1e-13, limit: 1e-10},
		"to the rise from the best": {survey: Survey{Highest: 0.5}, target: 5e-10, limit: 5e-7},
		"above the value's share":   {survey: Survey{First: 1e6 + 1, Highest: 1e6 + 1, F: 1e6}, target: 1e-6, limit: 1e-3},
		"above zero":                {survey: Survey{FirstSlope: 5}, target: 1e-21, limit: 1e-18},
		"above the noise":           {survey: Survey{First: 9, Highest: 9, F: 1, Noise: 1e-8}, target: 4e-8, limit: 1e-6},
		"once settled":              {survey: Survey{First: 9, Highest: 9}, settled: true, target: 1e-7, limit: 1e-6},
		"at the last chance":        {survey: Survey{FirstSlope: 5}, stage: LastChance, target: 1e-21, limit: 1e-6},
		"with a declared error":     {tolerance: Tolerance{OracleError: 0.1}, survey: Survey{First: 9, Highest: 9}, target: 0.2, limit: 0.2},
	} {
		g := c.tolerance.Goal(c.survey, c.settled, c.stage)
		assert.InEpsilon(t, c.target, g.Target, 1e-9, name)
		assert.InEpsilon(t, c.limit, g.Limit, 1e-9, name)
	}
	loose, survey := Tolerance{Relative: 1e-2}, Survey{First: 9, Highest: 9, Norm: 3}
	assert.Equal(t, 3e3, loose.Goal(survey, false, Gaining).Radius)
	assert.Equal(t, 3.0, loose.Goal(survey, false, Stuck).Radius)
}

// f has fallen by a tenth, so the limit is 0.1 where the caller asked for 1.
func TestARoughRunDoesNotWaitForGainsThatNobodyAskedFor(t *testing.T) {
	rough := Tolerance{Relative: 1e-3}
	g := rough.Goal(Survey{First: 1100, Highest: 1100, F: 1000}, false, Gaining)
	p := NewProgress(model.Tuning{Gradual: true, StuckCalls: 1000}, rough, 0, 1000)
	for call := range 30 {
		p.Note(call, 1000-0.002*float64(call), false, g)
	}
	assert.True(t, p.Stuck())
}

// A slope of 1e-13 is level if it is what is left of slopes of 1, and is not if no slope
// in that variable was ever steeper.
func TestAProofGoesByEachVariablesOwnSlopes(t *testing.T) {
	x, g := cut.Point{X: []float64{0}}, Tolerance{}.Goal(Survey{First: 9, Highest: 9}, false, Gaining)
	for seen, want := range map[float64]bool{1: true, 1e-13: false} {
		j := NewJudge(feasible.New(1, nil))
		j.See([]float64{seen}, 1)
		j.Latest.Reset(1)
		assert.False(t, j.Holds(x, g, g.Target), "no cut")
		j.Latest.Add(1, []float64{1e-13}, 0, 0)
		j.Latest.Portions = []model.Portion{{Source: 1, Weight: 1}}
		assert.Equal(t, want, j.Holds(x, g, g.Target), seen)
	}
}

func TestProgressCountsCallsWithoutAGain(t *testing.T) {
	p, g := NewProgress(model.Tuning{SettleCalls: 2, StuckCalls: 4}, Tolerance{}, 0, 10), Goal{Target: 0.1, Limit: 0.1, Asked: 0.1}
	for call, f := range []float64{10, 9, 9, 8.95, 8.95, 8.95, 8.95} {
		p.Note(call, f, false, g)
		assert.Equal(t, call > 3, p.Settled(), call)
		assert.Equal(t, call > 5, p.Stuck(), call)
	}
	for _, want := range []bool{true, true, false} {
		assert.Equal(t, want, p.Cycle(8.95, g, false))
	}
	assert.True(t, p.Cycle(8, g, false), "after a gain")
}
