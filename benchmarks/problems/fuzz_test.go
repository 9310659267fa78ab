package problems

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// fuzzReader asks that any input give an error that names the file, or a problem
// whose oracle can be called.
func fuzzReader(f *testing.F, kind string, seeds ...string) {
	f.Helper()
	for _, seed := range append(seeds, samples[kind]) {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		p, err := Read(kind, "file", strings.NewReader(text), Options{})
		if err != nil {
			require.True(t, strings.HasPrefix(err.Error(), "file: "), err)
			return
		}
		require.NotEmpty(t, p.Start)
		require.True(t, p.Variables == nil || len(p.Variables) == len(p.Start))
		value(p, p.Perturbed(1).Start...)
	})
}

func FuzzTable(f *testing.F) {
	fuzzReader(f, "lad", "Title\n\na;b\n1,5;\"2\"\r\n", "\xff\xfe1\x00\t\x002\x00", "sep=|\n|a|b\n0|1|2\n", "# a b\n1 TRUE\n", "a b\nx 1 2\n")
}

func FuzzLabelledTable(f *testing.F) { fuzzReader(f, "hinge", "1 yes\n2 no\n") }
func FuzzSetCover(f *testing.F)      { fuzzReader(f, "setcover") }
func FuzzAssignment(f *testing.F)    { fuzzReader(f, "assignment", "2\n1 1\n1 1 1\n1 1\n2 2 2\n") }
func FuzzTSPLIB(f *testing.F) {
	fuzzReader(f, "heldkarp", "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nFIXED_EDGES_SECTION\n1 2\n-1\nEDGE_WEIGHT_SECTION\n1 2 3\n")
}
func FuzzTR48(f *testing.F)     { fuzzReader(f, "tr48") }
func FuzzMedians(f *testing.F)  { fuzzReader(f, "pmedian") }
func FuzzRail(f *testing.F)     { fuzzReader(f, "rail") }
func FuzzMaxCut(f *testing.F)   { fuzzReader(f, "maxcut") }
func FuzzSVMlight(f *testing.F) { fuzzReader(f, "sparsehinge", "0 qid:1 0:1 # c\n2 5:1\n") }
