package formats

import (
	"fmt"
	"iter"
	"slices"
	"strings"
	"unicode/utf8"
)

const (
	// maxColumns limits the width of a table. Excel's limit is 16384.
	maxColumns = 1_000_000
	// A table's shape is judged on its first rows, within these limits.
	sampleRows, sampleBytes = 1000, 1 << 20
	// Of delimiters that do equally well, the first is taken.
	delimiters = "\t;,| " + string(twoSpaces)
	// twoSpaces stands for a run of at least two, between cells that may hold one.
	twoSpaces = '\x00'
)

// row is a line of a table that is not empty. Its cells are trimmed, and empty
// ones at the end are left out.
type row struct {
	line, lastLine int // They differ if a quoted cell holds a line break.
	cells          []string
	fields         int  // With those empty ones.
	spaced         bool // The delimiter is a space.
	gap            bool // An empty line comes before it.
	text           string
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

// rows yields each row, which is valid until the next.
func (s sheet) rows() iter.Seq[row] {
	return func(yield func(row) bool) {
		var (
			cells []string
			rest  string
			gap   bool
		)
		for line, text := 1, s.text; text != ""; text = rest {
			cells, rest = cutRow(cells[:0], text, byte(s.delimiter))
			r := row{line: line, fields: len(cells), spaced: s.delimiter == ' ' || s.delimiter == twoSpaces, gap: gap, cells: cells, text: strings.TrimSuffix(text[:len(text)-len(rest)], "\n")}
			for len(r.cells) > 0 && r.cells[len(r.cells)-1] == "" {
				r.cells = r.cells[:len(r.cells)-1]
			}
			if r.spaced {
				r.fields = len(r.cells)
			}
			r.lastLine = line + strings.Count(r.text, "\n")
			line, gap = r.lastLine+1, len(r.cells) == 0
			if len(r.cells) > 0 && !yield(r) {
				return
			}
		}
	}
}

// isRule reports whether the row is a line of dashes or the like.
func (r row) isRule() bool {
	return !allDigits(r.text[len(r.text)-1:]) && strings.Trim(r.text, "-=_+|:*~ \t,;─━═┼╪├┤┌┐└┘┬┴") == "" && slices.ContainsFunc([]string{"---", "===", "___", "***", ":-", "|--", "──", "━━", "══"},
		func(run string) bool { return strings.Contains(r.text, run) })
}

// head returns the first rows that are not rules. Of a run of comments it has only the last.
func (s sheet) head() (rows []row) {
	size := 0
	for r := range s.rows() {
		if r.isRule() {
			continue
		}
		if last := len(rows) - 1; last >= 0 && r.isComment() && rows[last].isComment() {
			rows = rows[:last]
		}
		if len(rows) == sampleRows || len(rows) > 3 && size > sampleBytes {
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
// The decimal mark is 0 if it is not known.
func newSheet(text string, mark byte) (sheet, error) {
	for number, line := 1, text; line != ""; number++ {
		var this string
		this, line, _ = strings.Cut(line, "\n")
		if len(this) >= maxColumns && isTooWide(this) {
			return sheet{}, fmt.Errorf("line %d: the row is above the limit of %d columns", number, maxColumns)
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
		if score := candidate.score(mark); score > bestScore {
			best, bestScore = candidate, score
		}
	}
	return best, nil
}

// isTooWide reports whether any delimiter would split the line into too many columns.
func isTooWide(line string) bool {
	words := 0
	for range strings.FieldsSeq(line) {
		words++
	}
	return words > maxColumns || strings.ContainsFunc(delimiters, func(d rune) bool { return d != ' ' && strings.Count(line, string(d)) >= maxColumns })
}

// score rates the delimiter by the share of numbers in each row that it splits.
func (s sheet) score(mark byte) (score float64) {
	for _, r := range s.head() {
		if filled, numbers := r.count(); len(r.cells) > 1 && !r.isComment() {
			score += float64(numbers)/float64(filled) + 1e-3
		}
	}
	if s.delimiter == ' ' || s.delimiter == twoSpaces || s.delimiter == rune(mark) {
		// "1, 2, 3" splits at spaces too, and "1,5 2,5" at commas; a real delimiter takes precedence.
		return score / 4
	}
	return score
}
