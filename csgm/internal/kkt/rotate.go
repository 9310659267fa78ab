package kkt

import "slices"

// Rotations are affordable for rows about so wide, as a band's are. They have no kernel, so
// they take dozens of times as long as the Gram matrix of wider dense rows, and are for those
// only up to smallWork.
const rotationWidth, smallWork = 40, 3e6

// CanRotate reports whether the matrix is just a thin sum of folded rows, as that of a trend
// filter is. Differences of a high order have a condition number whose square is beyond
// double precision.
func (l *Layout) CanRotate() bool {
	unfit := func(g group) bool {
		return g.Runs != nil || g.A.Dense() && g.A.Cols > rotationWidth && l.Work > smallWork
	}
	return len(l.nodes)+len(l.quadratics) == 0 && l.Work <= ScatterCost*rotationWidth/2*l.Entries && !slices.ContainsFunc(l.groups, unfit)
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
