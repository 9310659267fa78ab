package main

import (
	"context"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nonsmooth/nonsmooth/adapter/remote/internal/local"
	"github.com/nonsmooth/nonsmooth/adapter/terms"
)

func lastLines(t *testing.T, args ...string) string {
	t.Helper()
	var out strings.Builder
	require.NoError(t, run(t.Context(), args, &out))
	_, result, converged := strings.Cut(out.String(), "MethodConverge")
	require.True(t, converged, out.String())
	return result
}

func TestBothWaysGiveTheLocalResult(t *testing.T) {
	var want strings.Builder
	require.NoError(t, plan(t.Context(), terms.Blocks(make([][]int, 8), scenarioCost(0)), 8, &want))
	assert.True(t, strings.HasSuffix(want.String(), lastLines(t, "-scenarios", "8", "-delay", "0")))

	server, err := local.Start(0, "")
	require.NoError(t, err)
	defer server.Shutdown()
	ctx, stop := context.WithCancel(t.Context())
	ended := make(chan error)
	go func() {
		ended <- run(ctx, []string{"-server", server.ClientURL(), "-worker", "-delay", "0"}, io.Discard)
	}()
	assert.True(t, strings.HasSuffix(want.String(), lastLines(t, "-server", server.ClientURL(), "-scenarios", "8")))
	stop()
	require.NoError(t, <-ended)
	require.ErrorContains(t, run(ctx, []string{"-worker"}, io.Discard), "needs -server")
}
