package formats

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Header says whether a table has a header, as problems.Header does.
type Header int

// The choices of Header.
const (
	DetectHeader Header = iota
	WithHeader
	WithoutHeader
)

// findHeader takes any header off the rows.
func (e *extent) findHeader(rows []row, header Header) ([]row, error) {
	isHeader := header == WithHeader
	switch commented := len(rows) > 1 && rows[0].isComment(); {
	case commented && header == WithoutHeader:
		return rows[1:], nil
	case commented:
		rows[0], isHeader = rows[0].uncommented(rows[1]), true
	case header == DetectHeader:
		var err error
		if isHeader, err = e.isHeader(rows); err != nil {
			return nil, err
		}
	}
	if isHeader {
		e.header, rows = rows[0], rows[1:]
	}
	return rows, nil
}

// wideGap stands between names that may hold a space themselves.
var wideGap = regexp.MustCompile(`\s{2,}`)

// nameColumns sets the names from the header, given the first row of data.
func (e *extent) nameColumns(first row) {
	h, fields := e.header, e.header.fields
	if e.names = slices.Clone(h.cells); h.cells == nil {
		return
	}
	if grouped := wideGap.Split(strings.TrimSpace(h.text), -1); h.spaced && len(grouped) < fields && !h.isComment() {
		indent := func(r row) int { return len(r.text) - len(strings.TrimLeft(r.text, " ")) }
		clearOfIndex := indent(h) > indent(first)+len(first.cell(0))
		if len(grouped) == e.width && fields > e.width || len(grouped) == e.width-1 && clearOfIndex {
			e.names, fields = grouped, len(grouped)
		}
	}
	e.shifted = fields == e.width-1
}

// usualFill returns how many cells a row of data usually fills.
func usualFill(rows []row) int {
	return mode(likelyData(rows), func(r row) int { filled, _ := r.count(); return filled }, cmp.Compare)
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
	case r.cell(0) == "" && filled > 1 && filled == usual-1 && len(r.cells) == usual && numbers == 0 && !next.gap:
		return false // It is the header of all columns but an index, whatever comes next.
	case r.isComment() && (next.isComment() || strings.Contains(r.text, ": ")):
		return true
	case nextNumbers == 0: // The header is still to come.
		return filled != usual || numbers > 0 || next.gap || strings.HasPrefix(first, "#")
	case r.isComment():
		return len(r.uncommented(next).cells) != len(next.cells)
	}
	return filled == 1 && usual > 1 && len(r.cells) < len(next.cells) || filled < usual-1 && numbers < filled-numbers && len(r.cells) < len(next.cells)
}

// isComment reports whether the row begins as a comment does in numpy, Octave or C. A # or a % before
// a number may be a mistake in a cell.
func (r row) isComment() bool {
	for _, mark := range []string{"#", "%", "//"} {
		if rest, found := strings.CutPrefix(strings.TrimSpace(r.text), mark); found && !isMissing(r.cell(0)) {
			return rest == "" || rest[0] == ' ' || strings.HasPrefix(rest, mark)
		}
	}
	return false
}

// uncommented returns a comment as the header of the next row. A # that stands
// alone may also be the name of a column.
func (r row) uncommented(next row) row {
	switch {
	case strings.Trim(r.cell(0), "#%/") != "":
		r.cells = append([]string{strings.TrimLeft(r.cells[0], "#%/ ")}, r.cells[1:]...)
	case len(r.cells) != len(next.cells):
		r.cells, r.fields = r.cells[1:], r.fields-1
	}
	return r
}

// isHeader decides on the first row of the table. One that mixes text with numbers
// is data, so that a typing error in it is reported, unless the numbers are labels.
func (e *extent) isHeader(rows []row) (bool, error) {
	first := rows[0]
	if _, numbers := first.count(); numbers == 0 {
		return slices.ContainsFunc(first.cells, func(cell string) bool { _, ok := parseTruth(cell); return !ok }), nil
	}
	labels, unlike := wholeNumbers(rows)
	run := len(labels) > 1 && isRun(labels)
	counting := run && labels[0] == 0 && labels[1] == 1
	switch {
	case counting && first.cell(0) == "": // As pandas writes it above an index.
		return true, nil
	case run && 2*unlike > len(labels):
		e.note("line %d is taken as the header, though it holds numbers; %s takes it as data", first.line, SetNoHeader)
		return true, nil
	case counting && len(labels) > 3:
		return false, fmt.Errorf("line %d, column 1: the row 0, 1, 2, … is ambiguous: %w", first.line, ErrHeader)
	case run || unlike > 0 && unlike == len(labels):
		e.note("line %d is taken as data, though its numbers could be names; %s takes it as the header", first.line, SetHeader)
	}
	return false, nil
}

// wholeNumbers returns the numbers of the first row if all are whole, and how many
// of them are unlike those below: mostly fractions, or of another order of size.
func wholeNumbers(rows []row) (labels []int, unlike int) {
	for j, cell := range rows[0].cells {
		if !isNumber(cell) {
			continue
		}
		label, err := strconv.Atoi(cell)
		if err != nil {
			return nil, 0
		}
		differing := 0
		for _, r := range rows[1:] {
			if below, err := strconv.Atoi(r.cell(j)); err != nil || isYear(label) && (below < label/2 || below > 2*label) {
				differing++
			}
		}
		if labels = append(labels, label); len(rows) > 3 && 2*differing >= len(rows) {
			unlike++
		}
	}
	return labels, unlike
}

func isYear(v int) bool { return 1800 <= v && v <= 2200 }

// isRun reports whether the numbers are distinct years, or go up in equal steps.
func isRun(labels []int) bool {
	step, equal, years := labels[1]-labels[0], true, isYear(labels[0])
	for k := 1; k < len(labels); k++ {
		equal, years = equal && labels[k]-labels[k-1] == step, years && isYear(labels[k]) && labels[k] != labels[k-1]
	}
	return years || equal && (step == 1 || step > 0 && len(labels) > 2)
}
