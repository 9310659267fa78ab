package corpus

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// Program is a linear or quadratic program of the folder programs.
type Program struct {
	Name         string
	N            int
	Objective    *terms.Function
	Lower, Upper []float64
	Rows         csgm.Constraint
	// Optimum is +Inf if no point is feasible.
	Optimum float64
}

// Programs returns the programs whose names match a pattern of filepath.Match. Each is a
// file NAME.json.gz with the fields read here, in which null is no limit.
func Programs(tb testing.TB, pattern string) (list []Program) {
	tb.Helper()
	files, err := filepath.Glob(Path(tb, filepath.Join("programs", pattern+".json.gz")))
	require.NoError(tb, err)
	require.NotEmpty(tb, files, pattern)
	for _, file := range files {
		list = append(list, readProgram(tb, file))
	}
	return list
}

func readProgram(tb testing.TB, file string) Program {
	tb.Helper()
	var p struct {
		Name            string
		N               int
		Objective       []float64
		Constant        float64
		Quadratic, Rows struct {
			I, J []int
			V    []float64
		}
		RowLower, RowUpper, Lower, Upper []*float64
		Optimum                          *float64
	}
	packed, err := os.ReadFile(file)
	require.NoError(tb, err)
	text, err := gzip.NewReader(bytes.NewReader(packed))
	require.NoError(tb, err)
	require.NoError(tb, json.NewDecoder(text).Decode(&p))
	q, a := terms.Sparse(p.N, p.N, p.Quadratic.I, p.Quadratic.J, p.Quadratic.V), terms.Sparse(len(p.RowLower), p.N, p.Rows.I, p.Rows.J, p.Rows.V)
	return Program{
		Name: p.Name, N: p.N, Objective: terms.Sum(p.N, terms.Linear(p.Objective), terms.Quadratic(q), terms.Constant(p.Constant)),
		Lower: orInf(-1, p.Lower...), Upper: orInf(1, p.Upper...), Rows: csgm.Linear(a, orInf(-1, p.RowLower...), orInf(1, p.RowUpper...)),
		Optimum: orInf(1, p.Optimum)[0],
	}
}

func orInf(sign int, values ...*float64) []float64 {
	limits := slices.Repeat([]float64{math.Inf(sign)}, len(values))
	for i, v := range values {
		if v != nil {
			limits[i] = *v
		}
	}
	return limits
}
