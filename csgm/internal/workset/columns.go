package workset

import (
	"math"

	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/sum"
)

// FirstColumns is how many variables may leave their kinks in a round, or as many as have left them.
const FirstColumns = 50

// The working sets of a run may take columnsShare of the work of the whole table, in which the
// passes over an entry take as long as passWork multiplications.
const columnsShare, passWork = 0.1, 200

// Columns picks the variables of a wide table that may move. The others are held on a kink of
// their own or on a bound, and are priced with the multipliers of a solution.
type Columns struct {
	set      cut.Region // For its bounds.
	selected []bool
	kinks    []kink
	// margins says for each variable how much more slope its kink could hold, in the metric.
	margins []float64
	// rows is how many the table would have if it were dense, and spent the work of the sets so far.
	rows, spent float64
}

// kink is a sharp one of a single variable, with the function's row and its entry there.
type kink struct {
	sum.Kink
	row   int
	entry float64
}

// NewColumns returns the working columns of a function within bounds that may be nil, or nil
// if they do not pay: too few variables of x are held, or the table is too thin.
func NewColumns(f *sum.Function, lower, upper, x []float64) *Columns {
	const leastSide = leastSaving * FirstColumns
	c := &Columns{set: cut.Region{Lower: lower, Upper: upper}, rows: float64(f.Entries() / f.N())}
	if f.N() < leastSaving*leastSide || f.Entries() < leastSide*f.N() {
		return nil
	}
	c.selected, c.kinks, c.margins = make([]bool, f.N()), make([]kink, f.N()), make([]float64, f.N())
	for _, t := range f.Terms() {
		for i := 0; t.HasRows() && !t.Grouped() && t.Loss.Kink.Sharp() && i < t.A.Rows; i++ {
			if j, entry := t.A.Single(i); entry != 0 && c.kinks[j].entry == 0 {
				c.kinks[j] = kink{t.Kink(i).Of(entry), t.First + i, entry}
			}
		}
	}
	if free := c.keepFree(x); leastSaving*free > f.N() {
		return nil
	}
	return c
}

// interval returns the slopes that the kink and the bounds of variable j have at x.
func (c *Columns) interval(j int, x float64) (least, most float64) {
	switch k := &c.kinks[j]; {
	case x == k.At:
		least, most = k.Lower, k.Upper
	case x > k.At:
		least, most = k.Upper, k.Upper
	default:
		least, most = k.Lower, k.Lower
	}
	if c.set.Lower != nil && x <= c.set.Lower[j] {
		least = math.Inf(-1)
	}
	if c.set.Lower != nil && x >= c.set.Upper[j] {
		most = math.Inf(1)
	}
	return least, most
}

// keepFree selects the variables that nothing holds, and returns the number selected.
func (c *Columns) keepFree(x []float64) (count int) {
	for j, v := range x {
		if least, most := c.interval(j, v); least == most || c.selected[j] {
			c.selected[j], count = true, count+1
		}
	}
	return count
}

// Price moves the slopes of the held variables' kinks so that they cancel those of a certificate
// as far as they can, both there and among the slopes of the rows. It takes what is left out of
// the certificate too, and returns the number of variables for which anything is.
func (c *Columns) Price(cert *model.Certificate, slopes, x, metric []float64) (violated int) {
	for j, selected := range c.selected {
		if c.margins[j] = math.Inf(-1); selected {
			continue
		}
		k, wanted := &c.kinks[j], -cert.Slope[j]
		if k.entry != 0 {
			wanted += k.entry * slopes[k.row]
			own := min(max(wanted, k.Lower), k.Upper)
			if x[j] != k.At {
				_, own = k.Eval(x[j])
			}
			slopes[k.row] = own / k.entry
		}
		least, most := c.interval(j, x[j])
		if c.margins[j], cert.Slope[j] = min(wanted-least, most-wanted)/math.Sqrt(metric[j]), 0; c.margins[j] < 0 {
			violated++
		}
	}
	return violated
}

// Grow selects as many variables again, by the last prices, and returns them all. It returns nil
// once the sets have cost so much that the solver may as well have all.
func (c *Columns) Grow(x []float64) (columns []int32) {
	count := c.keepFree(x)
	most := Threshold(c.margins, count+max(FirstColumns, count))
	for j, margin := range c.margins {
		if c.selected[j] = c.selected[j] || margin <= most; c.selected[j] {
			columns = append(columns, int32(j))
		}
	}
	if c.spent += c.work(len(columns)); c.spent > columnsShare*c.work(len(x)) {
		return nil
	}
	return columns
}

// work is about that of a solver's step on so many columns: a factorisation, and passes over the entries.
func (c *Columns) work(columns int) float64 {
	return c.rows * float64(columns) * (min(c.rows, float64(columns)) + passWork)
}
