package kkt

import "slices"

// rotationWork is the most Work for each entry at which rotations are affordable, as for a band.
const rotationWork = 20 * ScatterCost

// CanRotate reports whether the matrix is just a thin sum of folded rows, as that of a trend
// filter is. Differences of a high order have a condition number whose square is beyond
// double precision.
func (l *Layout) CanRotate() bool {
	return len(l.nodes)+len(l.quadratics) == 0 && l.Work <= rotationWork*l.Entries && !slices.ContainsFunc(l.groups, func(g group) bool { return g.Runs != nil })
}

// orderedRow is a row, which may be that of a variable, with its first place in the factor.
type orderedRow struct {
	first, row int32
	columns    []int32
	values     []float64
}

// rotate factors the matrix with this diagonal, row by row.
func (s *System) rotate(diagonal []float64) bool {
	if s.ordered == nil {
		variables, one := span(s.N), []float64{1}
		for i := range variables {
			s.ordered = append(s.ordered, orderedRow{s.factor.First(variables[i : i+1]), int32(i), variables[i : i+1], one})
		}
		for _, g := range s.groups {
			for i := range g.A.Rows {
				_, values := g.A.Row(i)
				s.ordered = append(s.ordered, orderedRow{s.factor.First(g.columns(i)), int32(g.first + i), g.columns(i), values})
			}
		}
		slices.SortStableFunc(s.ordered, func(a, b orderedRow) int { return int(a.first - b.first) })
	}
	s.factor.Clear()
	for k, r := range s.ordered {
		weight := s.Weights[r.row]
		if int(r.row) < s.N {
			weight = diagonal[r.row]
		}
		if s.factor.AddRow(weight, r.columns, r.values); k%yieldEvery == 0 && !s.yield() {
			return false
		}
	}
	return true
}
