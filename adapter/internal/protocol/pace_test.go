package protocol_test

import (
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/nonsmooth/nonsmooth/adapter/internal/protocol"
)

// majors returns the ages at which a run reports, with calls of a fixed length.
func majors(calls int, each time.Duration, value func(call int) float64) (ages []time.Duration) {
	var p protocol.Pace
	for call := 1; call <= calls; call++ {
		if age := time.Duration(call) * each; p.Due(call, value(call), age) {
			ages = append(ages, age)
		}
	}
	return ages
}

func level(int) float64 { return 1 }

func TestAPlateauEndsWithinTwiceItsRuntime(t *testing.T) {
	for _, each := range []time.Duration{20 * time.Microsecond, time.Millisecond, 50 * time.Millisecond, time.Minute} {
		ages := majors(100_000, each, level)
		for k, age := range ages[1:] {
			assert.LessOrEqual(t, age, max(2*ages[k], 50*time.Millisecond), each)
		}
		assert.Greater(t, 2*ages[len(ages)-1], 100_000*each)
		assert.Less(t, len(ages), 22, each)
	}
}

func TestAShortPlateauHasFewerThanFiveFillers(t *testing.T) {
	assert.Len(t, majors(4000, 10*time.Microsecond, level), 1)
	assert.Len(t, majors(4000, 125*time.Microsecond, level), 5)
}

func TestGainsAreReportedAtOnce(t *testing.T) {
	assert.Len(t, majors(500, time.Microsecond, func(call int) float64 { return -float64(call) }), 500)
}

func TestTinyGainsNeverUseUpTheDefaultConverger(t *testing.T) {
	ages := majors(1_000_000, time.Second, func(call int) float64 { return 1e-12 / float64(call) })
	assert.Less(t, len(ages), 98)
	assert.Greater(t, ages[len(ages)-1], 500_000*time.Second)
	assert.Len(t, majors(40, time.Microsecond, func(call int) float64 { return 1 - float64(call)*1e-12 }), 1, "creeping along a plateau is no gain")
}

func TestPatienceRunsFromTheLastGain(t *testing.T) {
	p := protocol.Patience{Calls: 10}
	for call := 1; call <= 15; call++ {
		assert.Equal(t, call == 15, p.Spent(call, -min(5, float64(call)), 1), call)
	}
	p = protocol.Patience{Calls: math.MaxInt}
	assert.False(t, p.Spent(1, 0, 1))
}
