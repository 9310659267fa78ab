package main

import (
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAFileIsKeptUntilItsSuccessorIsWhole(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "fit.csv")
	require.NoError(t, os.WriteFile(path, []byte("old"), 0o600))
	require.NoError(t, checkWritable(path))
	for _, c := range []struct {
		failure error
		want    string
	}{{io.ErrShortWrite, "old"}, {nil, "new"}} {
		require.ErrorIs(t, replaceFile(path, func(file io.Writer) error {
			_, err := io.WriteString(file, "new")
			require.NoError(t, err)
			return c.failure
		}), c.failure)
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		assert.Equal(t, c.want, string(text))
		files, err := os.ReadDir(dir)
		require.NoError(t, err)
		assert.Len(t, files, 1)
	}
	require.ErrorIs(t, checkWritable(filepath.Join(dir, "none", "fit.csv")), os.ErrNotExist)
}
