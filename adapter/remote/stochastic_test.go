package remote_test

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"encoding/json"
	"flag"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter/remote"
	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/csgm"
)

var slow = flag.Bool("slow", false, "also solve the two-stage program that takes minutes")

// A scenario is solved to 1e-9, so the plan must ask for less.
const planTolerance = 1e-6

type entries struct {
	I, J []int
	V    []float64
}

// stage is a linear program. Sense has a letter for each row: L for ≤, G for ≥, E for =.
type stage struct {
	N              int
	Objective, RHS []float64
	Lower, Upper   []*float64
	Rows           entries
	Sense          string
}

// twoStage is a file of the data folder. In each scenario, link·x + second.Rows·y is held
// against second.RHS, of which the entries listed in Random are the scenario's own.
type twoStage struct {
	Optimum       float64
	First, Second stage
	Link          entries
	Random        []int
	Scenarios     []struct {
		Probability float64
		RHS         []float64
	}
}

func readTwoStage(t *testing.T, name string) (p *twoStage) {
	t.Helper()
	folder := os.Getenv("NONSMOOTH_DATA")
	if folder == "" {
		t.Skip("NONSMOOTH_DATA is not set")
	}
	if !filepath.IsAbs(folder) { // As in the root module.
		folder = filepath.Join("..", "..", folder)
	}
	packed, err := os.ReadFile(filepath.Join(folder, "stochastic", name+".json.gz"))
	require.NoError(t, err)
	text, err := gzip.NewReader(bytes.NewReader(packed))
	require.NoError(t, err)
	require.NoError(t, json.NewDecoder(text).Decode(&p))
	return p
}

// solve minimises the stage's objective and any further terms, with the given right-hand side.
func (s *stage) solve(rhs []float64, tolerance float64, more ...terms.Term) (*optimize.Result, *csgm.Method, error) {
	f := terms.Sum(s.N, append(more, terms.Linear(s.Objective))...)
	lower, upper := slices.Clone(rhs), slices.Clone(rhs)
	for i, sense := range s.Sense {
		switch sense {
		case 'L':
			lower[i] = math.Inf(-1)
		case 'G':
			upper[i] = math.Inf(1)
		}
	}
	m := &csgm.Method{Terms: f, Tolerance: tolerance, Constraints: []csgm.Constraint{csgm.Linear(terms.Sparse(len(rhs), s.N, s.Rows.I, s.Rows.J, s.Rows.V), lower, upper)}}
	for i := range s.N {
		m.Lower, m.Upper = append(m.Lower, *cmp.Or(s.Lower[i], new(math.Inf(-1)))), append(m.Upper, *cmp.Or(s.Upper[i], new(math.Inf(1))))
	}
	result, err := optimize.Minimize(f.Problem(), make([]float64, s.N), nil, m)
	if err == nil && result.Status.Early() {
		err = result.Status.Err()
	}
	return result, m, err
}

// limits returns those of the rows of scenario k, which the plan x lowers by link·x.
func (p *twoStage) limits(k int, x []float64) []float64 {
	rhs := slices.Clone(p.Second.RHS)
	for j, row := range p.Random {
		rhs[row] = p.Scenarios[k].RHS[j]
	}
	for e, v := range p.Link.V {
		rhs[p.Link.I[e]] -= v * x[p.Link.J[e]]
	}
	return rhs
}

// recourse solves scenario k. Its slope is the link's transpose times the multipliers.
func (p *twoStage) recourse(_ context.Context, k int, grad, x []float64) (float64, error) {
	scenario := p.Scenarios[k]
	result, m, err := p.Second.solve(p.limits(k, x), 0)
	if err != nil {
		return 0, err
	}
	prices := m.Proof().Multipliers
	for e, v := range p.Link.V {
		grad[p.Link.J[e]] += scenario.Probability * v * prices[p.Link.I[e]]
	}
	return scenario.Probability * result.F, nil
}

func TestTwoStagePrograms(t *testing.T) {
	for name, mostCalls := range map[string]int{"lands": 60, "pgp2": 60, "baa99": 60, "storm-27": 100} {
		t.Run(name, func(t *testing.T) {
			if name == "storm-27" && !*slow {
				t.Skip("it needs -slow")
			}
			p, s := readTwoStage(t, name), startServer(t)
			vars := make([][]int, len(p.Scenarios))
			home, _, err := p.First.solve(p.First.RHS, planTolerance, terms.Blocks(vars, p.recourse))
			require.NoError(t, err)
			t.Logf("%d calls in %v", home.FuncEvaluations, home.Runtime)
			assert.InEpsilon(t, p.Optimum, home.F, 1e-6)
			assert.Less(t, home.FuncEvaluations, mostCalls)

			for range 3 {
				serve(t, s, p.recourse)
			}
			got, _, err := p.First.solve(p.First.RHS, planTolerance, remote.Blocks(connect(t, s), "test", vars))
			require.NoError(t, err)
			assert.Equal(t, home.Location, got.Location)
		})
	}
}

// A plan that is nearly 0 in places leaves a scenario a very thin feasible set.
func TestScenariosOfAThinPlan(t *testing.T) {
	p := readTwoStage(t, "storm-27")
	for seed := range uint64(4) {
		random, x := rand.New(rand.NewPCG(seed, 1)), make([]float64, p.First.N)
		for i := range x {
			x[i] = []float64{0, 0, 5 * random.Float64(), math.Pow(10, -5-3*random.Float64())}[random.IntN(4)]
		}
		result, _, err := p.Second.solve(p.limits(0, x), 0)
		require.NoError(t, err)
		assert.LessOrEqual(t, result.FuncEvaluations, 3, "seed %d", seed)
	}
}
