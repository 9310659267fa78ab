package problems

import (
	"math"
	"strconv"

	"github.com/nonsmooth/nonsmooth/benchmarks/internal/formats"
)

// sparseHinge is the hinge fit on features as they are. The intercept comes first.
func sparseHinge(s *formats.Sparse) Problem {
	names, offset, share := []string{"(intercept)"}, 1-s.First, 1/float64(len(s.Rows))
	for feature := s.First; feature <= s.Last; feature++ {
		names = append(names, strconv.Itoa(feature))
	}
	losses := func(grad, x []float64) (f float64) {
		clear(grad)
		for i, row := range s.Rows {
			prediction := x[0]
			for _, e := range row {
				prediction += e.Value * x[e.Feature+offset]
			}
			if short := 1 - s.Labels[i]*prediction; short > 0 {
				slope := -share * s.Labels[i]
				f, grad[0] = f+share*short, grad[0]+slope
				for _, e := range row {
					grad[e.Feature+offset] += slope * e.Value
				}
			}
		}
		return f
	}
	return Problem{Oracle: withRidge(losses), Start: make([]float64, len(names)), Optimum: math.NaN(), Variables: names, Notes: s.Notes}
}
