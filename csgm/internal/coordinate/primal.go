package coordinate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/csgm/internal/workset"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/matrix"
	"github.com/nonsmooth/nonsmooth/internal/sum"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	// A row whose loss is straight is given this share of the curvature of its parabola.
	leastCurvature = 1e-4
	// The Gram matrix pays for a dense table with tallTable rows for each working column. It is
	// made for all the columns unless there are as many of those for each.
	tallTable = 4
	// The kernel that makes it does so many multiplications in the time of one in a sweep.
	gramSpeed = 4
	// A set of one column in cheapSet costs little beside the pass that each round makes.
	cheapSet = 50
)

// primal solves for smooth losses by proximal Newton steps (Friedman, Hastie and Tibshirani,
// 2010; Yuan, Ho and Lin, 2012). Its coordinates are the variables.
type primal struct {
	*Model
	losses []sum.Kink
	// quadratic is set if the losses are their own model.
	quadratic bool
	// intercept is a variable with no part of its own, or −1.
	intercept int
	// These are for each row, at the variables.
	products, curvatures, change []float64
	loss                         float64

	gram matrix.Gram
}

func newPrimal(m *Model) *primal {
	a := m.a
	p := &primal{Model: m, losses: make([]sum.Kink, a.Rows), intercept: -1}
	p.products, p.curvatures, p.change = make([]float64, a.Rows), make([]float64, a.Rows), make([]float64, a.Rows)
	for i, k := range m.Table.losses() {
		p.losses[i] = k
	}
	p.quadratic = m.Table.quadratic()
	if squares := a.Squares(); len(m.Unpenalised) == 1 && a.Cols > 1 {
		if j := m.Unpenalised[0]; math.IsInf(m.variables[j].lower, -1) && math.IsInf(m.variables[j].upper, 1) && squares[j] > 0 {
			p.intercept = j
		}
	}
	return p
}

// take goes on from an answer, whose gradient is that of the table plus the slopes of the own parts.
func (p *primal) take(a *sum.Answer) {
	for j := range p.variables {
		p.variables[j].x = a.X[j]
	}
	p.Table.gather(p.products, a.Products)
	p.Table.gather(p.rowSlopes, a.Slopes)
	p.loss = p.Table.value(a)
	p.tableGradient(a)
}

func (p *primal) point(x []float64) {
	for j := range x {
		x[j] = p.variables[j].x
	}
}

func (p *primal) pass() {
	p.a.SharedTransposed(p.gradient, p.rowSlopes)
}

// gap estimates what a certificate would show: under a ridge the square of each violation, and
// otherwise the violation times the distance that it has to hold for.
func (p *primal) gap() (first, second float64) {
	excess, penalty, squares := 0.0, 0.0, p.a.Squares()
	for j := range p.variables {
		c := &p.variables[j]
		v := math.Abs(c.violation(p.gradient[j]))
		switch {
		case p.grouped[j]:
		case c.ridge > 0:
			second += v * v / c.ridge / 2
		case c.left < c.right:
			excess, penalty = max(excess, 2*v/(c.right-c.left)), penalty+c.change(c.at, c.x)
		default:
			first += v * max(math.Abs(c.x), v/(squares[j]+1/cut.Runaway))
		}
	}
	for g := range p.norms {
		violation, length := p.normViolation(&p.norms[g])
		excess, penalty = max(excess, violation/p.norms[g].weight), penalty+p.norms[g].weight*length
	}
	return first + excess*math.Abs(penalty), second + excess*excess*math.Abs(p.loss)
}

func (p *primal) normViolation(n *norm) (violation, length float64) {
	slopes, x := make([]float64, len(n.variables)), make([]float64, len(n.variables))
	for k, j := range n.variables {
		slopes[k], x[k] = p.variables[j].violation(p.gradient[j]), p.variables[j].x
	}
	return n.violation(slopes, x), vec.Norm(x)
}

// round minimises the quadratic model of the losses on a working set, and searches along that
// step. The violation is to fall by the given factor, if the set seems to be the last.
func (p *primal) round(factor float64) (last, gained bool) {
	mean := p.findCurvatures()
	numbers, violation, settled := p.choose(mean)
	if last = settled && (p.quadratic || factor > roundGain*roundGain*roundGain) || factor >= roundGain; !last {
		factor = roundGain
	}
	var columns []column
	a, d := p.a, &p.descent
	switch tall := a.Dense() && a.Rows >= tallTable*len(numbers); {
	case tall && (a.Cols <= tallTable*len(numbers) && a.Rows >= tallTable*a.Cols || p.memory.gram != nil && p.quadratic):
		if numbers, last = sum.Span(a.Cols), last || p.quadratic; !slices.Equal(p.curvatures, p.memory.curvatures) {
			p.memory.gram, p.memory.curvatures = newGram(a, p.curvatures, &p.gram, p.set.Yield), slices.Clone(p.curvatures)
			d.spent += float64(a.Stored()*a.Cols) / 2 / gramSpeed
		}
		if p.memory.gram == nil {
			p.memory.curvatures = nil
			return false, false
		}
		if d.hessian = (&byGram{rows: p.memory.gram, step: make([]float64, a.Cols)}); p.quadratic {
			factor = p.needed * faceGain // These digits cost nothing.
		}
	case !a.Dense() && p.smooth():
		return last, p.search(numbers, nil, p.newtonStep(mean, factor*violation))
	default:
		p.columns = p.memory.columns(p.columns[:0], numbers)
		columns, d.hessian = p.columns, p.weigher.weigh(p.columns, p.curvatures)
	}
	p.minimise(numbers, factor*violation)
	y := make([]float64, len(numbers))
	for k := range y {
		y[k] = d.set[k].x
	}
	return last, p.search(numbers, columns, y)
}

// findCurvatures sets those of the rows, and returns their mean.
func (p *primal) findCurvatures() float64 {
	for i := range p.losses {
		k := &p.losses[i]
		if p.curvatures[i] = k.Curvature(p.rowSlopes[i]); k.Softness > 0 {
			p.curvatures[i] = max(p.curvatures[i], leastCurvature/k.Softness)
		}
	}
	return max(floats.Sum(p.curvatures)/float64(len(p.curvatures)), 1/cut.Runaway)
}

// choose returns the working set: the free variables, and as many again that are nearest to
// leaving their kinks. Those that only nearly violate must be in, or rounds zigzag. It also
// returns the violation, and whether few enough want to leave for the set to be the last.
func (p *primal) choose(curvature float64) (numbers []int, violation float64, settled bool) {
	squares, margins, free, leaving := p.a.Squares(), p.margins, 0, 0
	note := func(j int, isFree bool, margin, v float64) {
		size := math.Sqrt(curvature*squares[j] + p.variables[j].ridge + 1/cut.Runaway)
		if margins[j], violation = margin/size, violation+v*v/size/size; isFree {
			margins[j], free = math.Inf(-1), free+1
		} else if margin < 0 {
			leaving++
		}
	}
	for j := range p.variables {
		if c := &p.variables[j]; !p.grouped[j] {
			least, most := c.slopes(p.gradient[j])
			note(j, c.free(), min(-least, most), c.violation(p.gradient[j]))
		}
	}
	for g := range p.norms {
		n := &p.norms[g]
		v, length := p.normViolation(n)
		v /= math.Sqrt(float64(len(n.variables)))
		for _, j := range n.variables {
			note(j, length > 0, -v, max(0, v))
			margins[j] = margins[n.variables[0]]
		}
	}
	room := max(workset.FirstColumns, free, min(leaving, len(margins)/cheapSet))
	most := workset.Threshold(margins, free+room)
	for j, margin := range margins {
		if margin <= most {
			numbers = append(numbers, j)
		}
	}
	return numbers, math.Sqrt(violation), float64(leaving) <= settledShare*float64(room)
}

// minimise runs the descent on the Hessian that it has, for these variables.
func (p *primal) minimise(numbers []int, enough float64) {
	d := &p.descent
	d.set, d.slopes, d.order, d.groups = d.set[:0], d.slopes[:0], d.order[:0], d.groups[:0]
	intercept := -1
	for k, j := range numbers {
		d.set, d.slopes = append(d.set, p.variables[j]), append(d.slopes, p.gradient[j])
		if j == p.intercept {
			intercept = k
		} else if !p.grouped[j] {
			d.order = append(d.order, k)
		}
	}
	var centring *centred
	if intercept >= 0 && d.diagonal(intercept) > 0 {
		unit, coupling := make([]float64, len(numbers)), make([]float64, len(numbers))
		unit[intercept] = 1
		d.times(coupling, unit, sum.Span(len(numbers)))
		centring = &centred{hessian: d.hessian, coupling: coupling, pivot: coupling[intercept], moved: d.set[intercept].violation(d.slopes[intercept])}
		d.hessian = centring
	}
	d.findCurves()
	for g := range p.norms {
		var members []int
		for _, j := range p.norms[g].variables {
			if k, found := slices.BinarySearch(numbers, j); found {
				members = append(members, k)
			}
		}
		if members != nil {
			d.groups = append(d.groups, newGroup(&p.norms[g], members, d))
		}
	}
	if d.solve(enough); centring != nil {
		d.set[intercept].x -= centring.moved / centring.pivot
	}
}

// search moves some variables to y or, while f does not fall, half as far. It reports whether
// it moved them. If columns is not nil it has theirs.
func (p *primal) search(numbers []int, columns []column, y []float64) bool {
	step := make([]float64, len(numbers))
	for k, j := range numbers {
		step[k] = y[k] - p.variables[j].x
	}
	if !vec.InRange(step) || floats.Norm(step, 1) == 0 {
		return false
	}
	if clear(p.change); columns == nil {
		p.a.SharedMul(p.change, step)
	}
	for k, c := range columns {
		if step[k] != 0 {
			c.addTo(p.change, step[k])
		}
	}
	if p.Table[0].Loss.Kink.Curve != sum.Parabola && p.smooth() {
		p.stretch(numbers, y, step)
	}
	for range maxHalvings * maxHalvings {
		loss, size := 0.0, math.Abs(p.loss)
		for i := range p.losses {
			f, slope := p.losses[i].Eval(p.products[i] + p.change[i])
			loss, size, p.rowSlopes[i] = loss+f, size+math.Abs(f), slope
		}
		if change := loss - p.loss + p.ownChange(numbers, y); change <= cut.Roundoff(len(p.losses))*size && vec.Finite(loss) {
			for k, j := range numbers {
				p.variables[j].x = y[k]
			}
			floats.Add(p.products, p.change)
			p.loss, p.decrease = loss, p.decrease-change
			return true
		}
		floats.Scale(0.5, p.change)
		for k, j := range numbers {
			y[k] = (y[k] + p.variables[j].x) / 2
		}
	}
	return false
}

// stretch lengthens a step along which the slope has not yet vanished. Newton's steps fall short
// on a loss that flattens out, as the logistic one does.
func (p *primal) stretch(numbers []int, y, step []float64) {
	const longest = 2.5
	slope, curvature := 0.0, 0.0
	for k, j := range numbers {
		c := &p.variables[j]
		slope, curvature = slope+step[k]*(c.cost+c.ridge*y[k]), curvature+c.ridge*step[k]*step[k]
	}
	for i, dz := range p.change {
		_, own := p.losses[i].Eval(p.products[i] + dz)
		slope, curvature = slope+own*dz, curvature+p.losses[i].Curvature(own)*dz*dz
	}
	if more := min(-slope/curvature, longest-1); more > 0 {
		floats.AddScaled(y, more, step)
		floats.Scale(1+more, p.change)
	}
}

// ownChange returns that of the own parts and the norms if some variables move to y.
func (p *primal) ownChange(numbers []int, y []float64) (change float64) {
	for k, j := range numbers {
		change += p.variables[j].change(p.variables[j].x, y[k])
	}
	for _, n := range p.norms {
		before, after := 0.0, 0.0
		for _, j := range n.variables {
			if k, found := slices.BinarySearch(numbers, j); found {
				before, after = math.Hypot(before, p.variables[j].x), math.Hypot(after, y[k])
			}
		}
		change += n.weight * (after - before)
	}
	return change
}
