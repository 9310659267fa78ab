// Package cuts keeps what is learned of the terms that only the user's code can evaluate:
// the cuts of each block, and of each row with a Custom loss.
package cuts

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/csgm/internal/interior"
	"github.com/nonsmooth/nonsmooth/csgm/internal/kkt"
	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/kernel"
	"github.com/nonsmooth/nonsmooth/internal/matrix"
	"github.com/nonsmooth/nonsmooth/internal/sum"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	// MaxCuts is the most that a block keeps, for the work of a wide one grows as their square.
	MaxCuts = 100
	// Up to that it keeps two for each variable and spareCuts more.
	spareCuts = 10
	// MaxIdle is the number of calls after which an idle cut goes.
	MaxIdle = 15
	// IdleShare is that of an even weight below which a cut is idle.
	IdleShare = 1e-3
	// Cuts are dense rows from this many variables on, if this share of entries is not 0.
	denseFrom, denseShare = 12, 0.3
	// typicalCuts is how many a block is taken to have, to foresee the work.
	typicalCuts = 10
)

// Member is one of the function's blocks, by its number among all of them.
type Member struct {
	Number int
	Vars   []int
}

// Block is the model of a block, or of the sum of several with consecutive numbers.
type Block struct {
	Members []Member
	vars    []int   // Of them all, rising.
	places  [][]int // Where each member's are among those.
	room    int

	cuts   []*blockCut
	centre []float64 // Its variables at the iterate,
	value  float64   // and its value there.
	step   []float64

	firstCut int // In the master problem.
}

// blockCut is a cut of a block, or a mean of several.
type blockCut struct {
	slope []float64
	// gap is how far below the value at the iterate it passes, and terms the size of what
	// went into that.
	gap, terms float64
	calls      []model.Portion // That it came from,
	solutions  sum.Solutions   // and their mean for each member.

	weight float64
	idle   int
}

// NewBlock returns the model of the sum of the members, with room for so many cuts, or for
// the default if that is 0.
func NewBlock(members []Member, room int) *Block {
	b := &Block{Members: members}
	for _, m := range members {
		b.vars = append(b.vars, m.Vars...)
	}
	slices.Sort(b.vars)
	b.vars = slices.Compact(b.vars)
	for _, m := range members {
		places := make([]int, len(m.Vars))
		for k, i := range m.Vars {
			places[k], _ = slices.BinarySearch(b.vars, i)
		}
		b.places = append(b.places, places)
	}
	b.room, b.centre, b.step = cmp.Or(room, min(2*len(b.vars)+spareCuts, MaxCuts)), make([]float64, len(b.vars)), make([]float64, len(b.vars))
	return b
}

// cutAt returns the block's value and cut at y, from the answer or, if that is nil, from y.
func (b *Block) cutAt(y cut.Point, a *sum.Answer, call int) (float64, *blockCut) {
	c := &blockCut{slope: make([]float64, len(b.vars)), calls: []model.Portion{{Source: call, Weight: 1}}}
	value := y.F
	if a == nil {
		copy(c.slope, y.Grad)
	} else {
		value, c.solutions = 0, a.Solutions(b.Members[0].Number, len(b.Members))
		for k, m := range b.Members {
			value += a.BlockValues[m.Number]
			for j, g := range a.BlockGrads[m.Number] {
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

// Restart leaves only the cut at x, whose answer is nil for a function that is one block.
func (b *Block) Restart(x cut.Point, a *sum.Answer, call int) {
	value, c := b.cutAt(x, a, call)
	c.weight, b.cuts = 1, []*blockCut{c}
	b.moveTo(x.X, value)
}

func (b *Block) moveTo(x []float64, value float64) {
	for k, i := range b.vars {
		b.centre[k] = x[i]
	}
	b.value = value
}

// rise returns what a slope gains along the step, and the size of the terms of that.
func (b *Block) rise(slope []float64) (rise, spread float64) {
	var sums, sizes [1]float64
	kernel.Rises(sums[:], sizes[:], [][]float64{slope}, b.step)
	return sums[0], sizes[0]
}

// Learn takes in the cut at y. It reports whether that has a new slope, and whether cuts
// were merged to make room for it.
func (b *Block) Learn(y cut.Point, a *sum.Answer, call int, moved bool, d *Contradictions) (added, merged bool) {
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
		if c.weight > IdleShare/float64(len(b.cuts)) {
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
		b.cuts = slices.DeleteFunc(b.cuts, func(c *blockCut) bool { return c.idle > MaxIdle })
	}
	merged = b.makeRoom()
	b.cuts = append(b.cuts, fresh)
	return true, merged
}

// makeRoom frees a place if there is none. It drops the cut that has been idle for
// longest or, if none is, merges the two lightest and reports that.
func (b *Block) makeRoom() (merged bool) {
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
	into.weight, into.solutions = into.weight+gone.weight, into.solutions.Mix(share, gone.solutions)
	into.calls = SumByCall(appendScaled(appendScaled(nil, into.calls, 1-share), gone.calls, share))
	return true
}

func appendScaled(dst, portions []model.Portion, factor float64) []model.Portion {
	for _, p := range portions {
		p.Weight *= factor
		dst = append(dst, p)
	}
	return dst
}

// SumByCall leaves one portion for each call that has weight, in order.
func SumByCall(portions []model.Portion) (sums []model.Portion) {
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
func (b *Block) reference() *blockCut {
	return slices.MaxFunc(b.cuts, func(c, d *blockCut) int { return cmp.Compare(c.weight, d.weight) })
}

// Cuts returns the number of cuts. With only one the block is linear, and has no rows.
func (b *Block) Cuts() int { return len(b.cuts) }

// Width returns the number of variables or, if that is less, the room for cuts.
func (b *Block) Width() int { return min(len(b.vars), b.room) }

// Weights yields that of each cut.
func (b *Block) Weights() iter.Seq[*float64] {
	return func(yield func(*float64) bool) {
		for _, c := range b.cuts {
			if !yield(&c.weight) {
				return
			}
		}
	}
}

// denseRows returns a run of rows whose maximum is the variable top.
func (b *Block) denseRows(rows *matrix.Matrix, top int) kkt.Group {
	columns := make([]int32, len(b.vars))
	for k, i := range b.vars {
		columns[k] = int32(i)
	}
	return kkt.Group{A: rows, Columns: columns, Runs: []int{0, rows.Rows}, Auxiliary: top}
}

// TypicalRows returns rows of the size that the cuts may come to have.
func (b *Block) TypicalRows(top int) kkt.Group {
	return b.denseRows(matrix.NewDense(min(typicalCuts, b.room), len(b.vars), 0, make([]float64, len(b.vars))), top)
}

// AppendRows adds a row for each cut, whose maximum is the variable top. Sparse rows join
// the last group if that is sparse too.
func (b *Block) AppendRows(groups []kkt.Group, top int) []kkt.Group {
	reference, width := b.reference().slope, len(b.vars)
	values := make([]float64, len(b.cuts)*width)
	for k, c := range b.cuts {
		floats.SubTo(values[k*width:][:width], c.slope, reference)
	}
	if entries := floats.Count(func(v float64) bool { return v != 0 }, values); width >= denseFrom && float64(entries) > denseShare*float64(len(values)) {
		return append(groups, b.denseRows(matrix.NewDense(len(b.cuts), width, width, values), top))
	}
	if len(groups) == 0 || groups[len(groups)-1].A.Dense() {
		groups = append(groups, kkt.Group{A: matrix.NewSparse(top), Runs: []int{0}, Auxiliary: top})
	}
	g := &groups[len(groups)-1]
	for row := range slices.Chunk(values, width) {
		for k, v := range row {
			g.A.Append(int32(b.vars[k]), v)
		}
		g.A.EndRow()
	}
	g.Runs = append(g.Runs, g.A.Rows)
	return groups
}

// Describe adds the block around the centre to p. Its rows, if it has any, begin with the one given.
func (b *Block) Describe(p *interior.Part, row, top int) {
	for k, slope := range b.reference().slope {
		p.Cost[b.vars[k]] += slope
	}
	if len(b.cuts) == 1 {
		return
	}
	errors := make([]float64, len(b.cuts))
	for k, c := range b.cuts {
		errors[k] = max(0, c.gap)
	}
	b.firstCut = len(p.Cuts)
	p.AddMaximum(interior.Maximum{Top: top, Weight: 1}, row, errors)
}

// Read sets the weights of the cuts from a solution.
func (b *Block) Read(duals interior.Duals) {
	for k, c := range b.cuts {
		c.weight = 1
		if len(b.cuts) > 1 {
			c.weight = duals.Cut(b.firstCut + k)
		}
	}
	b.normalise()
}

func (b *Block) normalise() {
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

// Certify adds the block's cuts to c, as those of the given block of the model.
func (b *Block) Certify(c *model.Certificate, number int) (terms float64) {
	b.normalise()
	for _, cut := range b.cuts {
		for k, i := range b.vars {
			term := cut.weight * cut.slope[k]
			c.Slope[i], c.Doubt[i] = c.Slope[i]+term, c.Doubt[i]+math.Abs(term)
		}
		c.Error, terms = c.Error+cut.weight*max(0, cut.gap), terms+cut.weight*cut.terms
		c.AddSolutions(b.Members[0].Number, cut.weight, cut.solutions)
		for _, p := range cut.calls {
			c.Portions = append(c.Portions, model.Portion{Source: p.Source, Weight: cut.weight * p.Weight, Block: number})
		}
	}
	return terms
}
