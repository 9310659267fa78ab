package main

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAFlagForAnotherKindIsNamed(t *testing.T) {
	c, err := parse(strings.Fields("-quantile 0.3 -response y -calls 9 lad:a.csv shor"), io.Discard)
	require.NoError(t, err)
	assert.Equal(t, []string{"-quantile is ignored: it applies only to quantile"}, c.notes)
}

func TestAnAssignmentThatCannotBeMadeIsNamed(t *testing.T) {
	for text, want := range map[string]string{"1 2\n1 1\n2 9\n5\n": "job 2 fits no agent", "1 2\n1 1\n3 4\n5\n": "weigh at least 7"} {
		path, stderr := filepath.Join(t.TempDir(), "jobs.txt"), &strings.Builder{}
		require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
		run(t.Context(), []string{"-methods", "csgm", "assignment:" + path}, io.Discard, stderr, nil)
		assert.Contains(t, stderr.String(), want)
	}
}
