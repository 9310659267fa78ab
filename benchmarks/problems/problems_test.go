package problems

import (
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nonsmooth/nonsmooth/adapter"
)

// samples holds a small file of each kind.
var samples = map[string]string{
	"lad": cleanTable, "quantile": cleanTable, "minimax": cleanTable,
	"logistic":    "a,b,c\n1,2,no\n3,1,yes\n2,2,no\n0,4,yes\n",
	"hinge":       "a,b,label\n1,5,1\n2,5,-1\n3,5,1\n6,5,-1\n",
	"setcover":    "3 3\n2 2 2\n2 1 2\n2 2 3\n2 1 3\n",
	"assignment":  "2 3\n1 2 3\n3 2 1\n2 2 2\n1 1 4\n3 5\n",
	"heldkarp":    "NAME : square\nTYPE: TSP\nDIMENSION : 4\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n3 3.0e0 4\n4 0 4\nEOF\n",
	"pmedian":     "3 3 1\n1 2 9\n2 3 2\n2 1 1\n",
	"cvar":        "a,b\n0.1,-0.2\n-0.3,0.1\n",
	"rail":        "3 3\n2 2 1 3\n2 2 1 2\n2 2 2 3\n",
	"maxcut":      "2\n1\n2\n{1,1}\n0 1 1 1 0.25\n0 1 1 2 -0.25\n0 1 2 2 0.25\n1 1 1 1 1\n2 1 2 2 1\n",
	"sparsehinge": "+1 1:2 3:1\n-1 2:0.5\n",
	"tr48":        strings.Repeat("3 1 4 1 5 9 2 6 5 3 ", 240),
}

func read(tb testing.TB, kind, text string, o Options) Problem {
	tb.Helper()
	p, err := Read(kind, "file", strings.NewReader(text), o)
	require.NoError(tb, err)
	return p
}

func value(p Problem, x ...float64) float64 { return p.Oracle(make([]float64, len(x)), x) }

func everyProblem(t *testing.T) []Problem {
	t.Helper()
	all := slices.Concat(Builtin(), Scalable(2), []Problem{RandomFit(3000, 3, 2), Lasso(5, 1), Trend(20, 1), Image(4, 1)})
	for _, kind := range Kinds() {
		all = append(all, read(t, kind, samples[kind], Options{}))
	}
	return all
}

func TestSubgradientInequality(t *testing.T) {
	for _, p := range everyProblem(t) {
		for _, x := range [][]float64{p.Start, p.Perturbed(1).Start, make([]float64, len(p.Start))} {
			assert.NoError(t, adapter.CheckSubgradient(adapter.Problem(p.Oracle), x, p.Lower, p.Upper), p.Name)
		}
	}
}

func TestOraclesAreSafeForConcurrentUse(t *testing.T) {
	for _, p := range everyProblem(t) {
		var callers sync.WaitGroup
		for seed := range uint64(3) {
			x := p.Perturbed(seed).Start
			want := value(p, x...)
			callers.Add(1)
			go func() {
				defer callers.Done()
				assert.Equal(t, want, value(p, x...), p.Name)
			}()
		}
		callers.Wait()
	}
}

// These are the starting values that Lukšan and Vlček list.
func TestValuesAtTheStart(t *testing.T) {
	want := []float64{5.41, 20, 6, 56, 1, -0.8, 60.207973, 0, 80, 5337.0664, 400, 20, 1225, 4.4992053, 68.817218}
	for k, p := range Classic() {
		assert.InDelta(t, want[k], value(p, p.Start...), 1e-7*(1+math.Abs(want[k])), p.Name)
	}
}

func TestFilesOnPaper(t *testing.T) {
	// With these coefficients the residuals are −1, 0, 2 and 0.5.
	const table = "x,y\n0,0\n1,3\n2,7\n3,7.5\n"
	assert.InDelta(t, 3.5, value(read(t, "lad", table, Options{}), 2, 1), 1e-12)
	assert.InDelta(t, 2, value(read(t, "minimax", table, Options{}), 2, 1), 1e-12)
	assert.InDelta(t, 2.35, value(read(t, "quantile", table, Options{}), 2, 1), 1e-12)
	assert.InDelta(t, 1.375, value(read(t, "quantile", table, Options{Quantile: 0.25}), 2, 1), 1e-12)
	// The feature becomes ∓1, so the margins are 0.25 and 0.75.
	assert.InDelta(t, 0.5+0.0005*0.3125, value(read(t, "hinge", "x,c\n10,-1\n20,1\n", Options{}), 0.5, 0.25), 1e-12)
	// Σu = 4, and two columns earn 3 for a cost of 2.
	assert.InDelta(t, -2, value(read(t, "setcover", samples["setcover"], Options{}), 2, 1, 1), 1e-12)
	// Σu = 9. One agent gains 2 + ½·1, and the other 1 + 2.
	assert.InDelta(t, -3.5, value(read(t, "assignment", samples["assignment"], Options{}), 3, 3, 3), 1e-12)
	assert.InDelta(t, -2, value(read(t, "setcover", samples["rail"], Options{}), 2, 1, 1), 1e-12)
	// The losses are 0.05 and 0.1, and each row is ten times the tail.
	assert.InDelta(t, 0.06+10*0.04, value(read(t, "cvar", samples["cvar"], Options{}), 0.5, 0.5, 0.06), 1e-12)
	assert.InDelta(t, 1, value(read(t, "maxcut", samples["maxcut"], Options{}), 3, 3), 1e-12)
	// The margins are 0.5 and −1.5.
	assert.InDelta(t, 1.5+0.0005*2.5, value(read(t, "sparsehinge", samples["sparsehinge"], Options{}), 1, -0.5, 1, 0.5), 1e-12)
	// The distances are 1, 2 and 3. Σu = 6, and the middle point saves 1 + 2.
	assert.InDelta(t, -3, value(read(t, "pmedian", samples["pmedian"], Options{}), 2, 2, 2), 1e-12)
	assert.InDelta(t, -14, value(read(t, "heldkarp", samples["heldkarp"], Options{}), 0, 0, 0, 0), 1e-12)
}

func TestDualsTakeAnySpacing(t *testing.T) {
	for _, kind := range strings.Fields("setcover rail assignment heldkarp pmedian maxcut sparsehinge tr48") {
		text := samples[kind]
		clean := read(t, kind, text, Options{})
		x := clean.Perturbed(1).Start
		for _, r := range []*strings.Replacer{strings.NewReplacer("\n", "\r\n\r\n", " ", " \t "), strings.NewReplacer("\n", "\r", "EOF", "")} {
			assert.Equal(t, value(clean, x...), value(read(t, kind, "\ufeff "+r.Replace(text), Options{}), x...), kind)
		}
	}
}

func TestDualsRefuseEveryTruncation(t *testing.T) {
	for _, kind := range []string{"setcover", "assignment", "heldkarp", "pmedian", "rail", "maxcut"} {
		text := strings.TrimSuffix(samples[kind], "EOF\n")
		for end := range len(text) - 1 {
			_, err := Read(kind, "file", strings.NewReader(text[:end]), Options{})
			require.Error(t, err, "%s: %q", kind, text[:end])
		}
	}
}

func TestDualsRefuseByName(t *testing.T) {
	tsp := func(old, replacement string) string { return strings.Replace(samples["heldkarp"], old, replacement, 1) }
	for _, c := range [][3]string{
		{"setcover", "1 2\n1 1\n1 3\n", "line 3: a column index of row 1 is 3, out of range"},
		{"setcover", "2 2\n1 1\n2 1 2\n2 1", "truncated"},
		{"setcover", "90000000 90000000\n1 2 3", "its header calls for at least 270000000"},
		{"setcover", "1e18 1", "out of range: the limits are 1 and 100000000"},
		{"setcover", samples["setcover"] + "7", `unexpected "7"`},
		{"assignment", "90000 90000\n", "above the limit of 100000000 pairs"},
		{"assignment", "1 1\nx 1 1\n", `a cost is "x"`},
		{"heldkarp", tsp("EUC_2D", "XRAY1"), `unsupported EDGE_WEIGHT_TYPE "XRAY1"`},
		{"heldkarp", tsp("TSP", "ATSP"), `unsupported TYPE "ATSP"`},
		{"heldkarp", tsp(": 4", ": 4000000000"), "out of range"},
		{"heldkarp", tsp("4 0 4", "5 0 4"), "is 5, out of range"},
		{"heldkarp", tsp("4 0 4", "1 0 4"), "city 1 is listed twice"},
		{"pmedian", "3 2 1\n1 2 1\n2 1 1\n", "no path of finite length joins points 1 and 3"},
		{"rail", "2 1\n1 1 1\n", "no column covers row 2"},
		{"maxcut", strings.Replace(samples["maxcut"], "2 1 2 2", "2 1 1 2", 1), "matrix 2 is not that of a max-cut problem"},
		{"sparsehinge", "1 1:2 1:3\n", "line 1: feature 1 is listed twice"},
		{"sparsehinge", "1 1:2\n-1 2\n", `line 2: "2" is not index:value`},
		{"tr48", "1 2 3", "truncated"},
	} {
		_, err := Read(c[0], "file", strings.NewReader(c[1]), Options{})
		require.ErrorContains(t, err, "file: line ")
		require.ErrorContains(t, err, c[2])
	}
}

func TestFileOfSeveralProblems(t *testing.T) {
	text := "2\n" + samples["assignment"] + "1 1\n5\n1\n1\n"
	list, err := ReadAll("assignment", "gap", strings.NewReader(text), Options{})
	require.NoError(t, err)
	require.Len(t, list, 2)
	assert.Equal(t, "assignment:gap#2", list[1].Name)
	assert.InDelta(t, -3.5, value(list[0], 3, 3, 3), 1e-12)
	assert.InDelta(t, -5, value(list[1], 6), 1e-12)
	_, err = Read("assignment", "gap", strings.NewReader(text), Options{})
	require.ErrorContains(t, err, "holds 2 problems")
}

func TestTermsAreTheFunctionOfTheOracle(t *testing.T) {
	var sums []string
	for _, p := range everyProblem(t) {
		if x := p.Perturbed(1).Start; p.Terms != nil {
			sums = append(sums, strings.TrimSuffix(p.Name, ":file"))
			assert.InEpsilon(t, value(p, x...), p.Terms.Problem().Func(x), 1e-12, p.Name)
		}
	}
	assert.Subset(t, sums, strings.Fields("lad quantile hinge sparsehinge cvar setcover rail assignment tr48 lasso trend image"))
}

func TestViolationsOnPaper(t *testing.T) {
	for kind, c := range map[string]struct {
		amounts    map[Part]float64
		constraint string
		by         float64
	}{
		"setcover":   {map[Part]float64{column(0): 2, column(1): 0.25}, "row 2 is covered", 0.75},
		"assignment": {map[Part]float64{agentJob(0, 0): 1, agentJob(0, 1): 1, agentJob(0, 2): 1, agentJob(1, 2): 0.5}, "job 3 is done once", 0.5},
		"heldkarp":   {map[Part]float64{{"edge", [2]int{1, 2}}: 2, {"edge", [2]int{2, 3}}: 1.5, {"edge", [2]int{3, 4}}: 1}, "city 2 has two edges", 1.5},
	} {
		constraint, by := read(t, kind, samples[kind], Options{}).Violation(c.amounts)
		assert.Equal(t, c.constraint, constraint)
		assert.InDelta(t, c.by, by, 1e-15)
	}
}
