package formats

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

const (
	// maxColumns limits the width of a table. Excel's limit is 16384.
	maxColumns = 1_000_000
	// A table's shape is judged on its first rows, within these limits.
	sampleRows, sampleBytes = 200, 1 << 20
)

// row is a line of a table that is not empty. Its cells are trimmed, and empty
// ones at the end are left out.
type row struct {
	line   int
	cells  []string
	fields int  // With those empty ones.
	spaced bool // The delimiter is a space.
}

func (r row) cell(column int) string {
	if column < len(r.cells) {
		return r.cells[column]
	}
	return ""
}

// count returns how many cells are not empty, and how many are numbers.
func (r row) count() (filled, numbers int) {
	for _, cell := range r.cells {
		if cell != "" {
			filled++
		}
		if isNumber(cell) {
			numbers++
		}
	}
	return filled, numbers
}

// sheet is the text of a table with its delimiter. A space stands for any run
// of spaces.
type sheet struct {
	text      string
	delimiter rune
}

// rows yields each row, which is valid until the next, and stops at an error.
func (s sheet) rows() iter.Seq2[row, error] {
	return func(yield func(row, error) bool) {
		reader := csv.NewReader(strings.NewReader(s.text))
		reader.Comma, reader.FieldsPerRecord, reader.ReuseRecord = s.delimiter, -1, true
		reader.LazyQuotes, reader.TrimLeadingSpace = true, s.delimiter != '\t'
		for {
			cells, err := reader.Read()
			if errors.Is(err, io.EOF) {
				return
			}
			if err != nil {
				yield(row{}, err)
				return
			}
			line, _ := reader.FieldPos(0)
			r := row{line: line, fields: len(cells), spaced: s.delimiter == ' ', cells: tidy(cells)}
			if r.spaced {
				r.fields = len(r.cells)
			}
			if len(r.cells) > 0 && !yield(r, nil) {
				return
			}
		}
	}
}

func tidy(cells []string) []string {
	filled := 0
	for i, cell := range cells {
		if cells[i] = strings.TrimFunc(cell, isPadding); cells[i] != "" {
			filled = i + 1
		}
	}
	return cells[:filled]
}

func isPadding(r rune) bool {
	return unicode.IsSpace(r) || r == '"' || r == '\ufeff' || r == '\u200b'
}

// head returns the first rows.
func (s sheet) head() (rows []row) {
	size := 0
	for r, err := range s.rows() {
		if err != nil || len(rows) == sampleRows || len(rows) > 3 && size > sampleBytes {
			break
		}
		r.cells = slices.Clone(r.cells)
		rows = append(rows, r)
		size += 8 * len(r.cells)
	}
	return rows
}

// newSheet finds the delimiter of text: the one that Excel's sep= line names,
// or else the one that splits most rows, into the largest share of numbers.
func newSheet(text string) (sheet, error) {
	const delimiters = "\t;,| "
	for number, line := 1, text; line != ""; number++ {
		var this string
		this, line, _ = strings.Cut(line, "\n")
		for _, d := range delimiters[:4] {
			if len(this) >= maxColumns && strings.Count(this, string(d)) >= maxColumns {
				return sheet{}, fmt.Errorf("line %d: the row is above the limit of %d columns", number, maxColumns)
			}
		}
	}
	first, _, _ := strings.Cut(text, "\n")
	if named, ok := strings.CutPrefix(strings.Trim(first, `"`), "sep="); ok && named != "" {
		if d, _ := utf8.DecodeRuneInString(named); strings.ContainsRune(delimiters, d) {
			return sheet{text: text[len(first):], delimiter: d}, nil
		}
	}
	best, bestScore := sheet{text: text, delimiter: ','}, 0.0
	for _, d := range delimiters {
		candidate := sheet{text: text, delimiter: d}
		if score := candidate.score(); score > bestScore {
			best, bestScore = candidate, score
		}
	}
	return best, nil
}

// score rates the delimiter by the share of numbers in each row that it splits.
func (s sheet) score() (score float64) {
	for _, r := range s.head() {
		if filled, numbers := r.count(); len(r.cells) > 1 {
			score += float64(numbers)/float64(filled) + 1e-3
		}
	}
	if s.delimiter == ' ' {
		// "1, 2, 3" splits at spaces too; a real delimiter takes precedence.
		return score / 4
	}
	return score
}
