package workset

import (
	"math"
	"slices"

	"github.com/nonsmooth/nonsmooth/csgm/internal/termwise"
	"github.com/nonsmooth/nonsmooth/internal/sum"
)

// Working rows pay if they are at most 1/leastSaving of a table with at least leastRows.
const leastSaving, leastRows = 4, 10_000

// Rows picks those of a tall table with a kinked loss that are nearest their kinks, after
// Portnoy and Koenker, "The Gaussian hare and the Laplacian tortoise", 1997. Each of the others is
// held on the side that it is on. If none crosses over, the solution is that of the whole.
type Rows struct {
	// Slack is set if the rows begin like constraints that hold, as in the dual of a set cover. A
	// sample then tells nothing, but their distances do.
	Slack bool
	table *sum.Term
	size  int // Of the band.
	held  []bool
	// distances has, for each row, how far a step must go to take it to its kink.
	distances, norms, products []float64
}

// NewRows returns the working rows of a function's largest table, or nil if they do not pay.
func NewRows(f *sum.Function, centre *sum.Answer) *Rows {
	var table *sum.Term
	for k := range f.Terms() {
		if t := &f.Terms()[k]; t.HasRows() && (table == nil || t.A.Stored() > table.A.Stored()) {
			table = t
		}
	}
	if table == nil || table.Grouped() || !table.Loss.Kink.Sharp() || table.A.Rows < leastRows {
		return nil
	}
	size := int(math.Sqrt(float64(f.N())) * math.Pow(float64(table.A.Rows), 2.0/3))
	r := &Rows{table: table, size: size, held: make([]bool, f.Rows())}
	if leastSaving*size <= table.A.Rows {
		return r
	}
	r.size, r.Slack = table.A.Rows/leastSaving, true
	if r.size < 2*f.N() || !r.mostlyFar(centre) {
		return nil
	}
	return r
}

// mostlyFar reports whether every row is on a side with no slope, and a third are at least twice as far
// from their kinks as any in the band.
func (r *Rows) mostlyFar(centre *sum.Answer) bool {
	t := r.table
	if slices.ContainsFunc(centre.Slopes[t.First:][:t.A.Rows], func(y float64) bool { return y != 0 }) {
		return false
	}
	r.Band(centre, t.A.Squares())
	r.norms = nil
	return Threshold(r.distances, t.A.Rows*2/3) >= 2*Threshold(r.distances, r.size)
}

func (r *Rows) own() []bool { return r.held[r.table.First:][:r.table.A.Rows] }

// Sample returns rows from all over the table, which stand for all. Their solution is near
// enough to tell the band.
func (r *Rows) Sample() termwise.Selection {
	held, count := r.own(), 0
	for i := range held {
		held[i] = true
	}
	for i := range evenly(len(held), r.size) {
		held[i], count = false, count+1
	}
	return termwise.Selection{Held: r.held, Sampled: float64(len(held)) / float64(count)}
}

// Band returns the rows that are nearest their kinks at the centre, in the metric.
func (r *Rows) Band(centre *sum.Answer, metric []float64) termwise.Selection {
	t, held := r.table, r.own()
	if r.norms == nil {
		r.norms, r.distances, r.products = t.A.RowNorms(metric), make([]float64, len(held)), make([]float64, len(held))
	}
	for i, z := range centre.Products[t.First:][:len(held)] {
		r.distances[i] = math.Abs(z-t.Place(i)) / r.norms[i]
		if t.RowWeight(i) == 0 || r.norms[i] == 0 {
			r.distances[i] = math.Inf(1)
		}
	}
	most := Threshold(r.distances, r.size)
	for i, distance := range r.distances {
		held[i] = distance > most
	}
	return termwise.Selection{Held: r.held}
}

// Admit adds the rows that cross their kinks on a multiple of the step from the centre to y, and
// returns their number. If they are so many that y tells little, it adds none, and widens the next band.
func (r *Rows) Admit(centre *sum.Answer, y []float64, factor float64) (s termwise.Selection, crossed int, few bool) {
	t, held := r.table, r.own()
	t.A.SharedMul(r.products, y)
	var wrong []int
	for i, z := range centre.Products[t.First:][:len(held)] {
		if at := t.Place(i); held[i] && (z > at) != (z+factor*(r.products[i]-z) > at) && t.RowWeight(i) > 0 {
			wrong = append(wrong, i)
		}
	}
	if few = 2*len(wrong) <= r.size; !few {
		r.size *= 2
		return s, len(wrong), false
	}
	for _, i := range wrong {
		held[i] = false
	}
	return termwise.Selection{Held: r.held}, len(wrong), true
}
