package formats_test

import (
	"fmt"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/nonsmooth/nonsmooth/benchmarks/internal/corpus"
	"github.com/nonsmooth/nonsmooth/benchmarks/internal/formats"
)

// From the origin, each formula is tried on both sides of its rounding.
func TestDistanceFormulas(t *testing.T) {
	for _, c := range []struct {
		kind, second, third string
		want                []float64
	}{
		{"EUC_2D", "1 1", "1.5 2", []float64{0, 1, 3}},
		{"EUC_3D", "1 2 2", "1 1 1", []float64{0, 3, 2}},
		{"CEIL_2D", "1 1", "3 4", []float64{0, 2, 5}},
		{"ATT", "10 0", "30 10", []float64{0, 4, 10}},
		{"MAN_2D", "1.2 -1.2", "1.3 1.3", []float64{0, 2, 3}},
		{"MAX_2D", "1 -2.4", "2.5 1", []float64{0, 2, 3}},
		// A degree of the equator is 111.32 km, and −0.59 is 59 minutes south.
		{"GEO", "0 1.00", "-0.59 0", []float64{0, 112, 110}},
	} {
		origin := "0 0 0"[:map[bool]int{false: 3, true: 5}[c.kind == "EUC_3D"]]
		p, err := formats.ReadTSPLIB(fmt.Sprintf("DIMENSION: 3\nEDGE_WEIGHT_TYPE: %s\nNODE_COORD_SECTION\n1 %s\n2 %s\n3 %s\n", c.kind, origin, c.second, c.third))
		require.NoError(t, err, c.kind)
		assert.Equal(t, c.want, p.Row(0, make([]float64, 3)), c.kind)
	}
}

func TestMatrixLayouts(t *testing.T) {
	const header = "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: %s\nEDGE_WEIGHT_SECTION\n%s\nDISPLAY_DATA_SECTION\n1 0 0\n2 0 0\n3 0 0\n4 0 0\nEOF\n"
	for layout, numbers := range map[string]string{
		"FULL_MATRIX": "0 12 13 14 12 0 23 24 13 23 0 34 14 24 34 0",
		"UPPER_ROW":   "12 13 14 23 24 34", "LOWER_COL": "12 13 14 23 24 34",
		"LOWER_ROW": "12 13 23 14 24 34", "UPPER_COL": "12 13 23 14 24 34",
		"UPPER_DIAG_ROW": "0 12 13 14 0 23 24 0 34 0", "LOWER_DIAG_COL": "0 12 13 14 0 23 24 0 34 0",
		"LOWER_DIAG_ROW": "0 12 0 13 23 0 14 24 34 0", "UPPER_DIAG_COL": "0 12 0 13 23 0 14 24 34 0",
	} {
		p, err := formats.ReadTSPLIB(fmt.Sprintf(header, layout, numbers))
		require.NoError(t, err, layout)
		assert.Equal(t, []float64{12, 0, 23, 24}, p.Row(1, nil), layout)
		assert.Equal(t, []float64{14, 24, 34, 0}, p.Row(3, nil), layout)
	}
	_, err := formats.ReadTSPLIB(fmt.Sprintf(header, "FULL_MATRIX", "0 12 13 14 99 0 23 24 13 23 0 34 14 24 34 0"))
	require.ErrorContains(t, err, "must be symmetric")
}

func TestPublishedTourLengths(t *testing.T) {
	for file, want := range map[string]float64{
		"formats/att532": 309636, "formats/gr666": 423710, "formats/dsj1000": 557634042, "formats/si175": 26361, "tsp/pcb442": 221440,
	} {
		text, err := os.ReadFile(corpus.Path(t, file+".tsp"))
		require.NoError(t, err)
		p, err := formats.ReadTSPLIB(string(text))
		require.NoError(t, err)
		length, buffer := 0.0, make([]float64, p.N)
		for i := range p.N {
			length += p.Row(i, buffer)[(i+1)%p.N]
		}
		assert.Equal(t, want, length, file)
	}
}
