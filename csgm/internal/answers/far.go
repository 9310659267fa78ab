package answers

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/internal/sum"
)

// A missing reading coded as 1e20 adds a constant to a median fit that hides every gain. So
// long as such a row stays on one side of its kink it is linear, and the constant is left out.

const (
	// A row is far if its kink is this many times as far from 0 as the median of a sample.
	farFactor, sampleRows = 1e5, 63
)

// farRows returns which rows of f are far, or nil if none is.
func farRows(f *sum.Function) (far []bool) {
	for _, t := range f.Terms() {
		l := &t.Loss
		if t.Kind != sum.Rows || l.Data == nil || l.Role != sum.Places || math.IsInf(l.Kink.Upper-l.Kink.Lower, 1) {
			continue
		}
		distance := func(i int) float64 {
			_, row := t.A.Row(i)
			return math.Abs(l.Data[i]) / floats.Norm(row, math.Inf(1))
		}
		var places, distances []float64
		for i := 0; i < len(l.Data); i += 1 + len(l.Data)/sampleRows {
			if l.Data[i] != 0 {
				places, distances = append(places, math.Abs(l.Data[i])), append(distances, distance(i))
			}
		}
		if places == nil {
			continue
		}
		slices.Sort(places)
		slices.Sort(distances)
		middle := (len(places) - 1) / 2
		for i, at := range l.Data {
			if math.Abs(at) > farFactor*max(places[middle], l.Kink.Softness*(l.Kink.Upper-l.Kink.Lower)) && distance(i) > farFactor*distances[middle] {
				if far == nil {
					far = make([]bool, f.Rows())
				}
				far[t.First+i] = true
			}
		}
	}
	return far
}

// reduced returns the latest value without the constants, and whether the rows are still far.
func (r *Reader) reduced() (value float64, stillFar bool) {
	a := r.Latest
	for _, t := range r.Function.Terms() {
		for i := t.First; t.HasRows() && i < t.First+t.A.Rows; i++ {
			switch {
			case !r.Far[i]:
				value += a.Values[i]
			case a.Products[i]/t.Loss.Data[i-t.First] < 0.5:
				value += a.Slopes[i] * a.Products[i]
			default:
				return 0, false
			}
		}
	}
	return a.Rest + value, true
}
