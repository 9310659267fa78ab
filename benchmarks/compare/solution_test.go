package main

import (
	"bytes"
	"encoding/csv"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// triangle has three columns of cost 2 that each cover two of three rows, so half of each will do.
const triangle = "3 3\n2 2 2\n2 1 2\n2 2 3\n2 1 3\n"

// solutions returns what -out writes, by problem, part and name.
func solutions(t *testing.T, args ...string) (values map[string]float64, stderr string) {
	t.Helper()
	out := filepath.Join(t.TempDir(), "out.csv")
	_, stderr, exit := compare(t, append([]string{"-out", out}, args...)...)
	require.Zero(t, exit, stderr)
	text, err := os.ReadFile(out)
	require.NoError(t, err)
	records, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	require.NoError(t, err)
	values = map[string]float64{}
	for _, r := range records[1:] {
		values[strings.Join(r[:3], "/")], err = strconv.ParseFloat(r[3], 64)
		require.NoError(t, err)
	}
	return values, stderr
}

func TestSolutions(t *testing.T) {
	for _, methods := range []string{"csgm", "terms"} {
		got, stderr := solutions(t, "-methods", methods, "lad:"+file(t, "a", line), "setcover:"+file(t, "b", triangle),
			"hinge:"+file(t, "c", "x,c\n10,-1\n20,1\n"),
			"cvar:"+file(t, "d", "up,down\n0.3,-0.1\n-0.1,0.1\n"),
			"assignment:"+file(t, "f", "2 1\n1 2\n2 2\n1 2\n"))
		assert.NotContains(t, stderr, "warning")
		for key, want := range map[string]float64{
			"lad:a/coefficient/x": 2, "setcover:b/multiplier/3": 1, "setcover:b/primal/column 2": 0.5,
			"hinge:c/coefficient/x": 0.2, "hinge:c/coefficient/(intercept)": -3,
			"cvar:d/coefficient/up": 1.0 / 3, "cvar:d/shadow price/1": 1.0 / 30, "assignment:f/primal/agent-job 2 1": 0.5,
		} {
			assert.InDelta(t, want, got[key], 1e-4, "%s: %s", methods, key)
		}
	}
}

func TestSolutionsOfDualsThatAreNoSums(t *testing.T) {
	got, stderr := solutions(t, "-methods", "csgm",
		"heldkarp:"+file(t, "e", "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n3 3 4\n4 0 4\n"),
		"pmedian:"+file(t, "g", "3 2 1\n1 2 1\n2 3 2\n"))
	assert.NotContains(t, stderr, "warning")
	assert.InDelta(t, 1, got["heldkarp:e/primal/edge 1 4"], 1e-4)
	assert.InDelta(t, 1, got["pmedian:g/primal/median 2"], 1e-4)
}

func TestAPrimalSolutionThatBreaksItsConstraintsGetsAWarning(t *testing.T) {
	cover := "setcover:" + file(t, "a", "2 3\n20 30 90\n2 1 3\n2 2 3\n")
	got, stderr := solutions(t, "-methods", "csgm", "-calls", "2", cover)
	assert.NotContains(t, got, "setcover:a/primal/column 1", "no column pays yet")
	assert.Contains(t, stderr, `warning: the primal solution breaks its constraints by up to 1, at "row 1 is covered"`)
}
