package csgm_test

import (
	"os/exec"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
	"github.com/nonsmooth/nonsmooth/csgm"
	"github.com/nonsmooth/nonsmooth/csgm/internal/answers"
	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/csgm/internal/kkt"
	"github.com/nonsmooth/nonsmooth/csgm/internal/sparse"
	"github.com/nonsmooth/nonsmooth/internal/memory"
	"github.com/nonsmooth/nonsmooth/internal/sum"
)

// sizes are large enough for each metric to split its passes among cores.
var sizes = map[csgm.Metric]int{csgm.Dense: 1030, csgm.Diagonal: 140_001}

// runFor makes some calls on chained LQ and returns what that allocated.
func runFor(t *testing.T, calls, n int, m *csgm.Method) (result *optimize.Result, bytes, objects int) {
	t.Helper()
	p := problems.Scalable(n)[2]
	for i := range p.Start {
		p.Start[i] += float64(i%97) / 97
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	result, err := optimize.Minimize(adapter.Problem(p.Oracle), p.Start, &optimize.Settings{FuncEvaluations: calls}, m)
	runtime.ReadMemStats(&after)
	require.NoError(t, err)
	require.Equal(t, calls, result.FuncEvaluations)
	return result, int(after.TotalAlloc - before.TotalAlloc), int(after.Mallocs - before.Mallocs)
}

func TestRunsRepeatOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	eachMetric(t, func(t *testing.T, m *csgm.Method) {
		runtime.GOMAXPROCS(1)
		want, _, _ := runFor(t, 30, sizes[m.Metric], m)
		for _, cores := range []int{1, 2, 5} {
			runtime.GOMAXPROCS(cores)
			got, _, _ := runFor(t, 30, sizes[m.Metric], m)
			assert.Equal(t, want.Location, got.Location, "%d cores", cores)
		}
	})
}

func TestStepsDoNotAllocateOnceTheStoreIsFull(t *testing.T) {
	eachMetric(t, func(t *testing.T, m *csgm.Method) {
		m.Tolerance = 1e-15
		_, _, short := runFor(t, 250, 100, m)
		_, _, long := runFor(t, 650, 100, m)
		assert.Less(t, long-short, 100, "allocations in 400 more steps")
	})
}

func TestMemory(t *testing.T) {
	const large = 500
	if !testing.Short() {
		_, bytes, _ := runFor(t, 3*large, large, &csgm.Method{Tolerance: 1e-15})
		assert.Less(t, bytes, 40*large*large)
	}
	n := sizes[csgm.Diagonal]
	_, bytes, _ := runFor(t, 30, n, &csgm.Method{})
	assert.Less(t, bytes, 8*n*(10+14))
}

// Auto and the refusal of a large problem go by this estimate. A run may take twice as much.
func TestTheSparseModelKnowsItsMemory(t *testing.T) {
	for _, p := range []problems.Problem{problems.Trend(5000, 1), problems.Image(50, 1), problems.Lasso(2000, 1), problems.RandomFit(5000, 10, 1)} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := optimize.Minimize(p.Terms.Problem(), p.Start, nil, &csgm.Method{Terms: p.Terms})
		runtime.ReadMemStats(&after)
		require.NoError(t, err)
		set := feasible.New(len(p.Start), nil)
		set.Complete(feasible.Box{}, p.Start, func() bool { return true })
		estimate := sparse.New(set, answers.New((*sum.Function)(p.Terms), 0), sparse.Settings{Budget: kkt.Budget{Memory: &memory.Budget{Share: 1, Most: 1e9}}}).Cost().Bytes
		assert.Less(t, float64(after.TotalAlloc-before.TotalAlloc), 2*estimate, p.Name)
	}
}

func TestLinksOnlyGonum(t *testing.T) {
	list, err := exec.Command("go", "list", "-deps", "-f", "{{if not .Standard}}{{.ImportPath}}{{end}}", ".", "../baselines").Output()
	require.NoError(t, err)
	for _, path := range strings.Fields(string(list)) {
		// gonum's graph package brings in the set of integers.
		assert.Regexp(t, `^(gonum\.org/v1/gonum/|golang\.org/x/sys/cpu$|golang\.org/x/tools/container/intsets$|github\.com/nonsmooth/nonsmooth/(adapter|csgm|baselines|internal))`, path)
	}
}
