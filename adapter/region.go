package adapter

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// region is the part of a box within a radius of a point, as offsets from it.
type region struct {
	radius       float64
	below, above []float64 // The room to each bound.
}

func newRegion(x []float64, radius float64, lower, upper []float64) (region, error) {
	if !(radius > 0) {
		return region{}, fmt.Errorf("%w: radius = %v must be positive", ErrSetting, radius)
	}
	box, err := newBox(lower, upper, len(x))
	r := region{radius: radius, below: make([]float64, len(x)), above: make([]float64, len(x))}
	for i, v := range x {
		// Where x is outside the box, the box is stretched to hold it.
		lo, hi := box.side(i)
		r.below[i], r.above[i] = max(0, v-lo), max(0, hi-v)
	}
	return r, err
}

// descent returns an upper bound on −⟨p, d⟩ for d in the region, where entry i of
// p may be wrong by doubt[i].
func (r region) descent(p, doubt []float64) float64 {
	n := len(p)
	// Downhill, and uphill in case the sign of p is wrong.
	slope, room := make([]float64, 2*n), slices.Concat(r.below, r.above)
	for i, v := range p {
		slope[i], slope[n+i] = max(0, doubt[i]+v), max(0, doubt[i]-v)
	}
	// The path of steepest descent meets the bounds in this order, until it
	// reaches the radius.
	var order []int
	for i, s := range slope {
		if s > 0 && room[i] > 0 {
			order = append(order, i)
		}
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(room[i]/slope[i], room[j]/slope[j]) })
	free := make([]float64, len(order)+1) // The norm of the slopes from each on.
	for k, i := range slices.Backward(order) {
		free[k] = math.Hypot(free[k+1], slope[i])
	}
	gained, left := 0.0, r.radius
	for k, i := range order {
		if room[i]/slope[i] >= left/free[k] {
			return gained + left*free[k]
		}
		gained += slope[i] * room[i]
		left *= math.Sqrt(max(0, (1-room[i]/left)*(1+room[i]/left)) + 4*epsilon)
	}
	return gained
}
