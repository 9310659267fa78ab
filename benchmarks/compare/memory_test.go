package main

import (
	"io"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nonsmooth/nonsmooth/internal/memory"
)

func TestARunThatCannotFitIsRefused(t *testing.T) {
	if math.IsInf(memory.Available(), 1) {
		t.Skip("this system does not tell its free memory")
	}
	require.NoError(t, checkMemory("small", 1000, 1e6))
	require.ErrorContains(t, checkMemory("huge", 1000, 1e18), "huge: a run in 1000 variables needs about")
}

func TestTheMemoryOfARunDependsOnItsMethods(t *testing.T) {
	need := func(methods string, n int) float64 {
		c, err := parse(strings.Fields("-methods "+methods), io.Discard)
		require.NoError(t, err)
		return c.bytesToRun(n, false)
	}
	assert.Greater(t, need("csgm,lbfgs", 1e6), need("csgm", 1e6)+2*15*8*1e6, "it keeps 15 pairs of vectors")
	assert.Greater(t, need("bfgs", 4000), 8*4000*4000.0)
	assert.Less(t, need("bfgs", 5000), 1e6, "it is not run")
}
