package formats

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// newTable returns room for so many rows, if there is memory for them.
func (t *table) newTable(rows int) (*Table, error) {
	// A problem is built from up to so many copies of the numbers, and takes so many bytes for a row besides.
	const copies, rowBytes = 3, 200
	s := &Table{}
	for _, c := range t.predictors {
		words := c.indicated()
		if t.indicated = append(t.indicated, words); words == nil {
			s.Names = append(s.Names, c.label())
		}
		for _, word := range words {
			s.Names = append(s.Names, c.label()+"="+c.levels[word])
		}
	}
	if t.response != nil {
		s.Target = t.response.label()
	}
	if err := checkMemory(fmt.Sprintf("a table of %d rows and %d predictors", rows, len(s.Names)), float64(rows)*(copies*8*float64(len(s.Names))+rowBytes)); err != nil {
		return nil, err
	}
	s.Features, s.Response, s.Lines = make([]float64, 0, rows*len(s.Names)), make([]float64, 0, rows), make([]int, 0, rows)
	return s, nil
}

func (t *table) read(rows int) (*Table, error) {
	s, err := t.newTable(rows)
	if err != nil {
		return nil, err
	}
	var firstMissing error
	var joined []int // The first lines of rows that take several.
	for r := range t.data() {
		if r.lastLine > r.line {
			joined = append(joined, r.line)
		}
		before := len(s.Features)
		switch err := t.readRow(s, r); {
		case errors.Is(err, ErrMissing):
			s.Features, firstMissing = s.Features[:before], cmp.Or(firstMissing, err)
		case err != nil:
			return nil, err
		}
		if firstMissing != nil && !t.DropMissing && len(s.Lines) > 0 { // Its advice would leave a row.
			return nil, firstMissing
		}
	}
	if len(s.Lines) == 0 {
		return nil, t.noCompleteRow(rows)
	}
	if len(joined) > 0 {
		t.note("line %d: a quoted cell goes on over the next line; %d of the %d rows take several lines", joined[0], len(joined), rows)
	}
	if t.DropMissing {
		t.note("%d of %d rows dropped for a missing value", rows-len(s.Lines), rows)
	}
	if t.Role == Labels {
		err = t.labels.sign(t, s.Response)
	}
	return s, err
}

func (t *table) noCompleteRow(rows int) error {
	c := slices.MaxFunc(t.predictors, func(a, b *column) int { return a.missing - b.missing })
	if t.response != nil && t.response.missing > c.missing {
		c = t.response
	}
	remedy := t.remedy(c)
	if remedy != "" && !t.DropMissing {
		remedy += ", with " + SetDropMissing + " for the other gaps"
	}
	return fmt.Errorf("line %d: no row of data is complete: %s lacks %d of %d values%s", t.firstLine, c.title(), c.missing, rows, remedy)
}

// remedy returns the advice on how to do without a column, if there is another to use.
func (t *table) remedy(c *column) string {
	switch {
	case c != t.response && len(t.predictors) > 1:
		return "; " + SetIgnore + " can leave the column out"
	case c == t.response && len(t.predictors) > 1:
		return "; " + SetResponse + " can choose another response"
	}
	return ""
}

func (t *table) readRow(s *Table, r row) error {
	if err := t.checkWidth(r); err != nil {
		return err
	}
	var v float64
	var missing, err error
	for k, c := range t.predictors {
		switch cell := r.cell(c.number); {
		case t.indicated[k] == nil:
			v, err = t.number(r, c)
			s.Features = append(s.Features, v)
		case isMissingWord(cell):
			err = cellError(r, c, "the value is missing; %w", ErrMissing)
		default:
			s.Features, err = append(s.Features, make([]float64, len(t.indicated[k]))...), nil
			if at, found := slices.BinarySearch(t.indicated[k], strings.ToLower(cell)); found {
				s.Features[len(s.Features)-len(t.indicated[k])+at] = 1
			}
		}
		if missing = cmp.Or(missing, err); err != nil && !errors.Is(err, ErrMissing) {
			return err
		}
	}
	switch t.Role {
	case Numbers:
		v, err = t.number(r, t.response)
	case Labels:
		if missing == nil {
			v, err = t.labels.index(t, r)
		}
	case None:
		v = 0
	}
	if err == nil && missing == nil {
		s.Response, s.Lines = append(s.Response, v), append(s.Lines, r.line)
	}
	if err != nil && !errors.Is(err, ErrMissing) {
		return err
	}
	return cmp.Or(missing, err)
}

// checkWidth refuses a row with more cells than the table, unless those are a remark that stands apart.
func (t *table) checkWidth(r row) error {
	width := len(t.columns)
	if len(r.cells) <= width {
		return nil
	}
	beyond := r.cells[width:]
	if apart := beyond[0] == "" || len(r.cells) <= t.header.fields; !apart || slices.ContainsFunc(beyond, isNumber) && beyond[0] != "" {
		return fmt.Errorf("line %d, column %d: the row has %d cells and the table %d columns", r.line, width+1, len(r.cells), width)
	}
	t.noteMany("remarks beside the table", "line %d: %s stands beside the table, and is skipped", r.line, quote(beyond[len(beyond)-1]))
	return nil
}

func (t *table) number(r row, c *column) (float64, error) {
	cell := r.cell(c.number)
	if v, ok := parsePlain(cell); ok && t.mark == '.' {
		return v, nil
	}
	if v, ok := parseNumber(cell, t.mark); ok {
		_, sign := currencyOf(cell)
		if c.currency = cmp.Or(c.currency, sign); sign != "" && sign != c.currency {
			return 0, cellError(r, c, "%s is in another currency than the %s above", quote(cell), c.currency)
		}
		return v, nil
	}
	v, ok := parseTruth(cell)
	if c.kind == dates {
		v, ok = parseDate(cell)
	}
	switch {
	case ok:
		return v, nil
	case cell == "":
		return 0, cellError(r, c, "the value is missing; %w", ErrMissing)
	case isMissing(cell):
		return 0, cellError(r, c, "%s is not a number but a missing value; %w", quote(cell), ErrMissing)
	case isNumber(cell):
		return 0, cellError(r, c, "%s is not a number with the table's decimal mark, %q", quote(cell), t.mark)
	case c.kind == dates:
		return 0, cellError(r, c, "%s is not a date in a form such as 2024-01-31%s", quote(cell), t.remedy(c))
	case r.line == t.firstLine && t.names == nil && c.words == 1 && t.Header == DetectHeader:
		return 0, cellError(r, c, "%s is not a number; if this row names the columns, %w", quote(cell), ErrHeader)
	case c == t.response && c.kind == numeric:
		return 0, cellError(r, c, "%s is not a number", quote(cell))
	}
	return 0, cellError(r, c, "%s is not a number%s", quote(cell), t.remedy(c))
}

// cellError places a cause at a cell.
func cellError(r row, c *column, format string, args ...any) error {
	return fmt.Errorf("line %d, %s: %w", r.line, c.title(), fmt.Errorf(format, args...))
}
