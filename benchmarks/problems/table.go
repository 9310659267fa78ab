package problems

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// table reads the cells of a sheet as numbers.
type table struct {
	sheet
	*layout
	mark byte // The decimal mark.
}

// readSample reads a CSV table. If labelled is set, the response holds two
// classes, which become ∓1.
func readSample(text string, o Options, labelled bool) (*sample, []string, error) {
	t := &table{}
	var err error
	if t.sheet, err = newSheet(text); err != nil {
		return nil, nil, err
	}
	if t.layout, err = newLayout(t.head(), o.Header); err != nil {
		return nil, nil, err
	}
	if len(t.columns) < 2 {
		return nil, nil, fmt.Errorf("line %d: a fit needs a response and at least one more column, separated by commas, semicolons, tabs or spaces", t.firstLine)
	}
	response, err := t.find(o.Response)
	if err != nil {
		return nil, nil, err
	}
	if t.mark = byte(o.Decimal); t.mark == 0 {
		if err = t.findMark(); err != nil {
			return nil, nil, err
		}
	}
	s, err := t.read(response, labelled)
	return s, t.notes, err
}

// eachRow visits the rows of data until visit returns false or an error.
func (t *table) eachRow(visit func(row) (bool, error)) error {
	for r, err := range t.rows() {
		if err != nil {
			return err
		}
		if r.line < t.firstLine {
			continue
		}
		if more, err := visit(r); !more || err != nil {
			return err
		}
	}
	return nil
}

// findMark takes the decimal mark from the first cell that proves it. Without
// one, 1.234 has a decimal point unless semicolons suggest a locale where it
// may not, and 1,234 is ambiguous.
func (t *table) findMark() error {
	var doubt error
	err := t.eachRow(func(r row) (bool, error) {
		for j, cell := range r.cells {
			mark, ambiguous := markOf(cell)
			if mark != 0 {
				t.mark = mark
				return false, nil
			}
			if ambiguous && doubt == nil && (t.delimiter == ';' || strings.Contains(cell, ",")) {
				doubt = t.cellError(r, j, "%s is ambiguous: %w", quote(cell), ErrDecimal)
			}
		}
		return true, nil
	})
	if t.mark != 0 {
		return err
	}
	t.mark = '.'
	return cmp.Or(err, doubt)
}

func (t *table) read(response int, labelled bool) (*sample, error) {
	// A cell takes two bytes at least, which bounds the guess on a ragged file.
	rows := min(strings.Count(t.text, "\n")+1, len(t.text)/(2*len(t.columns))+1)
	s := &sample{target: t.name(response), features: make([]float64, 0, rows*(len(t.columns)-1)), response: make([]float64, 0, rows)}
	used := make([]bool, t.width)
	for _, j := range t.columns {
		if used[j] = true; j != response {
			s.names = append(s.names, t.name(j))
		}
	}
	var labels classes
	err := t.eachRow(func(r row) (bool, error) {
		if len(r.cells) > t.width {
			return false, t.cellError(r, t.width, "the row has %d cells and the table %d columns", len(r.cells), t.width)
		}
		for j := range t.width {
			var v float64
			var err error
			switch {
			case !used[j]:
				err = t.checkSkipped(r, j)
			case j != response:
				v, err = t.number(r, j)
				s.features = append(s.features, v)
			case labelled:
				v, err = labels.index(t, r, j)
				s.response = append(s.response, v)
			default:
				v, err = t.number(r, j)
				s.response = append(s.response, v)
			}
			if err != nil {
				return false, err
			}
		}
		return true, nil
	})
	if err == nil && labelled {
		err = labels.sign(t, response, s.response)
	}
	return s, err
}

// checkSkipped objects to data in a column that began empty or as row numbers.
func (t *table) checkSkipped(r row, column int) error {
	if cell := r.cell(column); cell != "" && (column > 0 || t.header.cells == nil || !isNumber(cell)) {
		return t.cellError(r, column, "%s is in a column that has no name and no data above", quote(cell))
	}
	return nil
}

func (t *table) number(r row, column int) (float64, error) {
	cell := r.cell(column)
	v, ok := parseNumber(cell, t.mark)
	switch {
	case ok:
		return v, nil
	case cell == "":
		return 0, t.cellError(r, column, "the value is missing")
	case isNumber(cell):
		return 0, t.cellError(r, column, "%s is not a number with the table's decimal mark, %q", quote(cell), t.mark)
	case r.line == t.firstLine && t.header.cells == nil:
		return 0, t.cellError(r, column, "%s is not a number; if this row names the columns, %w", quote(cell), ErrHeader)
	}
	return 0, t.cellError(r, column, "%s is not a number", quote(cell))
}

// classes are the labels met so far, as numbers or words of either case.
type classes []class

type class struct {
	value float64
	word  string // Empty for a number.
}

func (c class) String() string {
	if c.word == "" {
		return fmt.Sprint(c.value)
	}
	return quote(c.word)
}

// index returns 0 for the first class met and 1 for the second.
func (c *classes) index(t *table, r row, column int) (float64, error) {
	var label class
	cell := r.cell(column)
	if v, ok := parseNumber(cell, t.mark); ok {
		label.value = v
	} else if label.word = strings.ToLower(cell); slices.Contains([]string{"", "?", "na", "n/a", "#n/a", "nan", "null"}, label.word) {
		return 0, t.cellError(r, column, "the label is missing: the cell holds %s", quote(cell))
	}
	at := slices.Index(*c, label)
	if at < 0 && len(*c) == 2 {
		return 0, t.cellError(r, column, "%s is a third label, after %v and %v; a hinge fit takes two", quote(cell), (*c)[0], (*c)[1])
	}
	if at < 0 {
		at, *c = len(*c), append(*c, label)
	}
	return float64(at), nil
}

// sign turns indices into +1 for the larger number or the later word, as with
// yes, true and positive, and −1 for the other.
func (c *classes) sign(t *table, column int, indices []float64) error {
	if len(*c) < 2 {
		return t.cellError(row{line: t.firstLine}, column, "every label is %v; a hinge fit takes two", (*c)[0])
	}
	positive := 0
	if cmp.Or(cmp.Compare((*c)[0].word, (*c)[1].word), cmp.Compare((*c)[0].value, (*c)[1].value)) < 0 {
		positive = 1
	}
	for i, index := range indices {
		if indices[i] = -1; int(index) == positive {
			indices[i] = 1
		}
	}
	if (*c)[positive] != (class{value: 1}) {
		t.note("label %v is +1 and label %v is −1", (*c)[positive], (*c)[1-positive])
	}
	return nil
}
