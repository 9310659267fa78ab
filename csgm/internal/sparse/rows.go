package sparse

import (
	"cmp"
	"math"
	"slices"

	"github.com/nonsmooth/nonsmooth/csgm/internal/interior"
	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/internal/sum"
)

// rowRoom is the most cuts of one row. Two describe a kink for good, and a curve needs
// only those around the iterate and the last trial.
const rowRoom = 8

// rowTerm is a term of losses on rows. If they are Custom, it keeps cuts of each.
type rowTerm struct {
	*sum.Term
	// Row i has counts[i] cuts from cuts[i·rowRoom] on, by rising slope.
	cuts   []rowCut
	counts []uint8

	firstRow, firstKink int // In the master problem.
}

// rowCut says that a loss is at least value + slope·(z − at).
type rowCut struct{ at, value, slope float64 }

func (c *rowCut) height(z float64) float64 { return c.value + c.slope*(z-c.at) }

func (c *rowCut) terms() float64 { return math.Abs(c.value) + math.Abs(c.slope*c.at) }

func (r *rowTerm) learned() bool { return r.Loss.Custom != nil }

func (r *rowTerm) cutsOf(i int) []rowCut { return r.cuts[i*rowRoom:][:r.counts[i]:rowRoom] }

func (r *rowTerm) cutAt(a *sum.Answer, i int) rowCut {
	return rowCut{a.Products[r.First+i], a.Values[r.First+i], a.Slopes[r.First+i]}
}

func (r *rowTerm) restart(a *sum.Answer) {
	if !r.learned() {
		return
	}
	if r.cuts == nil {
		r.cuts, r.counts = make([]rowCut, r.A.Rows*rowRoom), make([]uint8, r.A.Rows)
	}
	for i := range r.counts {
		r.cuts[i*rowRoom], r.counts[i] = r.cutAt(a, i), 1
	}
}

// learn takes in an answer, and reports whether any row has shown a new slope.
func (r *rowTerm) learn(a, centre *sum.Answer, d *doubts) (news bool) {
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
		if len(cuts) == rowRoom {
			gone := leastUseful(cuts, rowCut{at: x, value: centre.Values[r.First+i]}, fresh)
			cuts = slices.Delete(cuts, gone, gone+1)
			if gone < k {
				k--
			}
		}
		r.counts[i], news = uint8(len(slices.Insert(cuts, k, fresh))), true
	}
	return news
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

// addKinks describes the rows around the centre. The cuts of a row make its least slope,
// which goes to the cost, and a kink where each meets the next. slopes is working memory.
func (r *rowTerm) addKinks(p *interior.Problem, centre *sum.Answer, slopes []float64) {
	r.firstKink = len(p.Kinks)
	for i, z := range centre.Products[r.First:][:r.A.Rows] {
		if !r.learned() {
			if k := r.Kink(i); k.Lower < k.Upper {
				k.At -= z
				p.Kinks = append(p.Kinks, interior.Kink{Kink: k, Row: r.firstRow + i})
			}
			continue
		}
		cuts := r.cutsOf(i)
		slopes[r.First+i] = cuts[0].slope
		for k := 1; k < len(cuts); k++ {
			turn := cuts[k].slope - cuts[k-1].slope
			p.Kinks = append(p.Kinks, interior.Kink{Kink: sum.Kink{At: (cuts[k-1].height(z) - cuts[k].height(z)) / turn, Upper: turn}, Row: r.firstRow + i})
		}
	}
	if r.learned() {
		r.A.AddTransposed(p.Cost, slopes[r.First:])
	}
}

// readSlopes sets the slope of each row from the solver's multipliers.
func (r *rowTerm) readSlopes(slopes []float64, p *interior.Problem, s *interior.Solver) {
	kink := r.firstKink
	for i := range r.A.Rows {
		slope, kinks := 0.0, 0
		if r.learned() {
			slope, kinks = r.cuts[i*rowRoom].slope, int(r.counts[i])-1
		} else if kink < len(p.Kinks) && p.Kinks[kink].Row == r.firstRow+i && r.Kink(i).Lower < r.Kink(i).Upper {
			kinks = 1
		}
		for range kinks {
			slope += s.Y(kink)
			kink++
		}
		slopes[r.First+i] = slope
	}
}

// certify adds to c, for each row, a cut with its slope. It moves a slope that no cut has
// to the nearest that one has.
func (r *rowTerm) certify(c *model.Certificate, centre *sum.Answer) (terms float64) {
	slopes := c.Slopes[r.First:][:r.A.Rows]
	for i := range slopes {
		z, f := centre.Products[r.First+i], centre.Values[r.First+i]
		var height, size float64
		if r.learned() {
			slopes[i], height, size = meanCut(r.cutsOf(i), slopes[i], z)
		} else {
			k := r.Kink(i)
			y := min(max(slopes[i], k.Lower), k.Upper)
			slopes[i], height, size = y, y*(z-k.At-k.Softness*y/2), math.Abs(y*k.At)
		}
		c.Error, terms = c.Error+max(0, f-height), terms+size+math.Abs(f)
	}
	r.A.AddTransposed(c.Slope, slopes)
	r.A.AddSizes(c.Doubt, slopes)
	return terms
}

// meanCut mixes the two cuts on either side of a slope. It returns the slope of the mix,
// its height at z, and the size of the terms of that.
func meanCut(cuts []rowCut, want, z float64) (slope, height, terms float64) {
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
