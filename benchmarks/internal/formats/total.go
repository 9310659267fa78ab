package formats

import "math"

const (
	// Among fewer rows, one may well be the sum of the others by chance.
	leastTotalledRows = 3
	// A spreadsheet rounds what it shows, so a total may be off by this share.
	totalRounding = 1e-3
)

// endsInTotal reports whether the last row holds the sum of each column of numbers.
func (s *Table) endsInTotal(role Role) bool {
	last, width := len(s.Response)-1, len(s.Names)
	if last < leastTotalledRows {
		return false
	}
	isTotal := func(column []float64, stride int) bool {
		sum := 0.0
		for i := range last {
			sum += column[i*stride]
		}
		return math.Abs(sum-column[last*stride]) <= totalRounding*math.Abs(sum)
	}
	for j := range width {
		if !isTotal(s.Features[j:], width) {
			return false
		}
	}
	return role != Numbers || isTotal(s.Response, 1)
}
