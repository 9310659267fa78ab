package coordinate

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	// Conjugate gradients follow a sweep that moved at most this share of the set onto or off
	// a kink, and stop once as many would cross one.
	calmShare = 0.02
	// They cut the violation on the face by at most this factor before the next sweep.
	faceGain = 0.01
	// However they fared before, they are tried again once a sweep cuts it by less than this share.
	leastSweepGain = 0.05
	// The search along their step halves it at most so many times.
	maxHalvings = 10
	// A sweep takes runs of up to longestRun neighbours, which spares the cache, if it has leastRuns of them.
	longestRun, leastRuns = 16, 2000
)

// descent minimises a quadratic model plus the coordinates' own parts, on a working set.
// Violations are slopes over the root of their curvatures, which depends on no unit.
type descent struct {
	hessian
	set    []coordinate
	slopes []float64 // Of the model where it began,
	curves []float64 // and its diagonal.
	groups []group
	// order has the coordinates that are swept alone.
	order  []int
	random *rand.Rand
	// spent counts multiplications. It gives up at budget, or once yield is false.
	spent, budget float64
	yield         func() bool
	// These are the latest falls in the logarithm of the violation, for each multiplication, by
	// a sweep and by conjugate gradients.
	sweepRate, faceRate float64

	free    []int
	vectors [5][]float64
}

func (d *descent) slope(k int) float64 { return d.slopes[k] + d.product(k) }

// solve brings the violation down to enough, if the budget allows. It keeps to sweeps while
// they gain faster than conjugate gradients last did.
func (d *descent) solve(enough float64) {
	latest := &d.sweepRate
	for before, spent := 0.0, 0.0; d.spent < d.budget && d.yield(); {
		violation, changes := d.sweep()
		if !(violation > enough) {
			return
		}
		if before > 0 {
			*latest = math.Log(before/violation) / (d.spent - spent)
		}
		slow := d.sweepRate < max(d.faceRate, leastSweepGain/d.work())
		before, spent, latest = violation, d.spent, &d.sweepRate
		if slow && float64(changes) <= calmShare*float64(len(d.order)) {
			d.face(enough / 2)
			latest = &d.faceRate
		}
	}
}

// sweep minimises in each coordinate and group in turn, in a shuffled order. It returns the
// violation that it met, and how many it moved onto or off a kink.
func (d *descent) sweep() (violation float64, changes int) {
	d.spent += d.work()
	d.shuffle()
	for _, k := range d.order {
		c, slope := &d.set[k], d.slope(k)
		v := c.violation(slope)
		if v == 0 {
			continue
		}
		y, wasFree := c.minimum(slope, d.curves[k]), c.free()
		violation += v * v / (d.curves[k] + c.ridge)
		d.move(k, y-c.x)
		if c.x = y; c.free() != wasFree {
			changes++
		}
	}
	for g := range d.groups {
		violation += d.groups[g].sweep(d)
	}
	return math.Sqrt(violation), changes
}

// shuffle changes the order. In a large set, neighbours in memory stay together in runs.
func (d *descent) shuffle() {
	run := min(longestRun, 1+len(d.order)/leastRuns)
	d.random.Shuffle(len(d.order)/run, func(i, j int) {
		for k := range run {
			d.order[i*run+k], d.order[j*run+k] = d.order[j*run+k], d.order[i*run+k]
		}
	})
}

// face takes conjugate gradients in the free coordinates, scaled by the diagonal. That is
// what sweeps lack where columns are much alike.
func (d *descent) face(enough float64) {
	d.free = d.free[:0]
	for _, k := range d.order {
		if d.set[k].free() {
			d.free = append(d.free, k)
		}
	}
	if len(d.free) == 0 {
		return
	}
	slices.Sort(d.free)
	for v := range d.vectors {
		d.vectors[v] = vec.Sized(d.vectors[v], len(d.free))
		clear(d.vectors[v])
	}
	slopes, residual, step, direction, image := d.vectors[0], d.vectors[1], d.vectors[2], d.vectors[3], d.vectors[4]
	square := 0.0
	for p, k := range d.free {
		slopes[p] = d.slope(k)
		residual[p] = -d.set[k].violation(slopes[p])
		direction[p] = residual[p] / (d.curves[k] + d.set[k].ridge)
		square += residual[p] * direction[p]
	}
	enough = max(enough, faceGain*math.Sqrt(square))
	for crossed := 0; square > enough*enough && float64(crossed) <= calmShare*float64(len(d.free)) && d.spent < d.budget && d.yield(); {
		d.spent += d.work() * float64(len(d.free)) / float64(len(d.set))
		d.times(image, direction, d.free)
		for p, k := range d.free {
			image[p] += d.set[k].ridge * direction[p]
		}
		length, before := square/floats.Dot(direction, image), square
		if !(length > 0 && vec.Finite(length)) {
			break
		}
		square, crossed = 0, 0
		for p, k := range d.free {
			c := &d.set[k]
			step[p], residual[p] = step[p]+length*direction[p], residual[p]-length*image[p]
			image[p] = residual[p] / (d.curves[k] + c.ridge)
			if square += residual[p] * image[p]; c.stop(c.x+step[p]) != c.x+step[p] {
				crossed++
			}
		}
		floats.AddScaledTo(direction, image, square/before, direction)
	}
	d.search(slopes, step, direction, image)
}

// search goes along a step of the free coordinates, with those that cross a kink stopped on it.
func (d *descent) search(slopes, step, stopped, image []float64) {
	for range maxHalvings {
		change, crossed := 0.0, false
		for p, k := range d.free {
			c := &d.set[k]
			y := c.stop(c.x + step[p])
			stopped[p], change, crossed = y-c.x, change+c.change(c.x, y), crossed || y != c.x+step[p]
		}
		if crossed {
			d.times(image, stopped, d.free)
		}
		if !crossed || change+floats.Dot(slopes, stopped)+floats.Dot(stopped, image)/2 < 0 {
			for p, k := range d.free {
				d.move(k, stopped[p])
				d.set[k].x = d.set[k].stop(d.set[k].x + step[p])
			}
			return
		}
		floats.Scale(0.5, step)
	}
}

// findCurves sets them from the Hessian. A column of zeros gets a little, so that a step is a number.
func (d *descent) findCurves() {
	d.curves = vec.Sized(d.curves, len(d.set))
	for k := range d.curves {
		d.curves[k] = max(d.diagonal(k), 1/cut.Runaway)
	}
}
