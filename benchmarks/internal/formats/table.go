package formats

import (
	"cmp"
	"encoding/csv"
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
	Role              Role
	Response, Columns string
	Header            Header
	Decimal           byte
	DropMissing       bool
}

// Table is the data of a fit.
type Table struct {
	Names    []string  // Of the features.
	Features []float64 // Row by row.
	Response []float64 // One for each row: 0 if the role is None.
	Target   string    // The name of the response.
	Notes    []string
}

// table reads the cells of a sheet as numbers.
type table struct {
	sheet
	*layout
	TableOptions
	mark     byte  // The decimal mark.
	features []int // Their columns.
	response int   // Its column, or −1.
	unused   []int // The columns that must stay empty.
	labels   classes
}

// ReadTable reads a table of delimited text.
func ReadTable(text string, o TableOptions) (*Table, error) {
	t := &table{TableOptions: o, mark: o.Decimal, response: -1}
	var err error
	if t.sheet, err = newSheet(text, o.Decimal); err != nil {
		return nil, err
	}
	if t.layout, err = newLayout(t.head(), o.Header); err != nil {
		return nil, err
	}
	if err = t.choose(); err != nil {
		return nil, err
	}
	if t.mark == 0 {
		if err = t.findMark(); err != nil {
			return nil, err
		}
	}
	return t.read()
}

// choose finds the columns of the response and the features.
func (t *table) choose() (err error) {
	if len(t.columns) < 2 && (t.Columns == "" || len(t.columns) == 0) {
		return fmt.Errorf("line %d: a fit needs a response and at least one more column, separated by commas, semicolons, tabs or spaces", t.firstLine)
	}
	if t.Role != None {
		if t.response = t.columns[len(t.columns)-1]; t.Response != "" {
			if t.response, err = t.find(t.Response, "the response"); err != nil {
				return err
			}
		}
	}
	if t.Columns != "" {
		return t.chooseListed()
	}
	if t.doubt != "" {
		t.note("%s", t.doubt)
	}
	for j := range t.width {
		if _, used := slices.BinarySearch(t.columns, j); used && j != t.response {
			t.features = append(t.features, j)
		} else if !used && (j > 0 || !t.indexed) {
			t.unused = append(t.unused, j)
		}
	}
	return nil
}

func (t *table) chooseListed() error {
	list := csv.NewReader(strings.NewReader(t.Columns))
	list.TrimLeadingSpace, list.LazyQuotes = true, true
	choices, err := list.Read()
	if err != nil {
		return fmt.Errorf("%s is no list of columns: %w", quote(t.Columns), err)
	}
	for _, choice := range choices {
		switch j, err := t.find(strings.TrimSpace(choice), "a predictor"); {
		case err != nil:
			return err
		case j == t.response:
			return fmt.Errorf("column %s is the response, and cannot be a predictor too", quote(choice))
		case slices.Contains(t.features, j):
			return fmt.Errorf("column %s is chosen twice", quote(choice))
		default:
			t.features = append(t.features, j)
		}
	}
	return nil
}

// eachRow visits the rows of data until visit returns false or an error.
func (t *table) eachRow(visit func(row) (bool, error)) error {
	for r := range t.rows() {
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
	var unsure string
	read := slices.Clone(t.features)
	if t.response >= 0 {
		read = append(read, t.response)
	}
	err := t.eachRow(func(r row) (bool, error) {
		for _, j := range read {
			cell := r.cell(j)
			mark, ambiguous := markOf(cell)
			if mark != 0 {
				t.mark = mark
				return false, nil
			}
			if ambiguous && doubt == nil && (t.delimiter == ';' || strings.Contains(cell, ",")) {
				doubt = t.cellError(r, j, "%s is ambiguous: %w", quote(cell), ErrDecimal)
			}
			if ambiguous && unsure == "" && t.delimiter != ',' {
				unsure = cell
			}
		}
		return true, nil
	})
	if t.mark != 0 {
		return err
	}
	t.mark = '.'
	if unsure != "" {
		t.note("%s is read with a decimal point; if points stand between thousands, give %s", quote(unsure), SetComma)
	}
	return cmp.Or(err, doubt)
}

func (t *table) read() (*Table, error) {
	// A cell takes two bytes at least, which bounds the guess on a ragged file.
	rows := min(strings.Count(t.text, "\n")+1, len(t.text)/(2*len(t.columns))+1)
	s := &Table{Features: make([]float64, 0, rows*len(t.features)), Response: make([]float64, 0, rows)}
	for _, j := range t.features {
		s.Names = append(s.Names, t.name(j))
	}
	dropped, lastLine := 0, 0
	var joined []int // The first lines of rows that take several.
	err := t.eachRow(func(r row) (bool, error) {
		if r.isComment() && (t.Columns == "" && !t.indexed || len(r.cells) != t.width) {
			t.note("line %d skipped as a comment", r.line)
			return true, nil
		}
		before := len(s.Features)
		err := t.readRow(s, r)
		if err == nil {
			lastLine = r.line
		}
		if r.lastLine > r.line {
			joined = append(joined, r.line)
		}
		if t.DropMissing && errors.Is(err, ErrMissing) {
			s.Features, dropped, err = s.Features[:before], dropped+1, nil
		}
		return true, err
	})
	switch {
	case err != nil:
		return nil, err
	case len(s.Response) == 0:
		return nil, fmt.Errorf("line %d: no row of data is complete", t.firstLine)
	case t.Role == Labels:
		err = t.labels.sign(t, t.response, s.Response)
	}
	if len(joined) > 0 {
		t.note("line %d: a quoted cell goes on over the next line; %d of the %d rows take several lines", joined[0], len(joined), dropped+len(s.Response))
	}
	if s.endsInTotal(t.Role) {
		t.note("line %d is taken as data, though it looks like a total of the rows above", lastLine)
	}
	if t.DropMissing {
		t.note("%d of %d rows dropped for a missing value", dropped, dropped+len(s.Response))
	}
	if s.Notes = t.notes; t.response >= 0 {
		s.Target = t.name(t.response)
	}
	return s, err
}

func (t *table) readRow(s *Table, r row) (err error) {
	if len(r.cells) > t.width {
		return t.cellError(r, t.width, "the row has %d cells and the table %d columns", len(r.cells), t.width)
	}
	for _, j := range t.unused {
		if cell := r.cell(j); cell != "" {
			return t.cellError(r, j, "%s is in a column that has no name and no data above", quote(cell))
		}
	}
	var v float64
	for _, j := range t.features {
		if v, err = t.number(r, j); err != nil {
			return err
		}
		s.Features = append(s.Features, v)
	}
	switch t.Role {
	case Numbers:
		v, err = t.number(r, t.response)
	case Labels:
		v, err = t.labels.index(t, r, t.response)
	case None:
		v = 0
	}
	if err == nil {
		s.Response = append(s.Response, v)
	}
	return err
}

func (t *table) number(r row, column int) (float64, error) {
	cell := r.cell(column)
	if v, ok := parseNumber(cell, t.mark); ok {
		return v, nil
	}
	switch v, truth := parseTruth(cell); {
	case truth:
		return v, nil
	case cell == "":
		return 0, t.cellError(r, column, "the value is missing; %w", ErrMissing)
	case isMissing(cell):
		return 0, t.cellError(r, column, "%s is not a number but a missing value; %w", quote(cell), ErrMissing)
	case isNumber(cell):
		return 0, t.cellError(r, column, "%s is not a number with the table's decimal mark, %q", quote(cell), t.mark)
	case r.line == t.firstLine && t.header.cells == nil:
		return 0, t.cellError(r, column, "%s is not a number; if this row names the columns, %w", quote(cell), ErrHeader)
	case r.line == t.firstLine && column == t.response:
		return 0, t.cellError(r, column, "%s is not a number; %s can choose another response", quote(cell), SetResponse)
	case r.line == t.firstLine:
		return 0, t.cellError(r, column, "%s is not a number; %s can leave the column out", quote(cell), SetColumns)
	}
	return 0, t.cellError(r, column, "%s is not a number", quote(cell))
}
