// Package corpus reads a folder of public test data with known optima. The
// folder's optima.tsv has a header, then a line for each problem: file, kind,
// number of variables, and optimum in the problem's own sense. more.tsv lists
// larger files and further kinds in the same form.
package corpus

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
)

// Variable is the environment variable that names the folder.
const Variable = "NONSMOOTH_DATA"

// Path returns the path of a file of the folder, and skips the test if no folder is
// named. A relative folder is taken from the root of the module, since go test
// runs each package in its own directory.
func Path(tb testing.TB, file string) string {
	tb.Helper()
	folder := os.Getenv(Variable)
	if folder == "" {
		tb.Skip(Variable + " is not set")
	}
	if filepath.IsAbs(folder) {
		return filepath.Join(folder, file)
	}
	root, err := os.Getwd()
	require.NoError(tb, err)
	for ; root != filepath.Dir(root); root = filepath.Dir(root) {
		if _, err := os.Stat(filepath.Join(root, "go.mod")); err == nil {
			break
		}
	}
	return filepath.Join(root, folder, file)
}

// entry is a line of an index.
type entry struct {
	file, kind string
	n          int
	optimum    float64
}

// Load returns the problems of optima.tsv in at most maxN variables.
func Load(tb testing.TB, maxN int) (list []problems.Problem) {
	tb.Helper()
	for _, e := range index(tb, "optima.tsv") {
		if e.n <= maxN {
			list = append(list, e.open(tb))
			require.Len(tb, list[len(list)-1].Start, e.n, e.file)
		}
	}
	return list
}

// Named returns the problems of either index whose files have these names, without
// folder or extension.
func Named(tb testing.TB, names string) (list []problems.Problem) {
	tb.Helper()
	entries := slices.Concat(index(tb, "optima.tsv"), index(tb, "more.tsv"))
	for name := range strings.FieldsSeq(names) {
		before := len(list)
		for _, e := range entries {
			if strings.HasPrefix(filepath.Base(e.file), name+".") {
				list = append(list, e.open(tb))
			}
		}
		require.Greater(tb, len(list), before, "no problem is called %s", name)
	}
	return list
}

func index(tb testing.TB, name string) (entries []entry) {
	tb.Helper()
	text, err := os.ReadFile(Path(tb, name))
	require.NoError(tb, err)
	for _, line := range strings.Split(strings.TrimSpace(string(text)), "\n")[1:] {
		var e entry
		_, err := fmt.Sscan(line, &e.file, &e.kind, &e.n, &e.optimum)
		require.NoError(tb, err, "%s: %q", name, line)
		entries = append(entries, e)
	}
	return entries
}

func (e entry) open(tb testing.TB) (p problems.Problem) {
	tb.Helper()
	var (
		o   problems.Options
		err error
	)
	if count, ok := strings.CutPrefix(e.kind, "pmedian"); ok {
		e.kind = "pmedian"
		o.Medians, _ = strconv.Atoi(count) // Without one it is the file's own.
	}
	if e.kind == "lp" {
		p = readMPS(tb, Path(tb, e.file))
	} else {
		p, err = problems.Open(e.kind, Path(tb, e.file), o)
	}
	require.NoError(tb, err)
	if p.Optimum = e.optimum; p.Maximize {
		p.Optimum = -e.optimum
	}
	return p
}
