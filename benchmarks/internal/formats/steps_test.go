package formats

import (
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const body = "3,6\n1,2\n5,9.5\n2,4\n"

func noted(table *Table) string { return strings.Join(table.Notes, "\n") }

func TestTheTableIsFoundAmongOtherLines(t *testing.T) {
	cells := func(left, middle, right string) string {
		return left + strings.TrimSuffix(strings.NewReplacer(",", middle, "\n", right+"\n"+left).Replace(body), left)
	}
	for text, note := range map[string]string{
		"Site,12\nDepth,5.5\n\nx,y\n" + body:                                           "line 2 skipped as a title",
		"Site,12\nDepth,5.5\n\n" + body:                                                "line 2 skipped as a title",
		"Survey\nof 2024\n======\nx,y\n" + body:                                        "line 3 skipped as a rule",
		"% made by hand\n% on Monday\nx,y\n" + body:                                    "line 1 skipped as a comment",
		"# name: A\n# columns: 2\n" + cells(" ", " ", ""):                              "line 2 skipped as a comment",
		strings.Repeat("# 1, 2\n", 2000) + "x,y\n" + body:                              "1990 more lines skipped as a comment",
		"| x | y |\n|--:|:-:|\n" + cells("| ", " | ", " |"):                            "line 2 skipped as a rule",
		" x | y\n---+---\n" + cells(" ", " | ", "") + "(4 rows)\n":                     "line 7 skipped as a footnote",
		"x,y\nm,kg\n" + body:                                                           "line 2 skipped as the units",
		"x,y\n3,6\n1,2\nx,y\n5,9.5\n2,4\n":                                             "line 4 skipped as the header again",
		"x,y\n3,6\n1,2\nSecond week,\n5,9.5\n2,4\n":                                    "line 4 skipped as a remark",
		"x,y\n" + body + "Source: the office, 2024\n":                                  "line 6 skipped as a footnote",
		"x,y\n" + body + "\nmeasure,value\nslope,2\n":                                  "line 8 skipped as a footnote",
		"x y\n" + cells("", " ", "") + "From the 2024 survey\n":                        "line 6 skipped as a footnote",
		"x,y\n3,6\n1,2,,odd\n5,9.5\n2,4\n":                                             `line 3: "odd" stands beside`,
		"x,y,remark\n3,6,odd\n1,2\n5,9.5\n2,4\n":                                       `("remark") is left out`,
		"x,y\n,kg\n" + body:                                                            "line 2 skipped as the units",
		"x,y,remark\n" + cells("", ",", ","):                                           "it holds no values",
		"town  x  y\n" + "Ely  3  6\nSt Ives  1  2\nLos Altos  5  9.5\nLa Paz  2  4\n": `("town") is left out`,
		"floor area  y\n" + cells("", " ", ""):                                         "",
		"'x','y'\n" + cells("'", "','", "'"):                                           "",
		cells(`="`, `",="`, `"`):                                                       "",
		cells("US$", ",", " €"):                                                        "",
		"3.0D+00 0.6D+01\n1 2\n5 9.5\n2 4\n":                                           "",
	} {
		table, err := ReadTable(text, TableOptions{})
		require.NoError(t, err, text)
		assert.Equal(t, []float64{3, 1, 5, 2, 6, 2, 9.5, 4}, append(table.Features, table.Response...), text)
		assert.Contains(t, noted(table), note, text)
	}
}

func TestColumnsGetTheirTypes(t *testing.T) {
	const text = "user_id,name,day,sex,pain,x,y\n7,Ann,2024-01-02,Female,none,1,2\n3,Bob,2024-01-03,male,mild,2,5\n9,Cy,2024-01-05,Male,none,4,3\n" +
		"4,Di,2024-01-06,female,severe,0,1\n5,Ed,2024-01-07,male,mild,3,3\n8,Flo,2024-01-08,female,severe,5,4\n"
	table, err := ReadTable(text, TableOptions{})
	require.NoError(t, err)
	assert.Equal(t, []string{"sex=male", "pain=none", "pain=severe", "x"}, table.Names)
	assert.Equal(t, []float64{0, 1, 0, 1, 1, 0, 0, 2}, table.Features[:8])
	assert.Regexp(t, `(?s)"user_id"\) is left out.*"name"\) is left out.*"day"\) is left out.*"sex"\) holds a category`, noted(table))

	table, err = ReadTable(text, TableOptions{Columns: "day,user_id,x", Ignore: "x,y", Response: "6"})
	require.ErrorContains(t, err, "is the response, and cannot be left out", table)
	table, err = ReadTable(text, TableOptions{Columns: "day,user_id", Ignore: "y"})
	require.NoError(t, err)
	assert.Equal(t, []float64{19724, 7, 19725, 3}, table.Features[:4])
	assert.Equal(t, "x", table.Target)
}

func TestABadCellIsNeverACategory(t *testing.T) {
	for cell, text := range map[string]string{
		`"l"`:    "x,y\n0,1\n1,2\nl,3\n0,4\n1,5\n0,6\n",
		`"n.d."`: "x,y\n1,1\nn.d.,2\nn.d.,3\nn.d.,4\n",
		`"3 kg"`: "x,u,y\n3 kg,1,1\n4 kg,1,2\n5 kg,2,3\n",
		`"€2"`:   "x,y\n$1,1\n€2,2\n",
		`"oops"`: "name,y\na,1\na,2\nb,3\nb,oops\n",
		`"1O"`:   "x,y\n" + strings.Repeat(body, 1000) + "1O,2\n",
	} {
		_, err := ReadTable(text, TableOptions{})
		require.ErrorContains(t, err, cell+" is")
	}
}

func TestRowsThatSumUpOthersAreNoted(t *testing.T) {
	for text, lines := range map[string]string{
		"x,y\n11,21.5\n" + body:                                    "2",
		"x,y\n" + body + "2.75,5.375\n":                            "6",
		"x,y\n" + body + "11,21.5\n" + body + "11,21.5\n22,43\n":   "6 11 12",
		"n,x,y\nMax,1,2\nb,3,1\nc,4,4\nd,2,9\nMean,0,0\nMax,4,9\n": "6 7",
		"x,y\n" + body: "",
	} {
		table, err := ReadTable(text, TableOptions{})
		require.NoError(t, err)
		var found []string
		for _, match := range regexp.MustCompile(`line (\d+) is taken as data`).FindAllStringSubmatch(noted(table), -1) {
			found = append(found, match[1])
		}
		assert.Equal(t, lines, strings.Join(found, " "), text)
	}
}

func TestForeignFormatsAreNamed(t *testing.T) {
	for name, content := range map[string]string{
		"ARFF": "% a remark\n@RELATION r\n", "LIBSVM": "6 1:3\n2 1:1 4:2e-3\n", "JSON": `[{"x": 1}]`, "HTML": "<table>", "Matrix Market": "%%MatrixMarket matrix",
		"xlsx": "PK\x03\x04\x14\x00[Content_Types].xml", "Parquet": "PAR1\x15\x04", "HDF5": "\x89HDF\r\n", "bzip2": "BZh91AY&SY", "npy": "\x93NUMPY\x01",
	} {
		text, _, err := Decode(strings.NewReader(content), "")
		if err == nil {
			_, err = ReadTable(text, TableOptions{})
		}
		require.ErrorContains(t, err, name)
	}
}
