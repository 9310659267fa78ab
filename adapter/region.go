package adapter

import (
	"fmt"

	"github.com/nonsmooth/nonsmooth/internal/cut"
)

// newRegion checks the arguments of Certify.
func newRegion(x []float64, radius float64, lower, upper []float64) (cut.Region, error) {
	if !(radius > 0) {
		return cut.Region{}, fmt.Errorf("%w: radius = %v must be positive", ErrSetting, radius)
	}
	box, err := newBox(lower, upper, len(x))
	return cut.Region{Centre: x, Radius: radius, Lower: box.Lower, Upper: box.Upper}, err
}
