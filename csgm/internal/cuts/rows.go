package cuts

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/nonsmooth/nonsmooth/internal/sum"
)

// rowRoom is the most cuts of one row. Two describe a kink for good, and a curve needs
// only those around the iterate and the last trial.
const rowRoom = 8

// Rows keeps cuts of each row of a term with a Custom loss.
type Rows struct {
	*sum.Term
	// Row i has counts[i] cuts from cuts[i·rowRoom] on, by rising slope.
	cuts   []rowCut
	counts []uint8
}

// rowCut says that a loss is at least value + slope·(z − at).
type rowCut struct{ at, value, slope float64 }

func (c *rowCut) height(z float64) float64 { return c.value + c.slope*(z-c.at) }

func (c *rowCut) terms() float64 { return math.Abs(c.value) + math.Abs(c.slope*c.at) }

func (r *Rows) cutsOf(i int) []rowCut { return r.cuts[i*rowRoom:][:r.counts[i]:rowRoom] }

func (r *Rows) cutAt(a *sum.Answer, i int) rowCut {
	return rowCut{a.Products[r.First+i], a.Values[r.First+i], a.Slopes[r.First+i]}
}

// Restart leaves each row only its cut in an answer.
func (r *Rows) Restart(a *sum.Answer) {
	if r.cuts == nil {
		r.cuts, r.counts = make([]rowCut, r.A.Rows*rowRoom), make([]uint8, r.A.Rows)
	}
	for i := range r.counts {
		r.cuts[i*rowRoom], r.counts[i] = r.cutAt(a, i), 1
	}
}

// Learn takes in an answer, and returns the number of rows that have shown a new slope. It
// also counts those for which that is the third or more, which one kink does not explain.
func (r *Rows) Learn(a, centre *sum.Answer, d *Contradictions) (news, curved int) {
	for i := range r.counts {
		cuts, fresh := r.cutsOf(i), r.cutAt(a, i)
		lower := 0.0
		for k := range cuts {
			c := &cuts[k]
			terms := c.terms() + fresh.terms() + math.Abs(c.slope*fresh.at) + math.Abs(fresh.slope*c.at)
			lower = max(lower, d.weigh(fresh.height(c.at)-c.value, terms))
			c.value -= d.weigh(c.height(fresh.at)-fresh.value, terms)
		}
		d.endTerm()
		fresh.value -= lower
		x := centre.Products[r.First+i]
		k, known := slices.BinarySearchFunc(cuts, fresh.slope, func(c rowCut, slope float64) int { return cmp.Compare(c.slope, slope) })
		if known {
			if fresh.terms() < cuts[k].terms() {
				cuts[k] = fresh
			}
			continue
		}
		if len(cuts) >= 2 {
			curved++
		}
		if len(cuts) == rowRoom {
			gone := leastUseful(cuts, rowCut{at: x, value: centre.Values[r.First+i]}, fresh)
			cuts = slices.Delete(cuts, gone, gone+1)
			if gone < k {
				k--
			}
		}
		r.counts[i], news = uint8(len(slices.Insert(cuts, k, fresh))), news+1
	}
	return news, curved
}

// leastUseful returns the cut that passes furthest below both of two values.
func leastUseful(cuts []rowCut, a, b rowCut) (worst int) {
	most := math.Inf(-1)
	for k := range cuts {
		if err := min(a.value-cuts[k].height(a.at), b.value-cuts[k].height(b.at)); err > most {
			worst, most = k, err
		}
	}
	return worst
}

// LeastSlope returns that of the cuts of a row.
func (r *Rows) LeastSlope(i int) float64 { return r.cuts[i*rowRoom].slope }

// Kinks yields what the cuts of a row add to its least slope, as functions of a step from z:
// a kink where each meets the next.
func (r *Rows) Kinks(i int, z float64) iter.Seq[sum.Kink] {
	return func(yield func(sum.Kink) bool) {
		for cuts := r.cutsOf(i); len(cuts) > 1; cuts = cuts[1:] {
			turn := cuts[1].slope - cuts[0].slope
			if !yield(sum.Kink{At: (cuts[0].height(z) - cuts[1].height(z)) / turn, Upper: turn}) {
				return
			}
		}
	}
}

// Cut mixes the two cuts of a row on either side of a slope. It returns the slope of the mix,
// its height at z, and the size of the terms of that.
func (r *Rows) Cut(i int, want, z float64) (slope, height, terms float64) {
	cuts := r.cutsOf(i)
	k := 0
	for k+1 < len(cuts) && cuts[k+1].slope <= want {
		k++
	}
	a := &cuts[k]
	if k+1 == len(cuts) || !(want > a.slope) {
		return a.slope, a.height(z), a.terms()
	}
	b := &cuts[k+1]
	share := (want - a.slope) / (b.slope - a.slope)
	return want, (1-share)*a.height(z) + share*b.height(z), (1-share)*a.terms() + share*b.terms()
}
