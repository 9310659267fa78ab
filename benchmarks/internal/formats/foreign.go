package formats

import (
	"fmt"
	"regexp"
)

// This file names the formats that are not read.

const (
	saveAsCSV = "export its table as CSV"
	unpack    = "unpack it first"
)

// foreign is a format, with how its files begin.
type foreign struct {
	name, remedy string
	start        *regexp.Regexp
}

func format(name, remedy, start string) foreign {
	return foreign{name, remedy, regexp.MustCompile(`^(?s:` + start + `)`)}
}

// binaryFormats are matched against bytes, each taken as the rune of its value.
var binaryFormats = []foreign{
	format("an Excel workbook (xlsx)", saveAsCSV, `PK\x03\x04.*(\[Content_Types\]|xl/|docProps/|_rels/)`),
	format("an OpenDocument spreadsheet (ods)", saveAsCSV, `PK\x03\x04.*opendocument`),
	format("a zip archive, as an xlsx workbook is too", "unpack it, or save a workbook as CSV", `PK\x03\x04`),
	format("an Excel workbook (xls)", saveAsCSV, `\xd0\xcf\x11\xe0`),
	format("Parquet", saveAsCSV, `PAR1[\x00-\x1f]`),
	format("Arrow or Feather", saveAsCSV, `ARROW1\x00|FEA1\x00`),
	format("HDF5", saveAsCSV, `\x89HDF`),
	format("NetCDF", saveAsCSV, `CDF[\x01\x02]`),
	format("a NumPy array (npy)", saveAsCSV, `\x93NUMPY`),
	format("a Python pickle", saveAsCSV, `\x80[\x02-\x05]`),
	format("a MATLAB file (mat)", saveAsCSV, `MATLAB \d\.\d MAT-file`),
	format("R data (rds or RData)", saveAsCSV, `RD[XA]\d\n|X\n\x00`),
	format("an SQLite database", saveAsCSV, `SQLite format 3\x00`),
	format("Stata data (dta)", saveAsCSV, `<stata_dta>`),
	format("SPSS data (sav)", saveAsCSV, `\$FL[23]@`),
	format("SAS data", saveAsCSV, `\x00{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}`),
	format("a PDF document", saveAsCSV, `%PDF-`),
	format("packed by bzip2", unpack, `BZh\d1AY`),
	format("packed by xz", unpack, `\xfd7zXZ`),
	format("packed by zstd", unpack, `\x28\xb5\x2f\xfd`),
	format("a 7z archive", unpack, `7z\xbc\xaf`),
	format("a tar archive", unpack, `.{257}ustar[\x00 ]`),
}

var textFormats = []foreign{
	format("Weka's ARFF", saveAsCSV, `(\s*%[^\n]*\n)*\s*(?i:@relation)\s`),
	format("in the format of LIBSVM or SVMlight", "the kind sparsehinge reads that if it has two labels; for any other fit, "+saveAsCSV, `(\s*#[^\n]*\n)*(\s*[-+]?[\d.]+([eE][-+]?\d+)?( +qid:\d+)?([ \t]+\d+:[-+.\deE]+)+[ \t]*(#[^\n]*)?(\n|$))+\s*([-+\d]|$)`),
	format("Matrix Market", saveAsCSV, `%%MatrixMarket`),
	format("JSON", saveAsCSV, `\s*(\{\s*"|\[\s*[\[{])`),
	format("HTML", saveAsCSV, `\s*<(?i:!doctype html|html|table)`),
	format("XML", saveAsCSV, `\s*<\?xml`),
}

// foreignBytes is how much of a file tells its format.
const foreignBytes = 1 << 16

func refuseForeignText(text string) error {
	head := text[:min(len(text), foreignBytes)]
	for _, f := range textFormats {
		if f.start.MatchString(head) {
			return fmt.Errorf("the file is %s, which is not read as a table; %s", f.name, f.remedy)
		}
	}
	return nil
}

func refuseForeignBytes(head []byte) error {
	runes := make([]rune, len(head))
	for i, b := range head {
		runes[i] = rune(b)
	}
	text := string(runes)
	for _, f := range binaryFormats {
		if f.start.MatchString(text) {
			return fmt.Errorf("not a text file: it is %s; %s", f.name, f.remedy)
		}
	}
	return nil
}
