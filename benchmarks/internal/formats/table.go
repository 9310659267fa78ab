package formats

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// These stand in notes and errors for the settings that would change a reading. A
// command replaces them by its flags.
const (
	SetHeader      = "Options.Header = WithHeader"
	SetNoHeader    = "Options.Header = WithoutHeader"
	SetResponse    = "Options.Response"
	SetColumns     = "Options.Columns"
	SetIgnore      = "Options.Ignore"
	SetDropMissing = "Options.DropMissing"
	SetComma       = "Options.Decimal = ','"
	SetMedians     = "Options.Medians"
)

// Errors that ask for a setting, as in package problems.
var (
	ErrHeader  = errors.New("say whether the file has a header")
	ErrDecimal = errors.New("say whether the decimal mark is a point or a comma")
	ErrMissing = errors.New(SetDropMissing + " drops such rows")
)

// Role is what the response of a table is.
type Role int

// The roles.
const (
	Numbers Role = iota
	Labels       // Two classes, which become ∓1.
	None         // Every column is a feature.
)

// TableOptions are as in problems.Options.
type TableOptions struct {
	Role                      Role
	Response, Columns, Ignore string
	Header                    Header
	Decimal                   byte
	DropMissing               bool
}

// Table is the data of a fit.
type Table struct {
	Names    []string  // Of the features.
	Features []float64 // Row by row.
	Response []float64 // One for each row: 0 if the role is None.
	Lines    []int     // Where each row begins in the file.
	Target   string    // The name of the response.
	Notes    []string
}

// table is one that is being read.
type table struct {
	*extent
	TableOptions
	columns, predictors []*column
	response            *column // Or nil.
	mark                byte    // The decimal mark.
	labels              classes
	// indicated has the words of each predictor that get an indicator, or nil.
	indicated [][]string
}

// ReadTable reads a table of delimited text, in three steps that each note what they decide: it finds
// the table among the other lines, gives each column a type, and looks for rows that sum up others.
func ReadTable(text string, o TableOptions) (*Table, error) {
	if err := refuseForeignText(text); err != nil {
		return nil, err
	}
	s, err := newSheet(text, o.Decimal)
	if err != nil {
		return nil, err
	}
	t := &table{TableOptions: o, mark: o.Decimal}
	if t.extent, err = findTable(s, o.Header, &report{}); err != nil {
		return nil, err
	}
	if t.header.spaced && len(t.names) > t.width && o.Columns == "" {
		return nil, fmt.Errorf("line %d: the header has %d names and the rows %d cells; put quotes around a name that holds a space", t.header.line, len(t.names), t.width)
	}
	if len(t.names) > t.width && float64(len(t.names))*float64(strings.Count(text, "\n")) > MaxFileBytes {
		return nil, fmt.Errorf("line %d: the header has %d names and the rows %d cells", t.header.line, len(t.names), t.width)
	}
	columns, rows := t.survey()
	t.columns = columns
	if err = t.choose(); err != nil {
		return nil, err
	}
	if t.mark == 0 {
		if err = t.findMark(); err != nil {
			return nil, err
		}
	}
	data, err := t.read(rows)
	if err != nil {
		return nil, err
	}
	t.noteSummaries(data)
	data.Notes = t.all()
	return data, nil
}

// findMark takes the decimal mark from the first cell that proves it. Without
// one, 1.234 has a decimal point unless semicolons suggest a locale where it
// may not, and 1,234 is ambiguous.
func (t *table) findMark() (doubt error) {
	var unsure string
	read := slices.DeleteFunc(append(slices.Clone(t.predictors), t.response), func(c *column) bool { return c == nil || c.numbers == 0 || c.whole })
	if t.mark = '.'; len(read) == 0 {
		return nil
	}
	for r := range t.data() {
		for _, c := range read {
			cell := r.cell(c.number)
			mark, ambiguous := markOf(cell)
			if mark != 0 {
				t.mark = mark
				return nil
			}
			if ambiguous && doubt == nil && (t.delimiter == ';' || strings.Contains(cell, ",")) {
				doubt = cellError(r, c, "%s is ambiguous: %w", quote(cell), ErrDecimal)
			}
			if ambiguous && unsure == "" && t.delimiter != ',' {
				unsure = cell
			}
		}
	}
	if unsure != "" {
		t.note("%s is read with a decimal point; if points stand between thousands, give %s", quote(unsure), SetComma)
	}
	return doubt
}
