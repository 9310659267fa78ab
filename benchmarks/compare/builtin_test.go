package main

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestBuiltinNames(t *testing.T) {
	for name, variables := range map[string]int{"Shor": 5, "maxq-7": 7, "lasso": 200, "trend-30": 30, "image-5": 25} {
		b, found := findBuiltin(name)
		require.True(t, found, name)
		assert.Len(t, b.build(1).Start, variables, name)
	}
	for _, name := range []string{"shor-5", "chainedlq", "maxq-1", "trend-", "trend-x", "image-4000", "lasso-99999999999999999999"} {
		_, found := findBuiltin(name)
		assert.False(t, found, name)
	}
}

func TestGeneratedSums(t *testing.T) {
	dir := t.TempDir()
	stdout, stderr, exit := compare(t, "-plot", dir, "lasso-20", "trend-20", "image-4")
	require.Zero(t, exit, stderr)
	assert.Regexp(t, `(?s)(terms +[\d.]+ +[2-5] +\S+ +MethodConverge .*\ncsgm .*){3}`, stdout)
	assert.FileExists(t, filepath.Join(dir, "trend-20-solution.png"))
	assert.FileExists(t, filepath.Join(dir, "image-4-solution.png"))
	assert.NoFileExists(t, filepath.Join(dir, "lasso-20-solution.png"))

	first, _ := solutions(t, "-methods", "terms", "trend-20")
	again, _ := solutions(t, "-methods", "terms", "-seed", "1", "trend-20")
	other, _ := solutions(t, "-methods", "terms", "-seed", "2", "trend-20")
	assert.Equal(t, first, again)
	assert.NotEqual(t, first, other)
}
