package coordinate

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/csgm/internal/workset"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/matrix"
	"github.com/nonsmooth/nonsmooth/internal/sum"
)

// A column is centred if the spared one explains this share of its square.
const offsetShare = 0.2

// dual solves for kinked losses under a ridge (Hsieh and others, 2008). Its coordinates are the
// slopes y of the rows, within their intervals, and it minimises
//
//	Σ Atᵢyᵢ + ½Σ (Aᵀy + cost)ⱼ²/ridgeⱼ,   where x = −(Aᵀy + cost)/ridge.
//
// A variable that the ridge spares gets a proximal term, whose centre each round moves to it. It
// also takes up the offsets of the other columns, beside which sweeps would crawl.
type dual struct {
	*Model
	// table is the model's, less means[j] times the spared column in each column j.
	table        *matrix.Matrix
	means, costs []float64
	rows         []coordinate
	// inverses has 1/ridge for each variable, and norms the curvature of each row.
	inverses, norms []float64
	products        []float64
	// spared is that variable or −1, with its column and the centre of its proximal term.
	spared int
	column []float64
	centre float64
}

func newDual(m *Model) *dual {
	a := m.a
	d := &dual{Model: m, rows: make([]coordinate, a.Rows), inverses: make([]float64, a.Cols), products: make([]float64, a.Rows), spared: -1}
	d.table, d.means, d.costs = a, make([]float64, a.Cols), make([]float64, a.Cols)
	for _, j := range m.Unpenalised {
		d.spare(j)
	}
	ridges, total := make([]float64, a.Cols), 0.0
	for j, square := range d.table.Squares() {
		d.costs[j] += m.variables[j].cost
		if ridges[j] = m.variables[j].ridge; ridges[j] > 0 {
			total += square / ridges[j]
		}
	}
	for _, j := range m.Unpenalised { // It weighs as much as the mean of a few other columns of a row.
		ridges[j] = max(a.Squares()[j]/total*math.Sqrt(float64(a.Stored())/float64(a.Rows)), 1/cut.Runaway)
	}
	for j, ridge := range ridges {
		d.inverses[j] = 1 / ridge
	}
	d.norms = d.table.RowNorms(ridges)
	for i, k := range m.Table.losses() {
		if d.rows[i] = (coordinate{cost: k.At, lower: k.Lower, upper: k.Upper}); m.memory.slopes != nil {
			d.rows[i].x = d.rows[i].clip(m.memory.slopes[i])
		}
		m.rowSlopes[i] = d.rows[i].x
	}
	m.memory.slopes = m.rowSlopes
	if d.spared >= 0 {
		d.centre = m.reader.Centre.X[d.spared] + floats.Dot(d.means, m.reader.Centre.X)
	}
	d.table.SharedTransposed(m.gradient, m.rowSlopes)
	d.pass()
	return d
}

// spare sets the spared variable, and centres the columns that are mostly a multiple of its own.
// Those are mostly filled, so a sparse table stays sparse.
func (d *dual) spare(spared int) {
	a, squares := d.table, d.table.Squares()
	d.spared, d.column = spared, make([]float64, a.Rows)
	for i := range d.column {
		d.column[i] = a.At(i, spared)
	}
	a.SharedTransposed(d.means, d.column)
	var offset []int32
	for j, product := range d.means {
		if d.means[j] = 0; j != spared && product*product > offsetShare*squares[j]*squares[spared] {
			d.means[j], offset = product/squares[spared], append(offset, int32(j))
		}
		d.costs[j] = -d.means[j] * d.variables[spared].cost
	}
	if offset != nil {
		d.table = a.Less(d.column, d.means, offset)
	}
}

// take needs nothing of an answer but the products, if it is at the point of the slopes.
func (d *dual) take(a *sum.Answer) {
	x := make([]float64, len(a.X))
	if d.point(x); floats.Equal(x, a.X) {
		d.Table.gather(d.products, a.Products)
	}
}

func (d *dual) point(x []float64) {
	for j := range x {
		x[j] = -(d.gradient[j] + d.costs[j]) * d.inverses[j]
	}
	if d.spared >= 0 {
		x[d.spared] += d.centre - floats.Dot(d.means, x)
	}
}

func (d *dual) pass() {
	x := make([]float64, len(d.variables))
	d.point(x)
	d.a.SharedMul(d.products, x)
	centre := d.reader.Centre
	d.decrease = d.Table.value(centre)
	for i, z := range d.products {
		d.decrease -= max(d.rows[i].lower*(z-d.rows[i].cost), d.rows[i].upper*(z-d.rows[i].cost))
	}
	for j, v := range x {
		d.decrease -= d.variables[j].change(centre.X[j], v)
	}
}

// gap is the duality gap, with what the slope of the spared variable may add.
func (d *dual) gap() (first, second float64) {
	for i := range d.rows {
		c := &d.rows[i]
		r := d.products[i] - c.cost
		first += max(c.lower*r, c.upper*r) - c.x*r
	}
	if j := d.spared; j >= 0 {
		first += math.Abs(d.gradient[j]+d.variables[j].cost) / math.Sqrt(d.a.Squares()[j]/float64(len(d.rows)))
	}
	return first, 0
}

// round minimises on the rows that are free or want to be, and as many again of the others.
func (d *dual) round(factor float64) (last, gained bool) {
	violation, free, leaving := 0.0, 0, 0
	for i := range d.rows {
		c, size := &d.rows[i], d.norms[i]+1/cut.Runaway
		least, most := c.slopes(-d.products[i])
		v := c.violation(-d.products[i]) / size
		if d.margins[i], violation = min(-least, most)/size, violation+v*v; c.free() {
			d.margins[i], free = math.Inf(-1), free+1
		} else if v != 0 {
			leaving++
		}
	}
	room := max(workset.FirstColumns, free, leaving)
	if last = factor >= roundGain; !last {
		factor = roundGain
	}
	most, s := workset.Threshold(d.margins, free+leaving+room), &d.descent
	var numbers []int
	s.set, s.slopes, s.order, d.columns = s.set[:0], s.slopes[:0], s.order[:0], d.columns[:0]
	for i, margin := range d.margins {
		if margin <= most {
			index, values := d.table.Row(i)
			s.set, s.slopes, s.order = append(s.set, d.rows[i]), append(s.slopes, -d.products[i]), append(s.order, len(numbers))
			numbers, d.columns = append(numbers, i), append(d.columns, column{index, values})
		}
	}
	s.hessian = d.weigher.weigh(d.columns, d.inverses)
	s.findCurves()
	s.solve(factor * math.Sqrt(violation))
	for k, i := range numbers {
		if y := s.set[k].x; y != d.rows[i].x {
			d.columns[k].addTo(d.gradient, y-d.rows[i].x)
			d.rows[i].x, d.rowSlopes[i], gained = y, y, true
		}
	}
	if j := d.spared; j >= 0 {
		step := (d.gradient[j] + d.variables[j].cost) * d.inverses[j]
		d.centre, gained = d.centre-step, gained || step != 0
	}
	return last, gained
}

// balance shifts the slopes of the free rows so that those of the spared variable cancel.
func (d *dual) balance(slopes []float64) {
	j := d.spared
	if j < 0 {
		return
	}
	square := 0.0
	for i := range d.rows {
		c := &d.rows[i]
		square += d.column[i] * d.column[i] * (c.x - c.lower) * (c.upper - c.x)
	}
	excess := floats.Dot(d.column, slopes) + d.variables[j].cost
	for i := 0; square > 0 && i < len(slopes); i++ {
		c := &d.rows[i]
		slopes[i] = c.clip(c.x - excess/square*d.column[i]*(c.x-c.lower)*(c.upper-c.x))
	}
}
