package problems

import (
	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/benchmarks/internal/formats"
	"github.com/nonsmooth/nonsmooth/csgm"
)

type setCover formats.SetCover

// dual relaxes the rows: max over u ≥ 0 of Σuᵢ − Σⱼ max(0, what column j earns − its cost),
// where a column earns the uᵢ of the rows that it covers.
func (c *setCover) dual() Problem {
	var earnings entries
	for j, rows := range c.Covers {
		for _, i := range rows {
			earnings.add(j, int(i), 1)
		}
	}
	profits := terms.Rows(earnings.matrix(len(c.Covers), c.Rows), terms.Quantile(c.Cost, 0))
	p := ofTerms(c.Rows, profits, terms.Linear(constant(c.Rows, -1)))
	p.Maximize, p.Lower, p.Notes = true, make([]float64, c.Rows), c.Notes
	p.Primal, p.PrimalOfTerms, p.Violation = c.profitable, columnsOfSlopes, c.violation
	return p
}

func column(j int) Part { return Part{"column", [2]int{j + 1}} }

// profitable adds the columns that the subproblem at u selects.
func (c *setCover) profitable(u []float64, add func(Part, float64)) {
	for j, rows := range c.Covers {
		earned := 0.0
		for _, i := range rows {
			earned += u[i]
		}
		if earned > c.Cost[j] {
			add(column(j), 1)
		}
	}
}

// columnsOfSlopes adds the columns, whose amounts are the slopes of their profits.
func columnsOfSlopes(proof []csgm.TermProof, _ func(func(int, []float64)), add func(Part, float64)) {
	for j, amount := range proof[0].Slopes {
		add(column(j), amount)
	}
}

func (c *setCover) violation(amounts map[Part]float64) (string, float64) {
	short := constant(c.Rows, 1)
	for j, rows := range c.Covers {
		amount := amounts[column(j)]
		for _, i := range rows {
			short[i] -= amount
		}
	}
	return worst("row %d is covered", c.Rows, func(i int) float64 { return max(0, short[i]) })
}
