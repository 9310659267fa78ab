package formats

import (
	"fmt"
	"slices"
)

// SetCover asks for the cheapest columns that together cover every row.
type SetCover struct {
	Rows   int
	Cost   []float64
	Covers [][]int32 // The rows that each column covers.
	Notes  []string
}

// ReadSetCover reads either of OR-Library's layouts: by rows, or that of [ReadRail].
func ReadSetCover(text string) (*SetCover, error) {
	byRows, byColumns := newScanner(text), newScanner(text)
	c, rail := scanByRows(byRows), scanByColumns(byColumns, true)
	switch {
	case byRows.err == nil && byColumns.err == nil:
		c.Notes = []string{"read row by row; it can also be read column by column, as the kind rail does"}
	case byColumns.err == nil:
		return rail, nil
	case byRows.err != nil:
		return nil, likelier(byRows, byColumns)
	}
	return c, nil
}

// ReadRail reads the numbers of rows and columns, then for each column its cost, a
// count and that many row numbers.
func ReadRail(text string) (*SetCover, error) {
	in := newScanner(text)
	c := scanByColumns(in, false)
	return c, in.err
}

func scanSize(in *scanner) (rows, columns int) {
	return in.integer("the number of rows", 1, maxCount), in.integer("the number of columns", 1, maxCount)
}

// scanByRows reads the size, the costs, then for each row a count and that many
// column numbers.
func scanByRows(in *scanner) *SetCover {
	rows, columns := scanSize(in)
	if !in.expect(columns + 2*rows) {
		return nil
	}
	c := &SetCover{Rows: rows, Cost: in.numbers("a cost", columns), Covers: make([][]int32, columns)}
	for i := 0; i < rows && in.err == nil; i++ {
		count := in.integer(fmt.Sprintf("the number of columns that cover row %d", i+1), 1, columns)
		what := fmt.Sprintf("a column index of row %d", i+1)
		for ; count > 0; count-- {
			j := in.integer(what, 1, columns) - 1
			if in.err != nil {
				break
			}
			if list := c.Covers[j]; len(list) > 0 && list[len(list)-1] == int32(i) {
				in.fail("row %d lists column %d twice", i+1, j+1)
			}
			c.Covers[j] = append(c.Covers[j], int32(i))
		}
	}
	in.finish()
	return c
}

// scanByColumns asks that each column begin a line if the layout is only a guess.
func scanByColumns(in *scanner, guessed bool) *SetCover {
	rows, columns := scanSize(in)
	if !in.expect(max(3*columns, rows)) {
		return nil
	}
	c := &SetCover{Rows: rows}
	last := make([]int, rows) // The last column to cover each row, from 1.
	for j := 1; j <= columns && in.err == nil; j++ {
		line := in.line
		if c.Cost = append(c.Cost, in.number("the cost of a column")); guessed && in.line == line {
			in.fail("column %d does not begin a line", j)
		}
		covered := make([]int32, in.integer("the number of rows that a column covers", 1, rows))
		for k := range covered {
			i := in.integer("a row index", 1, rows) - 1
			if in.err != nil {
				break
			}
			if last[i] == j {
				in.fail("column %d lists row %d twice", j, i+1)
			}
			covered[k], last[i] = int32(i), j
		}
		c.Covers = append(c.Covers, covered)
	}
	in.finish()
	if i := slices.Index(last, 0); i >= 0 {
		in.fail("no column covers row %d", i+1)
	}
	return c
}
