package bundle

import (
	"slices"

	"github.com/nonsmooth/nonsmooth/csgm/internal/master"
)

// boundPatience is the number of steps for which a bound without weight is held.
const boundPatience = 20

// bound is the side of the box that a trial last broke in one variable. Its
// image is that variable's row of B, which it borrows while it is held.
type bound struct {
	master.Cut
	idle int
}

func (d *dense) edge(b *bound) float64 {
	if b.Sign < 0 {
		return d.box.Lower[b.Axis]
	}
	return d.box.Upper[b.Axis]
}

func (d *dense) slack(b *bound, x []float64) float64 { return b.Sign * (d.edge(b) - x[b.Axis]) }

// separate gives the master problem the bounds that y breaks, and reports whether
// any was new to it.
func (d *dense) separate(x []float64) (added bool) {
	for i, lo := range d.box.Lower {
		sign := 1.0
		if d.y[i] < lo {
			sign = -1
		} else if !(d.y[i] > d.box.Upper[i]) {
			continue
		}
		b := &d.bounds[i]
		switch {
		case !d.b.lent[i]:
			*b = bound{Cut: master.Cut{Image: d.b.rows[i], Axis: i}}
			d.b.lent[i], d.held = true, append(d.held, b)
			d.master.Add(&b.Cut)
		case b.Sign == sign || b.Active():
			continue
		}
		b.Sign, added = sign, true
		b.Error = d.slack(b, x)
	}
	return added
}

// release takes back the bounds that have long had no weight.
func (d *dense) release() {
	d.held = slices.DeleteFunc(d.held, func(b *bound) bool {
		if b.idle++; b.Active() {
			b.idle = 0
		}
		if b.idle <= boundPatience {
			return false
		}
		d.master.Remove(&b.Cut)
		d.b.lent[b.Axis] = false
		return true
	})
}
