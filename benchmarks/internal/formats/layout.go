package formats

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// layout says where the data of a sheet is.
type layout struct {
	header    row    // Empty if there is none.
	firstLine int    // The line on which the data begins.
	width     int    // The cells in a full row.
	columns   []int  // Those that hold data.
	indexed   bool   // The first column names the rows, and is not among them.
	doubt     string // A note on the first column, for a caller who has not chosen.
	notes     []string
}

// newLayout finds the title, the header and the columns among the first rows.
func newLayout(rows []row, header Header) (*layout, error) {
	l := &layout{}
	usual := usualFill(rows)
	for len(rows) > 1 && isTitle(rows[0], rows[1], usual) {
		l.note("line %d skipped as a title: %s", rows[0].line, quote(strings.Join(rows[0].cells, " ")))
		rows = rows[1:]
	}
	if len(rows) == 0 {
		return nil, errors.New("the file is empty")
	}
	isHeader := header == WithHeader
	switch {
	case len(rows) > 1 && rows[0].isComment() && header == WithoutHeader:
		l.note("line %d skipped as a comment", rows[0].line)
		rows = rows[1:]
	case len(rows) > 1 && rows[0].isComment():
		rows[0], isHeader = rows[0].uncommented(rows[1]), true
	case header == DetectHeader:
		var err error
		if isHeader, err = l.isHeader(rows); err != nil {
			return nil, err
		}
	}
	if isHeader {
		l.header, rows = rows[0], rows[1:]
	}
	if len(rows) == 0 {
		return nil, fmt.Errorf("line %d: there are no rows of data below the header", l.header.line)
	}
	l.firstLine = rows[0].line
	l.width = max(len(l.header.cells), mode(rows, func(r row) int { return len(r.cells) }))
	l.findColumns(rows)
	return l, nil
}

// mode returns the commonest measure of a row, the larger in a tie.
func mode(rows []row, measure func(row) int) (commonest int) {
	times := map[int]int{}
	for _, r := range rows {
		m := measure(r)
		if times[m]++; times[m] > times[commonest] || times[m] == times[commonest] && m > commonest {
			commonest = m
		}
	}
	return commonest
}

// findColumns leaves out the columns that have no name and are empty or, as R
// and pandas write them, name the rows.
func (l *layout) findColumns(rows []row) {
	if l.header.cells != nil {
		l.findIndex(rows)
	}
	for j := range l.width {
		filled := slices.ContainsFunc(rows, func(r row) bool { return r.cell(j) != "" })
		if (filled || l.header.cell(j) != "") && (j > 0 || !l.indexed) {
			l.columns = append(l.columns, j)
		}
	}
}

// Programs and people call a first column that names the rows by one of these.
var (
	indexNames = []string{"id", "index", "idx", "#", "unnamed: 0", "rownames", "row.names", "row_names", "rowname", "rowid", "row", "obs", "no", "no.", "nr"}
	dateNames  = []string{"date", "datum", "datetime", "timestamp", "month", "period", "yyyymm", "yyyymmdd"}
)

func (l *layout) findIndex(rows []row) {
	seen, labels, filled := map[string]bool{}, true, false
	for _, r := range rows {
		cell := r.cell(0)
		_, err := strconv.Atoi(cell)
		_, truth := parseTruth(cell)
		labels = labels && (err == nil && !seen[cell] || !isNumber(cell) && !truth && !isMissing(cell))
		seen[cell], filled = true, filled || cell != ""
	}
	short := l.header.fields == l.width-1
	switch name := strings.ToLower(l.header.cell(0)); {
	case !filled:
	case short && labels:
		l.header.cells = slices.Insert(l.header.cells, 0, "")
		l.indexed, l.doubt = true, "column 1 skipped: the header is one name short, so it names the rows; "+SetColumns+" can choose it by number"
	case short:
		l.doubt = "the header is one name short, and the last column is taken to have none; if the first names the rows, " + SetColumns + " can leave it out"
	case name == "" && labels:
		l.indexed, l.doubt = true, "column 1 skipped: it has no name and numbers the rows; "+SetColumns+" can choose it by number"
	case name == "" || labels && slices.Contains(indexNames, name) || slices.Contains(dateNames, name):
		l.doubt = "column 1 is taken as data, though it may only name the rows; " + SetColumns + " can leave it out"
	}
}

func (l *layout) note(format string, args ...any) {
	l.notes = append(l.notes, fmt.Sprintf(format, args...))
}

// name returns the name of a column, on one line.
func (l *layout) name(column int) string {
	if name := l.header.cell(column); name != "" {
		return strings.Join(strings.Fields(name), " ")
	}
	return "column" + strconv.Itoa(column+1)
}

// find returns the column that choice names or numbers.
func (l *layout) find(choice, role string) (int, error) {
	for _, same := range []func(a, b string) bool{func(a, b string) bool { return a == b }, strings.EqualFold, func(a, b string) bool { return "# "+a == b }} {
		found := slices.DeleteFunc(slices.Clone(l.columns), func(j int) bool { return !same(l.name(j), choice) })
		if len(found) == 1 {
			return found[0], nil
		}
		if len(found) > 1 {
			return 0, fmt.Errorf("line %d: columns %d and %d are both called %s: choose %s by number", l.header.line, found[0]+1, found[1]+1, quote(choice), role)
		}
	}
	if number, err := strconv.Atoi(choice); err == nil && (slices.Contains(l.columns, number-1) || number == 1 && l.indexed) {
		return number - 1, nil
	}
	var names []string
	for _, j := range l.columns[:min(len(l.columns), 20)] {
		names = append(names, quote(l.name(j)))
	}
	return 0, fmt.Errorf("no column %s for %s: the %d columns begin %s", quote(choice), role, len(l.columns), strings.Join(names, ", "))
}

// cellError places a cause at a cell.
func (l *layout) cellError(r row, column int, format string, args ...any) error {
	place := fmt.Sprintf("line %d, column %d", r.line, column+1)
	if l.header.cell(column) != "" {
		place += " (" + quote(l.name(column)) + ")"
	}
	return fmt.Errorf("%s: %w", place, fmt.Errorf(format, args...))
}
