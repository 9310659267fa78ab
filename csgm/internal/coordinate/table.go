package coordinate

import (
	"iter"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/internal/sum"
)

// Table is the terms that hold the data, such as one for each class. Their rows are numbered
// on from one term to the next.
type Table []*sum.Term

// findTable returns the Rows term with the most entries, and any others like it whose rows link
// variables. It returns nil if there is none with data.
func findTable(f *sum.Function) (table Table) {
	terms := f.Terms()
	var largest *sum.Term
	for k := range terms {
		if t := &terms[k]; t.Kind == sum.Rows && (largest == nil || t.A.Stored() > largest.A.Stored()) {
			largest = t
		}
	}
	if largest == nil || largest.Loss.Kink.HasDomain() || largest.A.Stored() == 0 || largest.Weight == 0 {
		return nil
	}
	for k := range terms {
		if t := &terms[k]; t == largest || alike(t, largest) && linksVariables(t) {
			table = append(table, t)
		}
	}
	return table
}

func alike(t, u *sum.Term) bool {
	return t.Kind == u.Kind && t.A.Dense() == u.A.Dense() && t.Loss.Kink.Curve == u.Loss.Kink.Curve && t.Loss.Kink.Sharp() == u.Loss.Kink.Sharp()
}

func linksVariables(t *sum.Term) bool {
	for i := range t.A.Rows {
		if column, _ := t.A.Single(i); column < 0 {
			return true
		}
	}
	return false
}

// Size returns the numbers of rows and of entries, and the work of a pass over them.
func (table Table) Size() (rows, entries int, passWork float64) {
	for _, t := range table {
		rows, entries, passWork = rows+t.A.Rows, entries+t.A.Stored(), passWork+t.A.PassWork()
	}
	return rows, entries, passWork
}

func (table Table) has(t *sum.Term) bool { return slices.Contains(table, t) }

// quadratic reports whether its losses are all squares.
func (table Table) quadratic() bool {
	return !slices.ContainsFunc(table, func(t *sum.Term) bool { return !t.Loss.Kink.Square() })
}

// losses yields that of each row.
func (table Table) losses() iter.Seq2[int, sum.Kink] {
	return func(yield func(int, sum.Kink) bool) {
		first := 0
		for _, t := range table {
			for i := range t.A.Rows {
				if !yield(first+i, t.Kink(i)) {
					return
				}
			}
			first += t.A.Rows
		}
	}
}

// gather copies its rows out of a vector that has all those of the function, and scatter copies them back.
func (table Table) gather(own, all []float64) {
	for _, t := range table {
		own = own[copy(own, all[t.First:][:t.A.Rows]):]
	}
}

func (table Table) scatter(all, own []float64) {
	for _, t := range table {
		own = own[copy(all[t.First:][:t.A.Rows], own):]
	}
}

// value returns the sum of its losses in an answer.
func (table Table) value(a *sum.Answer) (total float64) {
	for _, t := range table {
		total += floats.Sum(a.Values[t.First:][:t.A.Rows])
	}
	return total
}
