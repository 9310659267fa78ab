package main

import (
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAFlagThatNothingHeedsIsNamed(t *testing.T) {
	for args, want := range map[string]string{
		"-quantile 0.3 -response y -calls 9 -seed 2 -store 5 lad:a.csv shor": "-quantile is ignored: it applies only to quantile",
		"-response y cvar:a.csv":              "-response is ignored: it applies only to lad, quantile, minimax, hinge, logistic",
		"-encoding shift_jis shor":            "-encoding is ignored: it applies only to files",
		"-seed 2 lad:a.csv":                   "-seed is ignored: it applies only to built-in problems",
		"-tolerance 0.1 -methods polyak shor": "-tolerance is ignored: it applies only to the methods csgm, terms, dense, diagonal",
	} {
		c, err := parse(strings.Fields(args), io.Discard)
		require.NoError(t, err)
		assert.Equal(t, []string{want}, c.notes)
	}
}

func TestAnAssignmentThatCannotBeMadeIsNamed(t *testing.T) {
	for text, want := range map[string]string{"1 2\n1 1\n2 9\n5\n": "job 2 fits no agent", "1 2\n1 1\n3 4\n5\n": "weigh at least 7"} {
		stdout, stderr, _ := compare(t, "-methods", "csgm", "assignment:"+file(t, "jobs.txt", text))
		assert.Contains(t, stderr, want)
		assert.Regexp(t, `csgm +unbounded .*\n.*has no feasible solution\.\n$`, stdout)
	}
}

func TestTheRowsAndColumnsUsedArePrinted(t *testing.T) {
	args := []string{"-methods", "terms", "-drop-missing", "-columns", "b", "lad:" + file(t, "t.csv", "a,b,y\n5,1,2\n3,,3\n9,2,5\n4,4,1\n")}
	const used = "used 3 rows and 2 columns: b, y\n"
	stdout, _, _ := compare(t, args...)
	assert.Contains(t, stdout, used)
	_, stderr, _ := compare(t, append([]string{"-csv"}, args...)...)
	assert.Contains(t, stderr, used)
}

func TestAMethodThatDidNotRunHasNotFailed(t *testing.T) {
	portfolio := "cvar:" + file(t, "t.csv", "up,down\n0.3,-0.1\n-0.1,0.1\n")
	for _, args := range [][]string{
		{"-methods", "lbfgs", portfolio}, {"-methods", "lbfgs", "-csv", portfolio},
		{"-methods", "terms", "shor"}, {"-methods", "bfgs", "maxq-5000"}, {"-methods", "dense", "maxq-200000"},
	} {
		stdout, _, exit := compare(t, args...)
		assert.Zero(t, exit)
		assert.Contains(t, stdout, "NotRun", args)
		assert.NotRegexp(t, "Failure|Inf", stdout, args)
	}
	stdout, _, _ := compare(t, "-methods", "terms")
	assert.Regexp(t, `(?s)shor +5 +-\n.*randomfit +21 +2\n.*solved +3/3\n`, stdout)
}
