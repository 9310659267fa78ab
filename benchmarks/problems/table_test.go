package problems

import (
	"compress/gzip"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

const cleanTable = "größe,b,y\n1.5,-2,3\n1234.25,0.5,7\n4,6e1,-1\n"

func encode(t *testing.T, to encoding.Encoding, text string) string {
	t.Helper()
	encoded, err := to.NewEncoder().String(text)
	require.NoError(t, err)
	return encoded
}

func TestTablesAsPeopleSaveThem(t *testing.T) {
	replace := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(cleanTable) }
	clean := read(t, "lad", cleanTable, Options{})
	for name, text := range map[string]string{
		"byte-order mark":    "\ufeff" + cleanTable,
		"UTF-16":             encode(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), replace(",", "\t", "\n", "\r\n")),
		"UTF-16 with no BOM": encode(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), cleanTable),
		"Windows-1252":       encode(t, charmap.Windows1252, cleanTable),
		"CR":                 replace("\n", "\r"),
		"decimal commas":     replace(",", ";", ".", ","),
		"thousands":          replace("1234.25", "1.234,25", ",", ";", ".", ","),
		"quoted":             `"` + strings.TrimSuffix(replace("1234", "1,234", ",", `","`, "\n", "\"\n\""), `"`),
		"accounts":           replace("-2", "(2)", "-1", "1-"),
		"wide digits":        replace("1.5", "１．５"),
		"spaces":             replace(",", " , ", "\n", " \n "),
		"spaces alone":       replace(",", "   "),
		"empty rows":         replace("\n", "\n,,\n\n"),
		"empty columns":      replace("\n", ",,\n"),
		"title":              "Sales, 2024\n\n" + cleanTable,
		"sep line":           "sep=|\n" + replace(",", "|"),
		"shuffled index":     ",größe,b,y\n2,1.5,-2,3\n0,1234.25,0.5,7\n1,4,6e1,-1",
		"dates as index":     ",größe,b,y\n2024-01-02,1.5,-2,3\n2024-01-03,1234.25,0.5,7\n2024-01-04,4,6e1,-1",
		"R's row names":      "\"größe\" \"b\" \"y\"\n\"1\" 1.5 -2 3\n\"2\" 1234.25 0.5 7\n\"3\" 4 6e1 -1\n",
		"numpy":              "# " + cleanTable + "# the end\n",
		"numpy with spaces":  "# from a b c\n# " + replace(",", " "),
		"gzip":               packed(t, cleanTable),
		"row numbers":        ",größe,b,y\n0,1.5,-2,3\n1,1234.25,0.5,7\n2,4,6e1,-1",
	} {
		p, err := Read("lad", "file", strings.NewReader(text), Options{})
		require.NoError(t, err, name)
		require.Equal(t, clean.Variables, p.Variables, name)
		assert.Equal(t, value(clean, 0.3, -0.7, 2), value(p, 0.3, -0.7, 2), name)
	}
	_, rows, _ := strings.Cut(cleanTable, "\n")
	assert.Equal(t, value(clean, 0.3, -0.7, 2), value(read(t, "lad", rows, Options{}), 0.3, -0.7, 2), "no header")
}

func packed(t *testing.T, text string) string {
	t.Helper()
	var out strings.Builder
	packer := gzip.NewWriter(&out)
	_, err := packer.Write([]byte(text))
	require.NoError(t, errors.Join(err, packer.Close()))
	return out.String()
}

func TestTruncatedGzipIsRefused(t *testing.T) {
	whole := packed(t, cleanTable)
	for end := 2; end < len(whole); end++ {
		_, err := Read("lad", "file", strings.NewReader(whole[:end]), Options{})
		require.Error(t, err, end)
	}
}

func TestSecondReadingsAreNoted(t *testing.T) {
	const below = "1.5,2.5,3.5\n2.5,0.5,1.5\n0.5,4.5,2.5\n"
	for _, c := range []struct{ text, first, note string }{
		{"2019,2020,2021\n" + below, "2019", "taken as the header"},
		{"1990,2000,2015\n1,2,3\n4,5,7\n2,1,9\n", "1990", "taken as the header"},
		{"0,1,2\n" + below, "0", "taken as the header"},
		{"0,1,2\n3,1,4\n1,5,9\n2,6,5\n", "column1", "taken as data"},
		{"7,3,40\n" + below, "column1", "taken as data"},
		{",a,y\n" + below, "column1", "column 1 is taken as data"},
		{"a,y\n" + below, "a", "one name short"},
		{"id,a,y\n7,1,2\n9,4,3\n", "a", "is left out"},
	} {
		p := read(t, "lad", c.text, Options{})
		assert.Equal(t, c.first, p.Variables[0], c.text)
		assert.Regexp(t, c.note+".*Options", strings.Join(p.Notes, " "), c.text)
	}
	assert.Empty(t, read(t, "lad", below, Options{}).Notes)
}

func TestChosenColumnsAndMissingValues(t *testing.T) {
	const text = "day,town,a,open,plot,y\n01.02.2024,\"Ash, Kent\",1.5,TRUE,NA,3\n02.02.2024,Ely,2,false,7,5\n03.02.2024,,4,True,,1\n"
	p := read(t, "lad", text, Options{Columns: "open, 3"})
	assert.Equal(t, []string{"open", "a", "(intercept)"}, p.Variables)
	assert.InDelta(t, 8.5+3+13, value(p, 10, 1, 0), 1e-12)

	_, err := Read("lad", "file", strings.NewReader(text), Options{Columns: "a,plot"})
	require.ErrorIs(t, err, ErrMissing)
	require.ErrorContains(t, err, "line 2, column 5")
	p = read(t, "lad", text, Options{Columns: "a,plot", DropMissing: true})
	assert.InDelta(t, 4, value(p, 1, 1, 0), 1e-12)
	assert.Equal(t, []string{"2 of 3 rows dropped for a missing value"}, p.Notes)

	for columns, want := range map[string]string{"": "drops such rows", "a,y": "is the response", "a,3": "chosen twice", "z": `no column "z"`} {
		_, err := Read("lad", "file", strings.NewReader(text), Options{Columns: columns})
		require.ErrorContains(t, err, want)
	}
}

func TestHingeCoefficientsInTheUnitsOfTheData(t *testing.T) {
	// The first feature has mean 15 and deviation 5, and the second is constant.
	p := read(t, "hinge", "x,same,c\n10,7,-1\n20,7,1\n", Options{})
	assert.InDeltaSlice(t, []float64{0.1, 0, 0.25 - 1.5}, p.Unscale([]float64{0.5, 9, 0.25}), 1e-15)
}

func TestLabels(t *testing.T) {
	clean := read(t, "hinge", samples["hinge"], Options{})
	for _, labels := range [][2]string{{"0", "1"}, {"no", "YES"}, {"FALSE", "TRUE"}, {"2", "4"}} {
		text := strings.NewReplacer(",-1\n", ","+labels[0]+"\n", ",1\n", ","+labels[1]+"\n").Replace(samples["hinge"])
		assert.Equal(t, value(clean, 1, 2, 3), value(read(t, "hinge", text, Options{}), 1, 2, 3), labels)
	}
}

func TestOptionsSettleDoubts(t *testing.T) {
	assert.Equal(t, []string{"größe", "y", "(intercept)"}, read(t, "lad", cleanTable, Options{Response: "B"}).Variables)
	assert.Equal(t, []string{"b", "y", "(intercept)"}, read(t, "lad", cleanTable, Options{Response: "1"}).Variables)
	assert.Equal(t, "2023", read(t, "lad", "2023,2024\n1,2\n", Options{Header: WithHeader}).Variables[0])
	assert.Equal(t, "цена", read(t, "lad", encode(t, charmap.Windows1251, "цена,y\n1,2\n"), Options{Encoding: "windows-1251"}).Variables[0])
	assert.Equal(t, 1.234, value(read(t, "lad", "x;y\n0;1,234\n", Options{Decimal: ','}), 0, 0))
	assert.Equal(t, 1234.0, value(read(t, "lad", "x;y\n0;1,234\n", Options{Decimal: '.'}), 0, 0))
}

func TestBadTablesNameThePlaceAndTheCause(t *testing.T) {
	for _, c := range [][3]string{
		{"lad", "a,b\n1,2\n\n3,\n", `line 4, column 2 ("b"): the value is missing`},
		{"lad", "a,b\n1,2\nNaN,4\n", `line 3, column 1 ("a"): "NaN" is not a number`},
		{"lad", "a,b\n1,2\n3,4\n5,6,7\n", "line 4, column 3: the row has 3 cells"},
		{"lad", "a,b\n1,2\n3,4\nTotal,6\n", `line 4, column 1 ("a"): "Total" is not a number`},
		{"lad", "1,x\n3,4\n", `line 1, column 2: "x" is not a number`},
		{"lad", "a;b\n1,234;2\n", `line 2, column 1 ("a"): "1,234" is ambiguous`},
		{"lad", "a;b\n1,5;2\n1.5;3\n", `line 3, column 1 ("a"): "1.5" is not a number with the table's decimal mark`},
		{"lad", "a,b\n", "line 1: there are no rows of data"},
		{"lad", "", "the file is empty"},
		{"lad", "PK\x03\x04\x00\x00\x00\x00", "not a text file"},
		{"lad", strings.Repeat(",", 1_000_000), "line 1: the row is above the limit"},
		{"hinge", "a,b\n1,x\n2,y\n3,z\n", `line 4, column 2 ("b"): "z" is a third label`},
		{"hinge", "a,b\n1,x\n2,?\n", `line 3, column 2 ("b"): the label is missing`},
	} {
		_, err := Read(c[0], "file", strings.NewReader(c[1]), Options{})
		require.ErrorContains(t, err, "file: "+c[2])
	}
}

// BenchmarkReadTable gives time and memory per row, which stay level if they
// grow in proportion.
func BenchmarkReadTable(b *testing.B) {
	for _, rows := range []int{10_000, 100_000, 1_000_000} {
		b.Run(fmt.Sprintf("rows=%d", rows), func(b *testing.B) {
			text := "a,b,c,d,e,f,g,h,i,y\n" + strings.Repeat("12.3456,-0.98765,3.5,1200,0.001234,77.7,-15.25,8,640.125,19.99\n", rows)
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			for b.Loop() {
				read(b, "lad", text, Options{})
			}
			runtime.ReadMemStats(&after)
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*rows), "ns/row")
			b.ReportMetric(float64(after.TotalAlloc-before.TotalAlloc)/float64(b.N*rows), "B/row")
		})
	}
}
