package problems

import (
	"fmt"
	"math"
)

// setCover asks for the cheapest columns that together cover every row.
type setCover struct {
	rows   int
	cost   []float64
	covers [][]int32 // The rows that each column covers.
}

// reducedCost is negative for the columns that the subproblem at u selects.
func (c *setCover) reducedCost(column int, u []float64) float64 {
	reduced := c.cost[column]
	for _, i := range c.covers[column] {
		reduced -= u[i]
	}
	return reduced
}

// dual relaxes the rows: max over u ≥ 0 of Σuᵢ + Σⱼ min(0, reduced cost of j).
func (c *setCover) dual() Problem {
	oracle := func(grad, u []float64) (f float64) {
		for i, v := range u {
			f -= v
			grad[i] = -1
		}
		for j, rows := range c.covers {
			if reduced := c.reducedCost(j, u); reduced < 0 {
				f -= reduced
				for _, i := range rows {
					grad[i]++
				}
			}
		}
		return f
	}
	return Problem{Oracle: oracle, Start: make([]float64, c.rows), Lower: make([]float64, c.rows), Optimum: math.NaN(), Maximize: true}
}

// parseSetCover reads OR-Library's format: the numbers of rows and columns, the
// costs, then for each row a count and that many column numbers.
func parseSetCover(in *scanner) (*setCover, error) {
	rows := in.integer("the number of rows", 1, maxCount)
	columns := in.integer("the number of columns", 1, maxCount)
	if !in.expect(columns + 2*rows) {
		return nil, in.err
	}
	c := &setCover{rows: rows, cost: in.numbers("a cost", columns), covers: make([][]int32, columns)}
	for i := 0; i < rows && in.err == nil; i++ {
		count := in.integer(fmt.Sprintf("the number of columns that cover row %d", i+1), 1, columns)
		what := fmt.Sprintf("a column index of row %d", i+1)
		for ; count > 0; count-- {
			j := in.integer(what, 1, columns) - 1
			if in.err != nil {
				break
			}
			if list := c.covers[j]; len(list) > 0 && list[len(list)-1] == int32(i) {
				in.fail("row %d lists column %d twice", i+1, j+1)
			}
			c.covers[j] = append(c.covers[j], int32(i))
		}
	}
	return c, in.finish()
}

func readSetCover(in *scanner) (Problem, error) {
	c, err := parseSetCover(in)
	if err != nil {
		return Problem{}, err
	}
	return c.dual(), nil
}
