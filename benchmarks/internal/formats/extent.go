package formats

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"
)

// This file is the first step of reading a table: to find it among the other lines.

// shape says which cells of a row are numbers, 'n', and which are words, 'w'. A missing value fits either.
type shape string

func (r row) shape() shape {
	kinds := bytes.Repeat([]byte{'n'}, len(r.cells))
	for j, cell := range r.cells {
		if isWord(cell) {
			kinds[j] = 'w'
		}
	}
	return shape(kinds)
}

func (s shape) numbers() int { return strings.Count(string(s), "n") }

func (s shape) fits(r row) bool {
	for j, cell := range r.cells {
		if j >= len(s) && cell != "" || j < len(s) && s[j] == 'n' && isWord(cell) {
			return false
		}
	}
	_, numbers := r.count()
	return r.fields >= len(s) && (numbers > 0 || s.numbers() == 0)
}

// likelyData returns the rows with numbers, comments aside, or all rows if there are none.
func likelyData(rows []row) []row {
	data := slices.DeleteFunc(slices.Clone(rows), func(r row) bool { _, numbers := r.count(); return numbers == 0 || r.isComment() })
	if len(data) == 0 {
		return rows
	}
	return data
}

// commonestShape returns that of most rows of data.
func commonestShape(rows []row) shape {
	return mode(likelyData(rows), row.shape, func(a, b shape) int { return cmp.Or(len(a)-len(b), a.numbers()-b.numbers()) })
}

// mode returns the commonest measure of a row, the greater in a tie.
func mode[T comparable](rows []row, measure func(row) T, compare func(a, b T) int) (commonest T) {
	times := map[T]int{}
	for _, r := range rows {
		m := measure(r)
		if times[m]++; cmp.Or(times[m]-times[commonest], compare(m, commonest)) > 0 {
			commonest = m
		}
	}
	return commonest
}

// extent says where the table of a sheet is.
type extent struct {
	sheet
	*report
	shape  shape
	header row // Empty if there is none.
	// names has that of each column, or "". The header is shifted if it has none for the first.
	names   []string
	shifted bool
	// The data is on the lines from firstLine up to endLine.
	firstLine, endLine int
	titleLine          int // The last line of the titles, or 0.
	width              int // The cells in a full row.
}

// findTable finds the rows of the commonest shape, with the header above them.
func findTable(s sheet, header Header, notes *report) (*extent, error) {
	rows := s.head()
	if len(rows) == 0 {
		return nil, errors.New("the file is empty")
	}
	e := &extent{sheet: s, report: notes, shape: commonestShape(rows), endLine: math.MaxInt}
	rows, err := e.findHeader(e.skipTitles(rows), header)
	if err != nil {
		return nil, err
	}
	if len(rows) > 1 && e.header.cells != nil && e.isUnits(rows[0]) {
		e.skip(rows[0], "the units of the columns")
		rows = rows[1:]
	}
	if len(rows) == 0 {
		return nil, fmt.Errorf("line %d: there are no rows of data below the header", e.header.line)
	}
	e.firstLine = rows[0].line
	e.findEnd()
	rows = slices.DeleteFunc(rows, func(r row) bool { return r.line >= e.endLine || e.aside(r) != "" })
	if len(rows) == 0 {
		return nil, fmt.Errorf("line %d: there are no rows of data", e.firstLine)
	}
	e.firstLine, e.width = rows[0].line, mode(rows, func(r row) int { return len(r.cells) }, cmp.Compare)
	e.nameColumns(rows[0])
	return e, nil
}

// noteSkipped reports whether a line is no row of data, and notes that unless it is a title or the header.
func (e *extent) noteSkipped(r row) bool {
	switch why := e.aside(r); {
	case r.line >= e.endLine:
		e.skip(r, "a footnote")
	case r.isRule():
		e.skip(r, "a rule")
	case why != "" && r.line > max(e.header.line, e.titleLine):
		e.skip(r, why)
	case r.line >= e.firstLine:
		return false
	case r.line != e.header.line && r.isComment():
		e.skip(r, "a comment")
	}
	return true
}

// skipTitles returns the rows from the header on or, if there is none, from the data on.
func (e *extent) skipTitles(rows []row) []row {
	usual, first := usualFill(rows), max(0, slices.IndexFunc(rows, func(r row) bool { return e.shape.fits(r) && !r.isComment() }))
	// Lines such as "Latitude,52.1" end at the next header or, if the data has no words, at an empty line.
	preamble, numbered := 0, false
	for k, r := range rows[:first+1] {
		filled, numbers := r.count()
		if numbered && (numbers == 0 && filled >= max(2, usual-1) && !r.isComment() || r.gap && !rows[k-1].gap && !e.shape.startsWithWord() && isWord(rows[k-1].cell(0))) {
			preamble, numbered = k, false
		}
		numbered = numbered || numbers > 0 && k > 0 || numbers > 0 && !isHeaderOf(r, usual)
	}
	for k := 0; len(rows) > 1 && (k < preamble || isTitle(rows[0], rows[1], usual)); k++ {
		if e.titleLine = rows[0].line; !rows[0].isComment() {
			e.skip(rows[0], "a title")
		}
		rows = rows[1:]
	}
	return rows
}

func (s shape) startsWithWord() bool { return strings.HasPrefix(string(s), "w") }

// isHeaderOf reports whether a first row with numbers may be a header of years, as wide as the data.
func isHeaderOf(r row, usual int) bool {
	filled, numbers := r.count()
	return filled >= usual-1 && numbers > 1
}

// isUnits reports whether the row below the header has only words, where the data has several numbers.
func (e *extent) isUnits(r row) bool {
	_, numbers := r.count()
	return numbers == 0 && e.shape.numbers() > 1 && e.aside(r) == "" && r.fields >= len(e.shape) && e.misfits(r) > 0
}

// misfits counts the words of a row that stand where the data has numbers.
func (e *extent) misfits(r row) (count int) {
	for j, cell := range r.cells[:min(len(r.cells), len(e.shape))] {
		if e.shape[j] == 'n' && isWord(cell) {
			count++
		}
	}
	return count
}

// aside returns what a line within the table is, or "" if it is data.
func (e *extent) aside(r row) string {
	if !isWord(r.cell(0)) && r.cell(0) != e.header.cell(0) {
		return ""
	}
	switch filled, numbers := r.count(); {
	case r.isComment() && (!e.shape.startsWithWord() || !e.shape.fits(r) || numbers == 0):
		return "a comment"
	case e.header.cells != nil && slices.Equal(r.cells, e.header.cells) && slices.ContainsFunc(r.cells, isWord):
		return "the header again"
	case numbers == 0 && isWord(r.cell(0)) && len(e.shape) > 1 && (filled == 1 || r.spaced && r.fields != len(e.shape)):
		return "a remark"
	}
	return ""
}

// findEnd finds the first footnote after the last row of the table's shape.
func (e *extent) findEnd() {
	gaps := 0 // In a row: some files have an empty line after each.
	for r := range e.rows() {
		if gaps++; !r.gap {
			gaps = 0
		}
		switch {
		case r.line <= e.firstLine || r.isRule():
		case e.isFootnote(r, gaps == 1):
			e.endLine = min(e.endLine, r.line)
		case e.endLine < r.line && e.shape.fits(r):
			e.endLine = math.MaxInt
		}
	}
}

// isFootnote reports whether a row is too unlike the data to be a row of it with a bad cell.
func (e *extent) isFootnote(r row, setOff bool) bool {
	first := r.cell(0)
	if !isWord(first) || r.isComment() || e.shape.fits(r) {
		return false
	}
	filled, numbers := r.count()
	prose := strings.Contains(first+" ", ": ") || strings.Count(first, " ") > 2 || strings.ContainsAny(first[:1], "*(")
	return setOff && (e.misfits(r) > 0 || r.fields != len(e.shape)) || prose && (!e.shape.startsWithWord() || len(r.cells) != len(e.shape)) ||
		numbers == 0 && (filled == 1 || e.misfits(r) > 1) || r.spaced && r.fields != len(e.shape) && 2*numbers < filled && e.misfits(r) > 0
}

// data yields the rows of data, each of which is valid until the next.
func (e *extent) data() iter.Seq[row] {
	return func(yield func(row) bool) {
		for r := range e.rows() {
			if r.line >= e.endLine || r.line >= e.firstLine && !r.isRule() && e.aside(r) == "" && !yield(r) {
				return
			}
		}
	}
}
