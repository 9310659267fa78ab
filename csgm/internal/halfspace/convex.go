package halfspace

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// separateConvex gives the holder a cut of each convex constraint that y breaks.
func (f *Pool) separateConvex(y []float64, unit float64) (added bool) {
	if f.newest != nil && f.newest.Slack(y) < -f.depth/2 {
		f.Outside = true // Rounding keeps the holder from heeding more cuts.
		return false
	}
	for k := range f.set.Items {
		it := &f.set.Items[k]
		if it.Convex == nil {
			continue
		}
		p := cut.Point{X: y, Grad: f.grad}
		share := f.set.Evaluate(it, &p, unit)
		if share <= feasible.Tolerance {
			continue
		}
		f.Outside = true
		if math.IsNaN(share) && (f.give >= 0 || !f.set.FindEdge(it, &p, f.from, unit)) {
			continue
		}
		if w := f.addCut(k, p); w != nil {
			f.newest, f.depth, added = w, p.F/w.Length, true
			f.addMeanCut(k, y)
		}
	}
	return added
}

// addCut holds the cut of a convex constraint at p, unless that has no slope.
func (f *Pool) addCut(item int, p cut.Point) *HalfSpace {
	length := f.set.Steepness(p.Grad)
	if !(length > 0) {
		return nil
	}
	f.makeRoom()
	w := f.newHalfSpace(item, length, math.Inf(-1), floats.Dot(p.Grad, p.X)-p.F)
	floats.ScaleTo(w.Normal, 1/length, p.Grad)
	w.terms, w.at = p.Magnitude()/length, append(w.at[:0], p.X...)
	f.face(w, 1)
	return w
}

// addMeanCut tries the weighted mean of the points whose cuts hold y back. On a curved
// constraint the cut there has about the slope of their sum, and lies deeper.
func (f *Pool) addMeanCut(item int, y []float64) {
	if _, count := f.findMean(item); count < 2 {
		return
	}
	p := cut.Point{X: f.mean, Grad: f.grad}
	if f.set.Items[item].CutsOff(&p, y) {
		f.addCut(item, p)
	}
}

// findMean sets mean to that of the points of an item's cuts, by their weights, and
// returns the multiplier that those add up to and their number.
func (f *Pool) findMean(item int) (total float64, count int) {
	if f.set.Items[item].Convex == nil {
		return 0, 0
	}
	f.mean = vec.Sized(f.mean, f.set.N)
	clear(f.mean)
	for _, w := range f.Held {
		if w.Normal != nil && w.Item == item && w.Weight > 0 {
			floats.AddScaled(f.mean, w.Weight/w.Length, w.at)
			total, count = total+w.Weight/w.Length, count+1
		}
	}
	floats.Scale(1/total, f.mean)
	f.set.Box.Clip(f.mean)
	return total, count
}

// makeRoom drops the cut that has had no weight for longest, if there are too many.
func (f *Pool) makeRoom() {
	var idlest *HalfSpace
	cuts := 0
	for _, w := range f.Held {
		if w.Normal == nil || f.rows[w.Item] != nil {
			continue
		}
		cuts++
		if !w.Active() && w != f.newest && (idlest == nil || w.idle > idlest.idle) {
			idlest = w
		}
	}
	if cuts >= f.room {
		f.drop(func(w *HalfSpace) bool { return w == idlest })
	}
}
