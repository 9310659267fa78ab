package sparse

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/csgm/internal/interior"
	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/kernel"
	"github.com/nonsmooth/nonsmooth/internal/matrix"
	"github.com/nonsmooth/nonsmooth/internal/sum"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	// A block keeps two cuts for each variable and spareCuts more, but at most maxCuts:
	// the work of a wide one grows as their square.
	spareCuts, maxCuts = 10, 100
	// A cut goes after maxIdle calls with less than idleShare of an even weight.
	maxIdle, idleShare = 15, 1e-3
	// Cuts are dense rows from this many variables on, if this share of entries is not 0.
	denseFrom, denseShare = 12, 0.3
	// typicalCuts is how many a block is taken to have, to foresee the work.
	typicalCuts = 10
)

// member is one of the function's blocks, by its number among all of them.
type member struct {
	number int
	vars   []int
}

// block is the model of a block, or of the sum of several.
type block struct {
	members []member
	vars    []int   // Of them all, rising.
	places  [][]int // Where each member's are among those.
	room    int

	cuts   []*blockCut
	centre []float64 // Its variables at the iterate,
	value  float64   // and its value there.
	step   []float64

	firstKink int
}

// blockCut is a cut of a block, or a mean of several.
type blockCut struct {
	slope []float64
	// gap is how far below the value at the iterate it passes, and terms the size of what
	// went into that.
	gap, terms float64
	calls      []model.Portion // That it came from.

	weight float64
	idle   int
}

func newBlock(members []member, room int) *block {
	b := &block{members: members}
	for _, m := range members {
		b.vars = append(b.vars, m.vars...)
	}
	slices.Sort(b.vars)
	b.vars = slices.Compact(b.vars)
	for _, m := range members {
		places := make([]int, len(m.vars))
		for k, i := range m.vars {
			places[k], _ = slices.BinarySearch(b.vars, i)
		}
		b.places = append(b.places, places)
	}
	b.room, b.centre, b.step = cmp.Or(room, min(2*len(b.vars)+spareCuts, maxCuts)), make([]float64, len(b.vars)), make([]float64, len(b.vars))
	return b
}

// cutAt returns the block's value and cut at y, from the answer or, if that is nil, from y.
func (b *block) cutAt(y cut.Point, a *sum.Answer, call int) (float64, *blockCut) {
	c := &blockCut{slope: make([]float64, len(b.vars)), calls: []model.Portion{{Source: call, Weight: 1}}}
	value := y.F
	if a == nil {
		copy(c.slope, y.Grad)
	} else {
		value = 0
		for k, m := range b.members {
			value += a.BlockValues[m.number]
			for j, g := range a.BlockGrads[m.number] {
				c.slope[b.places[k][j]] += g
			}
		}
	}
	c.terms = math.Abs(value)
	for k, i := range b.vars {
		c.terms += math.Abs(c.slope[k] * y.X[i])
	}
	return value, c
}

func (b *block) restart(x cut.Point, a *sum.Answer, call int) {
	value, c := b.cutAt(x, a, call)
	c.weight, b.cuts = 1, []*blockCut{c}
	b.moveTo(x.X, value)
}

func (b *block) moveTo(x []float64, value float64) {
	for k, i := range b.vars {
		b.centre[k] = x[i]
	}
	b.value = value
}

// rise returns what a slope gains along the step, and the size of the terms of that.
func (b *block) rise(slope []float64) (rise, spread float64) {
	var sums, sizes [1]float64
	kernel.Rises(sums[:], sizes[:], [][]float64{slope}, b.step)
	return sums[0], sizes[0]
}

// learn takes in the cut at y. It reports whether that has a new slope, and whether cuts
// were merged to make room for it.
func (b *block) learn(y cut.Point, a *sum.Answer, call int, moved bool, d *doubts) (added, merged bool) {
	value, fresh := b.cutAt(y, a, call)
	for k, i := range b.vars {
		b.step[k] = y.X[i] - b.centre[k]
	}
	gain, own := b.value-value, fresh.terms
	for _, c := range b.cuts {
		rise, spread := b.rise(c.slope)
		c.gap += d.weigh(gain-c.gap+rise, c.terms+own+spread+math.Abs(b.value))
		if moved {
			c.gap, c.terms = c.gap-gain-rise, c.terms+math.Abs(gain)+spread
		}
		c.idle++
		if c.weight > idleShare/float64(len(b.cuts)) {
			c.idle = 0
		}
	}
	rise, spread := b.rise(fresh.slope)
	terms := own + spread + math.Abs(b.value)
	fresh.gap = d.weigh(-gain-rise, terms)
	d.endTerm()
	if moved {
		b.moveTo(y.X, value)
	} else {
		fresh.gap, fresh.terms = fresh.gap+gain+rise, terms
	}

	if k := slices.IndexFunc(b.cuts, func(c *blockCut) bool { return slices.Equal(c.slope, fresh.slope) }); k >= 0 {
		if fresh.terms < b.cuts[k].terms {
			fresh.weight, b.cuts[k] = b.cuts[k].weight, fresh
		}
		b.cuts[k].idle = 0
		return false, false
	}
	if len(b.cuts) > 2 {
		b.cuts = slices.DeleteFunc(b.cuts, func(c *blockCut) bool { return c.idle > maxIdle })
	}
	merged = b.makeRoom()
	b.cuts = append(b.cuts, fresh)
	return true, merged
}

// makeRoom frees a place if there is none. It drops the cut that has been idle for
// longest or, if none is, merges the two lightest and reports that.
func (b *block) makeRoom() (merged bool) {
	if len(b.cuts) < b.room {
		return false
	}
	slices.SortStableFunc(b.cuts, func(c, d *blockCut) int { return cmp.Or(c.idle-d.idle, cmp.Compare(d.weight, c.weight)) })
	last := len(b.cuts) - 1
	gone, into := b.cuts[last], b.cuts[last-1]
	b.cuts = b.cuts[:last]
	if gone.idle > 0 {
		return false
	}
	share := gone.weight / (gone.weight + into.weight)
	vec.Mix(into.slope, share, gone.slope)
	into.gap, into.terms = (1-share)*into.gap+share*gone.gap, (1-share)*into.terms+share*gone.terms
	into.weight += gone.weight
	into.calls = sumByCall(appendScaled(appendScaled(nil, into.calls, 1-share), gone.calls, share))
	return true
}

func appendScaled(dst, portions []model.Portion, factor float64) []model.Portion {
	for _, p := range portions {
		p.Weight *= factor
		dst = append(dst, p)
	}
	return dst
}

// sumByCall leaves one portion for each call that has weight, in order.
func sumByCall(portions []model.Portion) (sums []model.Portion) {
	slices.SortStableFunc(portions, func(a, b model.Portion) int { return a.Source - b.Source })
	for _, p := range portions {
		if last := len(sums) - 1; last >= 0 && sums[last].Source == p.Source {
			sums[last].Weight += p.Weight
		} else if p.Weight > 0 {
			sums = append(sums, p)
		}
	}
	return sums
}

// reference returns the cut that had the most weight. Its slope goes to the cost, and the
// rows hold only how the others differ from it, which keeps large terms from cancelling.
func (b *block) reference() *blockCut {
	return slices.MaxFunc(b.cuts, func(c, d *blockCut) int { return cmp.Compare(c.weight, d.weight) })
}

// columns returns the block's variables and then its top.
func (b *block) columns(top int) []int32 {
	columns := make([]int32, 0, len(b.vars)+1)
	for _, i := range b.vars {
		columns = append(columns, int32(i))
	}
	return append(columns, int32(top))
}

// typicalRows returns rows of the size that the cuts may come to have.
func (b *block) typicalRows(top int) interior.Group {
	width := len(b.vars) + 1
	return interior.Group{A: matrix.NewDense(min(typicalCuts, b.room), width, 0, make([]float64, width)), Columns: b.columns(top)}
}

// appendRows adds a row for each cut, whose top is the given variable. Sparse rows join
// the last group if that is sparse too.
func (b *block) appendRows(groups []interior.Group, top int) []interior.Group {
	columns, reference := b.columns(top), b.reference().slope
	width, entries := len(columns), 0
	values := make([]float64, len(b.cuts)*width)
	for k, c := range b.cuts {
		row := values[k*width:][:width]
		floats.SubTo(row[:width-1], c.slope, reference)
		row[width-1] = -1
		entries += floats.Count(func(v float64) bool { return v != 0 }, row)
	}
	if width > denseFrom && float64(entries) > denseShare*float64(len(values)) {
		return append(groups, interior.Group{A: matrix.NewDense(len(b.cuts), width, width, values), Columns: columns})
	}
	if len(groups) == 0 || groups[len(groups)-1].A.Dense() {
		groups = append(groups, interior.Group{A: matrix.NewSparse(0)})
	}
	rows := groups[len(groups)-1].A
	rows.Cols = top + 1
	for row := range slices.Chunk(values, width) {
		for k, v := range row {
			rows.Append(columns[k], v)
		}
		rows.EndRow()
	}
	return groups
}

// addKinks describes the block around the centre. Its rows, if it has more than one cut,
// begin with the one given. It returns the row after them.
func (b *block) addKinks(p *interior.Problem, row int) int {
	reference := b.reference()
	for k, i := range b.vars {
		p.Cost[i] += reference.slope[k]
	}
	if len(b.cuts) == 1 {
		return row
	}
	b.firstKink, p.Maxima = len(p.Kinks), append(p.Maxima, interior.Maximum{First: len(p.Kinks), Count: len(b.cuts)})
	reach := 0.0
	for k, c := range b.cuts {
		p.Kinks = append(p.Kinks, interior.Kink{Kink: sum.Kink{At: max(0, c.gap), Upper: math.Inf(1)}, Row: row + k})
		for j, i := range b.vars {
			turn := c.slope[j] - reference.slope[j]
			reach += turn * turn / p.Metric[i]
		}
	}
	p.Cost, p.Metric = append(p.Cost, 1), append(p.Metric, float64(len(b.cuts))/max(reach, 1/cut.Runaway))
	return row + len(b.cuts)
}

// readWeights sets them from the solver's multipliers.
func (b *block) readWeights(s *interior.Solver) {
	for k, c := range b.cuts {
		c.weight = 1
		if len(b.cuts) > 1 {
			c.weight = s.Y(b.firstKink + k)
		}
	}
	b.normalise()
}

func (b *block) normalise() {
	total := 0.0
	for _, c := range b.cuts {
		total += c.weight
	}
	if !(total > 0) {
		b.cuts[len(b.cuts)-1].weight, total = 1, 1
	}
	for _, c := range b.cuts {
		c.weight /= total
	}
}

// certify adds the block's cuts to c, as those of the given block of the model.
func (b *block) certify(c *model.Certificate, number int) (terms float64) {
	b.normalise()
	for _, cut := range b.cuts {
		for k, i := range b.vars {
			term := cut.weight * cut.slope[k]
			c.Slope[i], c.Doubt[i] = c.Slope[i]+term, c.Doubt[i]+math.Abs(term)
		}
		c.Error, terms = c.Error+cut.weight*max(0, cut.gap), terms+cut.weight*cut.terms
		for _, p := range cut.calls {
			c.Portions = append(c.Portions, model.Portion{Source: p.Source, Weight: cut.weight * p.Weight, Block: number})
		}
	}
	return terms
}
