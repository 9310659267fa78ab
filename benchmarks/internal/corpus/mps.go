package corpus

import (
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
	"github.com/nonsmooth/nonsmooth/csgm"
)

type mpsRow struct {
	sense   string
	entries map[string]float64 // By column. The right-hand side is under "".
}

// readMPS reads a linear program over x ≥ 0, from a file with no BOUNDS or RANGES.
func readMPS(tb testing.TB, path string) problems.Problem {
	tb.Helper()
	text, err := os.ReadFile(path)
	require.NoError(tb, err)
	var (
		section string
		rows    []mpsRow
		columns []string
	)
	byName := map[string]mpsRow{}
	for line := range strings.Lines(string(text)) {
		switch words := strings.Fields(line); {
		case len(words) == 0:
		case line[0] != ' ':
			section = words[0]
			require.Contains(tb, []string{"NAME", "ROWS", "COLUMNS", "RHS", "ENDATA"}, section)
		case section == "ROWS":
			byName[words[1]] = mpsRow{words[0], map[string]float64{}}
			rows = append(rows, byName[words[1]])
		default:
			column := ""
			if section == "COLUMNS" {
				if column = words[0]; len(columns) == 0 || columns[len(columns)-1] != column {
					columns = append(columns, column)
				}
			}
			for k := len(words) % 2; k < len(words); k += 2 {
				byName[words[k]].entries[column], err = strconv.ParseFloat(words[k+1], 64)
				require.NoError(tb, err)
			}
		}
	}
	n := len(columns)
	p := problems.Problem{Name: "lp:" + filepath.Base(path), Start: make([]float64, n), Lower: make([]float64, n), Optimum: math.NaN()}
	for _, r := range rows {
		a := make([]float64, n)
		for j, column := range columns {
			a[j] = r.entries[column]
		}
		if relation := relations[r.sense]; relation != nil {
			p.Constraints = append(p.Constraints, relation(a, r.entries[""]))
			continue
		}
		p.Oracle = func(grad, x []float64) float64 {
			copy(grad, a)
			return floats.Dot(a, x)
		}
	}
	return p
}

var relations = map[string]func([]float64, float64) csgm.Constraint{"E": csgm.Equal, "L": csgm.AtMost, "G": csgm.AtLeast}
