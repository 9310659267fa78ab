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

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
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
	assert.Regexp(t, `shor +5 +\d\d +\(\de-0\d\)\n`, stdout)
	assert.Regexp(t, `solved +25/25 +\d/25\n`, stdout)
}

func TestFiles(t *testing.T) {
	// Three columns of cost 2 each cover two of three rows, so half of each will do.
	cover := file(t, "cover.txt", "3 3\n2 2 2\n2 1 2\n2 2 3\n2 1 3\n")
	stdout, stderr, exit := compare(t, "-methods", "csgm", "lad:"+file(t, "line.csv", "My data\n"+line), "setcover:"+cover)
	assert.Zero(t, exit)
	assert.Contains(t, stderr, "line 1 skipped as a title")
	assert.Regexp(t, `minimum .*\ncsgm +33 +\d+ .*s +MethodConverge +\d\.\de-\d\d +2\.236\n`, stdout)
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
