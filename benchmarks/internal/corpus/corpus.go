// Package corpus reads a folder of public test data with known optima. The
// folder's optima.tsv has a header, then a line for each problem: file, kind,
// number of variables, and optimum in the problem's own sense.
package corpus

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
)

// Variable is the environment variable that names the folder.
const Variable = "NONSMOOTH_DATA"

// Load returns the problems in at most maxN variables, with their optima. It
// skips the test if no folder is named.
func Load(tb testing.TB, maxN int) []problems.Problem {
	tb.Helper()
	folder := os.Getenv(Variable)
	if folder == "" {
		tb.Skip(Variable + " is not set")
	}
	list, err := read(folder, maxN)
	if err != nil {
		tb.Fatal(err)
	}
	return list
}

func read(folder string, maxN int) (list []problems.Problem, err error) {
	index, err := os.ReadFile(filepath.Join(folder, "optima.tsv"))
	if err != nil {
		return nil, err
	}
	for _, line := range strings.Split(strings.TrimSpace(string(index)), "\n")[1:] {
		var (
			file, kind string
			n          int
			optimum    float64
		)
		if _, err := fmt.Sscan(line, &file, &kind, &n, &optimum); err != nil {
			return nil, fmt.Errorf("optima.tsv: %q: %w", line, err)
		}
		if n > maxN {
			continue
		}
		p, err := problems.Open(kind, filepath.Join(folder, file), problems.Options{})
		if err != nil {
			return nil, err
		}
		if len(p.Start) != n {
			return nil, fmt.Errorf("%s has %d variables, and optima.tsv says %d", p.Name, len(p.Start), n)
		}
		if p.Optimum = optimum; p.Maximize {
			p.Optimum = -optimum
		}
		list = append(list, p)
	}
	return list, nil
}
