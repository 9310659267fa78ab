package benchmarks_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/benchmarks/internal/corpus"
	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
	"github.com/nonsmooth/nonsmooth/csgm"
)

func TestFilesAsPublishedAndAsSaved(t *testing.T) {
	const fit = 390.143961998
	chosen := problems.Options{Columns: "area,age,rooms"}
	for _, c := range []struct {
		kind, files string
		options     problems.Options
		optima      []float64
	}{
		{kind: "heldkarp", files: "att48.tsp ulysses22.tsp gr96.tsp gr48.tsp bayg29.tsp bays29.tsp", optima: []float64{10604, 7013, 54569.5, 4959, 1608, 2013.5}},
		{kind: "assignment", files: "gap1.txt", optima: []float64{254.3577166, 253.1249419, 247.2539658, 266.2163328, 246.9825342}},
		{kind: "lad", optima: slices.Repeat([]float64{fit}, 9), files: "plain.csv r-write-csv.csv r-write-table.txt numpy-comma.csv numpy-space.txt " +
			"pandas-unnamed.csv separator-rows.csv years.csv pandas-shuffled.csv"},
		{kind: "lad", files: "text-and-date.csv true-false.csv id.csv missing.csv", options: chosen, optima: slices.Repeat([]float64{fit}, 4)},
		{kind: "lad", files: "pandas-012.csv true-false.csv id.csv", optima: []float64{473.378240253, 380.6019262, fit}},
		{kind: "lad", files: "id.csv", options: problems.Options{Columns: "id,area,age,rooms"}, optima: []float64{380.82906098}},
		{kind: "lad", files: "missing.csv", options: problems.Options{DropMissing: true}, optima: []float64{319.163393806}},
		{kind: "lad", files: "years.csv", options: problems.Options{Header: problems.WithoutHeader}, optima: []float64{475.615539218}},
		{kind: "lad", files: "pandas-shuffled.csv", options: problems.Options{Columns: "1,2,3,4"}, optima: []float64{381.57381016}},
	} {
		folder := map[bool]string{true: "tables/", false: "formats/"}[c.kind == "lad"]
		var got []float64
		for file := range strings.FieldsSeq(c.files) {
			list, err := problems.OpenAll(c.kind, corpus.Path(t, folder+file), c.options)
			require.NoError(t, err)
			for _, p := range list {
				got = append(got, math.Abs(solve(t, p, &csgm.Method{}, nil).F))
			}
		}
		assert.InEpsilonSlice(t, c.optima, got, 1e-6, c.files)
	}
}

func TestBothLayoutsOfRail507Agree(t *testing.T) {
	byRows := corpus.Named(t, "rail507")[0].Perturbed(1)
	byColumns, err := problems.Open("setcover", corpus.Path(t, "formats/rail507.txt"), problems.Options{})
	require.NoError(t, err)
	floats.AddConst(0.4, byRows.Start)
	grad := make([]float64, len(byRows.Start))
	assert.InEpsilon(t, byRows.Oracle(grad, byRows.Start), byColumns.Oracle(grad, byRows.Start), 1e-12)
}

func TestFurtherKinds(t *testing.T) {
	for _, p := range corpus.Named(t, "mcp100 pmed10") {
		o := solve(t, p, &csgm.Method{Tolerance: 1e-6}, nil)
		assert.False(t, o.Status.Early(), "%s ended with %v", p.Name, o.Status)
		assert.InDelta(t, 0, p.Gap(o.F), 1e-6, p.Name)
	}
}

// These hold the same six points, whose least sum of deviations is 2.5.
func TestAwkwardTables(t *testing.T) {
	const files = "readr-index.csv two-index.csv customer-id.csv pandas-print.txt metadata.csv markdown.txt psql.txt octave.txt spaced-name.txt " +
		"empty-last.csv fortran.dat single-quote.csv excel-text.csv missing-marks.csv currency.csv footnote.csv repeat-header.csv side-notes.csv"
	for file := range strings.FieldsSeq(files) {
		p, err := problems.Open("lad", corpus.Path(t, "awkward-3/"+file), problems.Options{DropMissing: file == "missing-marks.csv"})
		require.NoError(t, err)
		assert.InDelta(t, 2.5, solve(t, p, &csgm.Method{}, nil).F, 1e-6, file)
	}
}

// The start is the minimum, and its slope is only rounding.
func TestTheCutOfOneEdge(t *testing.T) {
	p, err := problems.Open("maxcut", corpus.Path(t, "awkward-3/edge.dat-s"), problems.Options{})
	require.NoError(t, err)
	o := solve(t, p, &csgm.Method{}, nil)
	assert.InDelta(t, 1.2, o.F, 1e-9)
	assert.False(t, o.Status.Early())
}
