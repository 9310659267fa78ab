package problems

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// layout says where the data of a sheet is.
type layout struct {
	header    row   // Empty if there is none.
	firstLine int   // The line on which the data begins.
	width     int   // The cells in a full row.
	columns   []int // Those that hold data.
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
	isHeader, err := looksLikeHeader(rows[0], header)
	if err != nil {
		return nil, err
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

// usualFill returns how many cells a row with numbers usually fills.
func usualFill(rows []row) int {
	data := slices.DeleteFunc(slices.Clone(rows), func(r row) bool {
		_, numbers := r.count()
		return numbers == 0
	})
	return mode(data, func(r row) int {
		filled, _ := r.count()
		return filled
	})
}

// isTitle reports whether r is text above the table. It must begin with text,
// so a short row of data is an error later on, and not a title.
func isTitle(r, next row, usual int) bool {
	filled, numbers := r.count()
	_, nextNumbers := next.count()
	first := r.cells[slices.IndexFunc(r.cells, func(cell string) bool { return cell != "" })]
	switch {
	case isNumber(first):
		return false
	case nextNumbers == 0: // The header is still to come.
		return filled != usual || numbers > 0 || next.line > r.line+1 || strings.HasPrefix(first, "#")
	}
	return filled == 1 && usual > 1 && len(r.cells) < len(next.cells) || filled < usual-1 && numbers < filled-numbers && len(r.cells) < len(next.cells)
}

// looksLikeHeader decides on the first row of the table. One that mixes text
// with numbers is data, so that a typing error in it is reported.
func looksLikeHeader(first row, header Header) (bool, error) {
	if header != DetectHeader {
		return header == WithHeader, nil
	}
	counting := len(first.cells) > 3
	for j, cell := range first.cells {
		counting = counting && cell == strconv.Itoa(j)
	}
	if counting {
		return false, fmt.Errorf("line %d, column 1: the row 0, 1, 2, … is ambiguous: %w", first.line, ErrHeader)
	}
	_, numbers := first.count()
	return numbers == 0, nil
}

// findColumns leaves out the columns that have no name and are empty or, as R
// and pandas write them, number the rows.
func (l *layout) findColumns(rows []row) {
	for j := range l.width {
		empty, numbering := true, j == 0 && l.header.cells != nil
		previous := -1
		for _, r := range rows {
			empty = empty && r.cell(j) == ""
			number, err := strconv.Atoi(r.cell(j))
			numbering, previous = numbering && err == nil && number > previous, number
		}
		switch unnamed := l.header.cell(j) == ""; {
		case unnamed && numbering:
			l.note("column 1 skipped: it has no name and numbers the rows")
		case !unnamed || !empty:
			l.columns = append(l.columns, j)
		}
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

// find returns the column that choice names or numbers, by default the last.
func (l *layout) find(choice string) (int, error) {
	if choice == "" {
		return l.columns[len(l.columns)-1], nil
	}
	for _, same := range []func(a, b string) bool{func(a, b string) bool { return a == b }, strings.EqualFold} {
		found := slices.DeleteFunc(slices.Clone(l.columns), func(j int) bool { return !same(l.name(j), choice) })
		if len(found) == 1 {
			return found[0], nil
		}
		if len(found) > 1 {
			return 0, fmt.Errorf("line %d: columns %d and %d are both called %s: choose the response by number", l.header.line, found[0]+1, found[1]+1, quote(choice))
		}
	}
	if number, err := strconv.Atoi(choice); err == nil && slices.Contains(l.columns, number-1) {
		return number - 1, nil
	}
	var names []string
	for _, j := range l.columns[:min(len(l.columns), 20)] {
		names = append(names, quote(l.name(j)))
	}
	return 0, fmt.Errorf("no column %s for the response: the %d columns begin %s", quote(choice), len(l.columns), strings.Join(names, ", "))
}

// cellError places a cause at a cell.
func (l *layout) cellError(r row, column int, format string, args ...any) error {
	place := fmt.Sprintf("line %d, column %d", r.line, column+1)
	if l.header.cell(column) != "" {
		place += " (" + quote(l.name(column)) + ")"
	}
	return fmt.Errorf("%s: %w", place, fmt.Errorf(format, args...))
}
