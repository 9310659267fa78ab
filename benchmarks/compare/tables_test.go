package main

import (
	"bytes"
	"encoding/csv"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func records(t *testing.T, path string) [][]string {
	t.Helper()
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	rows, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	require.NoError(t, err)
	return rows
}

// fitted returns a column of what -fitted writes.
func fitted(t *testing.T, column int, args ...string) (values []float64) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "fitted.csv")
	_, stderr, exit := compare(t, append([]string{"-methods", "terms", "-fitted", path}, args...)...)
	require.Zero(t, exit, stderr)
	rows := records(t, path)
	require.Equal(t, []string{"problem", "line", "observed", "fitted", "residual"}, rows[0])
	for _, row := range rows[1:] {
		v, err := strconv.ParseFloat(row[column], 64)
		require.NoError(t, err)
		values = append(values, v)
	}
	return values
}

func TestFittedValuesAndResiduals(t *testing.T) {
	table := file(t, "line.csv", strings.Replace(line, "1,3\n", "1,3\n7,NA\n", 1))
	assert.Equal(t, []float64{2, 3, 5, 6, 7, 8}, fitted(t, 1, "-drop-missing", "lad:"+table))
	assert.InDeltaSlice(t, []float64{1, 3, 5, 7, 9, 11}, fitted(t, 3, "-drop-missing", "lad:"+table), 1e-6)
	assert.InDeltaSlice(t, []float64{0, 0, 0, 33, 0, 0}, fitted(t, 4, "-drop-missing", "lad:"+table), 1e-6)
	assert.InDeltaSlice(t, []float64{-0.5, 0.5, -0.5}, fitted(t, 4, "minimax:"+file(t, "bend.csv", "x,y\n0,0\n1,1\n2,0\n")), 1e-6)

	for _, args := range [][]string{{"-fitted", table}, {"-fitted", table + "2", "-out", table + "2"}} {
		_, _, exit := compare(t, append(args, "lad:"+table)...)
		assert.Equal(t, exitUsage, exit)
	}
}

// With one category, the probability of each group is its share of yes.
func TestALogisticRegression(t *testing.T) {
	table := file(t, "ill.csv", "smoker,weight,ill\nno,1,no\nno,2,no\nno,3,no\nno,4,yes\nyes,5,yes\nyes,6,yes\nyes,2,no\n")
	assert.InDeltaSlice(t, []float64{0.25, 0.25, 0.25, 0.25, 2.0 / 3, 2.0 / 3, 2.0 / 3}, fitted(t, 3, "-ignore", "weight", "logistic:"+table), 1e-4)
	_, stderr, _ := compare(t, "-methods", "terms", "logistic:"+table)
	assert.Contains(t, stderr, "separate the two labels")
	_, stderr, _ = compare(t, "-methods", "terms", "-ignore", "weight", "logistic:"+table)
	assert.NotContains(t, stderr, "separate")
}

// Each message names a flag and, where that needs one, a column. Following it must give a fit.
func TestAdviceWorksWhenItIsFollowed(t *testing.T) {
	advice := regexp.MustCompile(`(?m)(?:column (\d+).*?)?[ (](-drop-missing|-ignore|-columns|-response|-header=false|-header|-decimal (?:point|comma))`)
	for text, flag := range map[string]string{
		"x,y\n1,NA\n2,3\n4,4\n":                             "-drop-missing",
		"x,u,y\n1,,2\n,2,3\n,4,4\n":                         "-ignore",
		"x,u,y\n1,5,2\n2,six,3\n3,4,4\n":                    "-ignore",
		"x,u,town\n1,5,Ely\n2,6,Ely\n3,4,Bath\n":            "-response",
		"day,y\n2024-01-02,1\n2024-01-03,2\n2024-01-05,4\n": "-columns",
		"name,y\nAnn,1\nBob,2\nCy,4\n":                      "-columns",
		"id,x,y\n1,5,2\n2,3,3\n3,4,4\n":                     "-columns",
		"1,y\n3,4\n5,7\n":                                   "-header",
		"2019,2020\n1.5,2.5\n2.5,0.5\n0.5,4.5\n":            "-header=false",
		"x;y\n1,234;2\n3;4\n":                               "-decimal point",
		"x\ty\n1\t7.250\n2\t640\n":                          "-decimal comma",
		"x,y\n1,\n,3\n":                                     "",
		"day,y\n01/02/2024,1\n03/02/2024,2\n05/02/2024,4\n": "",
		"floor area price\n1 2\n3 4\n":                      "",
	} {
		table := "lad:" + file(t, "table.csv", text)
		_, stderr, _ := compare(t, "-methods", "terms", table)
		match := advice.FindStringSubmatch(strings.NewReplacer(table[len("lad:"):], "", "(-header or -header=false)", "(-header)", " or -decimal comma", "").Replace(stderr))
		if flag == "" {
			assert.Nil(t, match, stderr)
			continue
		}
		require.NotNil(t, match, stderr)
		require.Equal(t, flag, match[2], stderr)
		args := strings.Fields(flag)
		switch flag {
		case "-ignore", "-columns":
			args = append(args, match[1])
		case "-response":
			args = append(args, "1")
		}
		if strings.Contains(stderr, "with -drop-missing") {
			args = append(args, "-drop-missing")
		}
		stdout, stderr, exit := compare(t, slices.Concat([]string{"-methods", "terms"}, args, []string{table})...)
		require.Zero(t, exit, stderr)
		assert.Contains(t, stdout, "(intercept)", text)
	}
}
