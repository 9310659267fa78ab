package main

import (
	"context"
	"encoding/csv"
	"image/png"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nonsmooth/nonsmooth/benchmarks"
)

// line is y = 2x + 1 with one outlier, 33 too high.
const line = "x,y\n0,1\n1,3\n2,5\n3,40\n4,9\n5,11\n"

func compare(t *testing.T, args ...string) (stdout, stderr string, exit int) {
	t.Helper()
	var out, errs strings.Builder
	exit = run(t.Context(), args, &out, &errs, nil)
	return out.String(), errs.String(), exit
}

func file(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func TestOverview(t *testing.T) {
	stdout, stderr, exit := compare(t, "-methods", "csgm,lbfgs")
	assert.Zero(t, exit)
	assert.Empty(t, stderr)
	assert.Regexp(t, `shor +5 +\d\d +[\d.e-]+%\n`, stdout)
	assert.Regexp(t, `solved +25/25 +\d/25\n`, stdout)
}

func TestAGapIsNoCount(t *testing.T) {
	for gap, want := range map[float64]string{2e-6: "2e-4%", 3e-4: "0.03%", 0.5: "50%", 200: ">999%"} {
		assert.Equal(t, want, percent(gap))
	}
}

func TestFiles(t *testing.T) {
	cover := file(t, "cover.txt", triangle)
	stdout, stderr, exit := compare(t, "-methods", "csgm", "lad:"+file(t, "line.csv", "My data\n"+line), "setcover:"+cover)
	assert.Zero(t, exit)
	assert.Contains(t, stderr, "line 1 skipped as a title")
	assert.Regexp(t, `minimum .*\ncsgm +33 +\d+ .*s +MethodConverge +\d\.\de-\d\d\n  csgm: its value is at most [^:]*distance\s+of\s+2\.236\s`, stdout)
	assert.Regexp(t, `\n  x +2\n  \(intercept\) +1\n`, stdout)
	assert.Regexp(t, `maximum .*\ncsgm +3 `, stdout)
}

func TestToleranceAndStoreReachTheMethod(t *testing.T) {
	calls := func(flags ...string) int {
		stdout, _, _ := compare(t, append(flags, "-csv", "-methods", "csgm", "maxquad")...)
		count, err := strconv.Atoi(strings.Split(strings.Split(stdout, "\n")[1], ",")[5])
		require.NoError(t, err)
		return count
	}
	assert.Less(t, calls("-tolerance", "1e-2"), calls())
	assert.Greater(t, calls("-store", "2"), calls())
}

func TestResponseAndQuantile(t *testing.T) {
	table := file(t, "t.csv", "y,x\n1,0\n2,0\n3,0\n4,0\n5,0\n")
	stdout, _, _ := compare(t, "-methods", "csgm", "-response", "y", "-quantile", "0.3", "quantile:"+table)
	assert.Regexp(t, `\(intercept\) +2\n`, stdout)
}

func TestOutputFitsTheWidth(t *testing.T) {
	for _, args := range [][]string{{"-calls", "300"}, {"-list"}, {"-methods", "all", "-calls", "12000", "shor"}, {"lad:" + file(t, "line.csv", line)}} {
		stdout, _, _ := compare(t, args...)
		for row := range strings.Lines(stdout) {
			if !strings.Contains(row, ": ") { // An error stays on one line.
				assert.LessOrEqual(t, utf8.RuneCountInString(row), width+1, row)
			}
		}
	}
}

// Scripts read these names, so they are those that -methods takes and that gonum uses.
func TestNamesArePrintedWhole(t *testing.T) {
	stdout, _, _ := compare(t, "-methods", "gradientdescent,neldermead", "-calls", "5")
	assert.Regexp(t, `problem +n +gradientdescent +neldermead\n`, stdout)
	stdout, _, _ = compare(t, "-methods", "all", "-calls", "5", "shor")
	for _, m := range allMethods() {
		assert.Contains(t, stdout, "\n"+m.Name+" ")
	}
	assert.Regexp(t, `\ngradientdescent .* FunctionEvaluationLimit `, stdout)
}

func TestAProofThatSaysNothingIsBlank(t *testing.T) {
	stdout, _, _ := compare(t, "-methods", "csgm,neldermead", "-calls", "2", "lad:"+file(t, "far.csv", "x,y\n0,900\n1,901\n"))
	assert.Regexp(t, `neldermead .*FunctionEvaluationLimit *\n`, stdout)
	c := &contest{isFile: true, entries: []entry{{Run: benchmarks.Run{F: 1}}, {Run: benchmarks.Run{F: 5}, proof: &proof{}}}}
	assert.Empty(t, c.accuracy(c.entries[1]), "a better point is known")
}

func TestHingeColumnsKeepTheirMeaning(t *testing.T) {
	stdout, _, _ := compare(t, "-methods", "csgm", "-csv", "hinge:"+file(t, "c", "x,c\n10,-1\n20,1\n"))
	records, err := csv.NewReader(strings.NewReader(stdout)).ReadAll()
	require.NoError(t, err)
	assert.Equal(t, []string{"coefficient:x", "coefficient:(intercept)", "unscaled:x", "unscaled:(intercept)"}, records[0][12:])
	for column, want := range map[int]float64{12: 1, 14: 0.2} {
		got, err := strconv.ParseFloat(records[1][column], 64)
		require.NoError(t, err)
		assert.InDelta(t, want, got, 1e-4)
	}
}

func TestStandardInputAndNotesThatNameFlags(t *testing.T) {
	piped, err := os.Open(file(t, "t.csv", "2020,2021\n0.5,2.5\n1.5,4.5\nNA,1.5\n2.5,6.5\n"))
	require.NoError(t, err)
	defer func(was *os.File) { os.Stdin = was; require.NoError(t, piped.Close()) }(os.Stdin)
	os.Stdin = piped
	stdout, stderr, _ := compare(t, "-methods", "csgm", "-drop-missing", "quantile:-")
	assert.Regexp(t, `(?s)quantile 0\.9\n.*  2020 +2\n`, stdout)
	assert.Regexp(t, `(?s)-header=false takes it as data.*1 of 4 rows dropped`, stderr)
}

func TestTooLargeForTheMetric(t *testing.T) {
	stdout, _, exit := compare(t, "-methods", "dense", "maxq-200000")
	assert.Zero(t, exit)
	assert.Regexp(t, `dense: .*GiB.*use -methods csgm or diagonal\n`, stdout)
}

func TestMistakes(t *testing.T) {
	for _, c := range []struct {
		args    []string
		exit    int
		message string
	}{
		{[]string{"-h"}, 0, "usage: compare"},
		{[]string{"-nonsense"}, 2, "not defined: -nonsense"},
		{[]string{"-methods", "csgm,newton"}, 2, `unknown method "newton"`},
		{[]string{"-quantile", "0", "shor"}, 2, "-quantile 0"},
		{[]string{"-tolerance", "-1", "shor"}, 2, "-tolerance -1"},
		{[]string{"-store", "1", "shor"}, 2, "-store 1"},
		{[]string{"shore"}, 2, `unknown problem "shore"`},
		{[]string{"shor", "-csv"}, 2, "must come before"},
		{[]string{"ols:a.csv"}, 2, `unknown kind "ols"`},
		{[]string{"shor", "lad:missing.csv"}, 1, "missing.csv"},
		{[]string{"lad:" + file(t, "t.csv", "a;b\n1,234;2\n")}, 1, "-decimal comma"},
		{[]string{"lad:" + file(t, "t.csv", "a,b\n1,2\n,3\n")}, 1, `line 3, column 1 ("a"): the value is missing; -drop-missing`},
		{[]string{"lad:" + file(t, "t.csv", "a,b\n1,2\n1e200,3\n")}, 1, "too large"},
		{[]string{"lad:-", "hinge:-"}, 2, "only one"},
		{[]string{"-out", "main.go", "lad:./main.go"}, 2, "would overwrite"},
		{[]string{"-out", t.TempDir(), "shor"}, 1, "directory"},
		{[]string{"-plot", file(t, "taken", ""), "shor"}, 1, "taken"},
	} {
		stdout, stderr, exit := compare(t, c.args...)
		assert.Equal(t, c.exit, exit, c.args)
		assert.Contains(t, stderr, c.message)
		assert.Empty(t, stdout)
	}
}

func TestList(t *testing.T) {
	stdout, _, exit := compare(t, "-list")
	assert.Zero(t, exit)
	assert.Regexp(t, `(?s)shor.*heldkarp.*polyak`, stdout)
}

func TestNamesStayText(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new")
	table := "lad:" + file(t, "=1+1 $x^{.csv", strings.Replace(line, "x", "\"=A1;@B\x1b[2J\"", 1))
	stdout, _, exit := compare(t, "-csv", "-plot", dir, "-methods", "csgm,lbfgs", table, table)
	require.Zero(t, exit)
	assert.NotContains(t, stdout, "\x1b")
	records, err := csv.NewReader(strings.NewReader(stdout)).ReadAll()
	require.NoError(t, err)
	require.Len(t, records, 5)
	assert.Equal(t, "coefficient:=A1;'@B\ufffd[2J", records[0][12])
	assert.Equal(t, "lad:=1+1 $x^{.csv", records[1][0])

	pictures, err := os.ReadDir(dir)
	require.NoError(t, err)
	var names []string
	for _, p := range pictures {
		names = append(names, p.Name())
		content, err := os.Open(filepath.Join(dir, p.Name()))
		require.NoError(t, err)
		_, err = png.DecodeConfig(content)
		require.NoError(t, err)
		require.NoError(t, content.Close())
	}
	assert.ElementsMatch(t, []string{"profile.png", "lad-1-1-x-csv.png", "lad-1-1-x-csv-2.png", "lad-1-1-x-csv-paths.png", "lad-1-1-x-csv-paths-2.png"}, names)
}

func TestPicturesOfRunsThatShowNothing(t *testing.T) {
	_, stderr, exit := compare(t, "-plot", t.TempDir(), "-calls", "1", "-methods", "csgm", "lad:"+file(t, "zero.csv", "x,y\n0,0\n"))
	assert.Zero(t, exit, stderr)
	_, stderr, exit = compare(t, "-plot", t.TempDir(), "-methods", "bfgs", "maxq-5000")
	assert.Zero(t, exit, stderr)
}

// ctrlC is a terminal whose user gives up at the first sign of progress.
type ctrlC struct {
	strings.Builder
	cancel func()
}

func (c *ctrlC) Write(p []byte) (int, error) {
	c.cancel()
	return c.Builder.Write(p)
}

func TestInterruptPrintsTheResultsSoFar(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	var stdout, stderr strings.Builder
	terminal := &ctrlC{cancel: cancel}
	assert.Equal(t, 130, run(ctx, []string{"-methods", "dsgm,csgm", "maxq-100000", "shor"}, &stdout, &stderr, terminal))
	assert.Regexp(t, `dsgm +\d+.* Interrupted`, stdout.String())
	assert.NotContains(t, stdout.String(), "shor")
	assert.Contains(t, stderr.String(), "interrupted")
	assert.Regexp(t, `maxq-100000, dsgm: call \d+, best .*\r\x1b\[K$`, terminal.String())
}
