package terms_test

import (
	"context"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/csgm"
	"github.com/nonsmooth/nonsmooth/internal/sum"
)

// sites counts the calls of four blocks in two variables, of which the first has a domain.
type sites struct {
	calls  atomic.Int64
	before func(call int64)
}

func (s *sites) oracle(ctx context.Context, k int, grad, x []float64) (f float64, err error) {
	if call := s.calls.Add(1); s.before != nil {
		s.before(call)
	}
	if k == 0 && x[0] < 0.5 {
		return 0, &terms.Outside{Normal: []float64{-1, 0}, Limit: -0.5}
	}
	for i, v := range x {
		r := v - float64((3*k+i)%5)
		grad[i] = math.Copysign(float64(1+k), r)
		f += grad[i] * r
	}
	terms.SetSolution(ctx, grad)
	return f, nil
}

type outcome struct {
	optimize.Location
	solutions [][]float64
}

func (s *sites) run(t *testing.T, path string) outcome {
	t.Helper()
	j, err := terms.OpenJournal(path, "sites")
	require.NoError(t, err)
	defer func() { require.NoError(t, j.Close()) }()
	f := terms.Sum(2, terms.Blocks(make([][]int, 4), j.Record(s.oracle)).Workers(1))
	m := &csgm.Method{Terms: f}
	result, err := optimize.Minimize(f.Problem(), make([]float64, 2), nil, m)
	require.NoError(t, err)
	return outcome{result.Location, m.Proof().Terms[0].Solutions}
}

func read(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	return data
}

func written(t *testing.T, data []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "journal")
	require.NoError(t, os.WriteFile(path, data, 0o600))
	return path
}

func TestARunGoesOnFromAnyPartOfItsJournal(t *testing.T) {
	first, path := &sites{}, written(t, nil)
	want, whole := first.run(t, path), read(t, path)
	require.Len(t, want.solutions, 4)
	most := first.calls.Load()
	for size := 0; size < len(whole)+37; size += 37 {
		again, path := &sites{}, written(t, whole[:min(size, len(whole))])
		require.Equal(t, want, again.run(t, path), size)
		require.Equal(t, whole, read(t, path), size)
		require.LessOrEqual(t, again.calls.Load(), most, size)
		most = again.calls.Load()
	}
	assert.Zero(t, most)

	whole[len(whole)/2]++
	again := &sites{}
	assert.Equal(t, want, again.run(t, written(t, append(whole, "rubbish at the end"...))))
	assert.Equal(t, int64(1), again.calls.Load(), "only the damaged answer is lost")
}

func TestARunOutlivesItsProcess(t *testing.T) {
	const variable, fatal = "NONSMOOTH_TEST_JOURNAL", 10
	if path := os.Getenv(variable); path != "" {
		(&sites{before: func(call int64) {
			if self, err := os.FindProcess(os.Getpid()); call == fatal && err == nil && self.Kill() == nil {
				time.Sleep(time.Minute)
			}
		}}).run(t, path)
	}
	whole, rest, path := &sites{}, &sites{}, written(t, nil)
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.run", t.Name())
	child.Env = append(os.Environ(), variable+"="+path)
	require.Error(t, child.Run())
	assert.Equal(t, whole.run(t, written(t, nil)), rest.run(t, path))
	assert.Equal(t, whole.calls.Load()-(fatal-1), rest.calls.Load())
}

func TestAFileThatIsRefusedIsLeftWhole(t *testing.T) {
	stored := read(t, "testdata/format1.journal")
	later := slices.Clone(stored)
	later[len("nonsmooth journal\n")]++
	open := written(t, nil)
	j, err := terms.OpenJournal(open, "other")
	require.NoError(t, err)
	for want, path := range map[string]string{
		`of version "sites", and not of "other"`: written(t, append(stored, 1, 2, 3)),
		"it has format 2":                        written(t, later),
		"it is no journal":                       written(t, []byte("x,y\n1,2\n")),
		"another run has it open":                open,
	} {
		before := read(t, path)
		_, err := terms.OpenJournal(path, "other")
		require.ErrorContains(t, err, want)
		assert.Equal(t, before, read(t, path), want)
	}
	require.NoError(t, j.Close())
	_, err = j.Record((&sites{}).oracle)(t.Context(), 0, make([]float64, 2), make([]float64, 2))
	require.ErrorIs(t, err, os.ErrClosed)
	_, err = terms.OpenJournal(t.TempDir(), "other")
	require.ErrorContains(t, err, "no regular file")
}

// The file has the answers of block 0 at (0, 0) and of block 1 at (1, 9). It must never be made anew.
func TestAJournalOfFormat1IsRead(t *testing.T) {
	j, err := terms.OpenJournal(written(t, read(t, "testdata/format1.journal")), "sites")
	require.NoError(t, err)
	defer func() { require.NoError(t, j.Close()) }()
	s, grad, call := &sites{}, make([]float64, 2), &sum.Call{Context: t.Context()}
	oracle := j.Record(s.oracle)
	_, err = oracle(call, 0, grad, []float64{0, 0})
	assert.Equal(t, &terms.Outside{Normal: []float64{-1, 0}, Limit: -0.5}, err)
	f, err := oracle(call, 1, grad, []float64{1, 9})
	require.NoError(t, err)
	assert.Equal(t, []float64{14, -2, 2, -2, 2}, slices.Concat([]float64{f}, grad, call.Solution))
	assert.Zero(t, s.calls.Load())

	_, err = j.Record(s.oracle)(call, 1, grad, []float64{1, 9})
	require.NoError(t, err)
	assert.Equal(t, int64(1), s.calls.Load(), "a second oracle has its own answers")
}

func TestAFailedOrCancelledCallIsNotRecorded(t *testing.T) {
	path := written(t, nil)
	j, err := terms.OpenJournal(path, "")
	require.NoError(t, err)
	defer func() { require.NoError(t, j.Close()) }()
	empty := read(t, path)
	ctx, cancel := context.WithCancel(t.Context())
	_, err = j.Record(func(context.Context, int, []float64, []float64) (float64, error) { return 0, io.EOF })(ctx, 0, nil, nil)
	require.ErrorIs(t, err, io.EOF)
	_, err = j.Record(func(context.Context, int, []float64, []float64) (float64, error) { cancel(); return 1, nil })(ctx, 0, nil, nil)
	require.NoError(t, err)
	assert.Equal(t, empty, read(t, path))
}
