package formats

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAQuoteLosesNoRow(t *testing.T) {
	for _, d := range []string{",", "\t", ";", "|"} {
		for _, cell := range []string{`"Tall" tree`, `"never closed`, `"`, `7"`, `"a` + d + `b"`, `"a` + d + ` "b" c"`, `"a ""b"""`, `""`} {
			text := strings.ReplaceAll("u_v_remark\n1_7_"+cell+"\n2_5_\"plain\"\n3_1_"+cell+"x\n4_2_last\n", "_", d)
			table, err := ReadTable(text, TableOptions{Columns: "u", Response: "v"})
			if strings.Contains(cell, d) { // The x after its closing quote leaves line 4 with a cell too many.
				require.ErrorContains(t, err, "line 4", text)
				continue
			}
			require.NoError(t, err, text)
			assert.Equal(t, []float64{7, 5, 1, 2}, table.Response, text)
		}
	}
	table, err := ReadTable("\"pipe 2\"\"\",v\n1,2\n3,4\n", TableOptions{})
	require.NoError(t, err)
	assert.Equal(t, []string{`pipe 2"`}, table.Names)
}

func TestWhatMayNotBeDataIsNamed(t *testing.T) {
	for want, text := range map[string]string{
		"line 2: a quoted cell goes on": "name,u,v\n\"a,1,2\nb\",3,4\nc,5,7\n",
		"line 5 is taken as data":       "name,u,v\na,1,2\nb,3,4\nc,5,7\nAll,9,13\n",
		"if points stand between":       "u\tv\n1\t7.250\n2\t640\n",
		`("rownames") is left out`:      "rownames,u,v\n1,5,2\n2,3,4\n",
		"it holds dates":                "Date,u,v\n199912,5,2\n200001,3,4\n",
		"it may only name the rows":     "id,v\n1,2\n2,4\n",
		"line 2 skipped as the units":   ",u,v\n-,s,cm\n1,5,2\n2,3,4\n",
	} {
		o := TableOptions{}
		if strings.HasPrefix(text, "name") {
			o.Columns = "u"
		}
		table, err := ReadTable(text, o)
		require.NoError(t, err, text)
		assert.Contains(t, strings.Join(table.Notes, "\n"), want)
	}
	_, err := ReadTable(strings.Repeat("1 ", maxColumns+1), TableOptions{})
	require.ErrorContains(t, err, "above the limit")
}

func TestPercentsAndDecimalCommasBetweenSpaces(t *testing.T) {
	table, err := ReadTable("u v\n1,5 25%\n2,5 -12,5%\n", TableOptions{Decimal: ','})
	require.NoError(t, err)
	assert.Equal(t, []float64{1.5, 2.5}, table.Features)
	assert.Equal(t, []float64{0.25, -0.125}, table.Response)
}

func TestSectionsOfTSPLIBThatGiveNoDistances(t *testing.T) {
	for _, text := range []string{
		"EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 1 0\n3 0 1\nTOUR_SECTION\n1 3 2 -1\n-1\nEOF\n",
		"EDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nNODE_COORD_TYPE: THREED_COORDS\nNODE_COORD_SECTION\n1 0 0 0\n2 1 0 0\n3 0 1 0\nEDGE_WEIGHT_SECTION\n1 1 1\n",
	} {
		_, err := ReadTSPLIB("DIMENSION: 3\n" + text)
		require.NoError(t, err, text)
	}
}
