package feasible

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	// evenUnits is the factor within which units are left as the caller has them.
	// The solvers cope with that much, and the nearest point stays the usual one.
	evenUnits = 1 << 7
	// balanceSteps bounds the conjugate gradient steps that balance the rows. A chain
	// of rows takes one step a link, and any other pattern far fewer.
	balanceSteps = 200
	// A convex constraint is probed with steps from 2^−probeRange to 2^probeRange, by
	// factors of 2^probeStep, for as long as that takes less than probeWork in all.
	probeRange, probeStep, probeWork = 63, 3, 1 << 26
)

// findUnits returns the power of two in which to measure each variable so that the
// entries of each row are of like size, or nil if they are so already. It does not
// depend on the units of the rows, and follows those of the variables.
func (s *Set) findUnits(start []float64) []float64 {
	n, box, rows := s.N, s.Box, logRows(s.Items)
	for k, budget := 0, probeWork; k < len(s.Items) && budget/n >= n; k++ {
		if convex := s.Items[k].Convex; convex != nil && s.Items[k].Terms == nil {
			budget -= n * n
			if row := s.probe(convex, start); len(row.logs) > 0 {
				rows = append(rows, row)
			}
		}
	}
	if len(rows) == 0 {
		return nil
	}
	logs := balance(n, rows)
	if none := make([]float64, n); evenness(rows, logs) <= evenness(rows, none) {
		logs = none // A few tiny entries have misled the least squares.
	}
	anchor(logs, rows, box)
	if floats.Norm(logs, math.Inf(1)) <= math.Log2(evenUnits) {
		return nil
	}
	for i, v := range logs {
		logs[i] = PowerOfTwo(math.Exp2(v))
	}
	return logs
}

// PowerOfTwo returns a power of two near a positive v, by which numbers can be scaled
// without rounding. Its fourth power is within the range of a float64.
func PowerOfTwo(v float64) float64 {
	const most = 250
	return math.Exp2(min(max(math.Round(math.Log2(v)), -most), most))
}

// logRow is the entries of a row that are not zero, and its largest finite limit,
// as binary logarithms of their sizes.
type logRow struct {
	columns []int
	logs    []float64
	limit   float64
}

func logRows(items []Item) (rows []logRow) {
	for k := range items {
		it := &items[k]
		if it.Terms != nil {
			it = &Item{Values: it.Terms.ColumnSizes(), Upper: it.Upper}
		}
		row := logRow{columns: make([]int, 0, len(it.Values)), logs: make([]float64, 0, len(it.Values)), limit: logLimit(it.Lower, it.Upper)}
		for j, v := range it.Values {
			if v != 0 {
				row.columns, row.logs = append(row.columns, it.Column(j)), append(row.logs, math.Log2(math.Abs(v)))
			}
		}
		if len(row.logs) > 0 {
			rows = append(rows, row)
		}
	}
	return rows
}

// probe returns the row that stands for a convex constraint: for each variable, the
// inverse of the step from x that changes the constraint by about its value.
func (s *Set) probe(convex adapter.Oracle, x []float64) logRow {
	row, y := logRow{}, slices.Clone(x)
	value := convex(s.grad, y)
	slopes, change := slices.Clone(s.grad), max(1, math.Abs(value))
	for i := 0; i < s.N && vec.Finite(value) && s.Yield(); i++ {
		lower, upper := s.Bounds(i)
		exceeds := func(log float64) bool {
			y[i] = x[i] + math.Exp2(log)
			if y[i] > upper {
				y[i] = x[i] - math.Exp2(log)
			}
			return y[i] < lower || !(math.Abs(convex(s.grad, y)-value) < change)
		}
		log := 0.0
		switch {
		case exceeds(log):
			for log > -probeRange && exceeds(log-probeStep) {
				log -= probeStep
			}
		case slopes[i] == 0 && s.grad[i] == 0:
			log = probeRange
		default:
			for log < probeRange && !exceeds(log+probeStep) {
				log += probeStep
			}
		}
		y[i] = x[i]
		if math.Abs(log) < probeRange {
			row.columns, row.logs = append(row.columns, i), append(row.logs, -log)
		}
	}
	return row
}

func logLimit(lower, upper float64) float64 {
	size := 0.0
	for _, v := range [2]float64{lower, upper} {
		if !math.IsInf(v, 0) {
			size = max(size, math.Abs(v))
		}
	}
	return math.Log2(size)
}

// largest returns the logarithm of the largest entry, in the given units.
func (r *logRow) largest(logs []float64) float64 {
	top := math.Inf(-1)
	for k, i := range r.columns {
		top = max(top, r.logs[k]+logs[i])
	}
	return top
}

// balance returns the logarithms of the units that bring those of the entries nearest
// to the mean of their row, in least squares. That is the scaling of Curtis and Reid.
func balance(n int, rows []logRow) []float64 {
	// deviations sums, by column, how far the entries are from the means of their rows.
	deviations := func(dst, logs []float64, entries float64) []float64 {
		clear(dst)
		for _, r := range rows {
			mean := 0.0
			for k, i := range r.columns {
				mean += entries*r.logs[k] + logs[i]
			}
			mean /= float64(len(r.columns))
			for k, i := range r.columns {
				dst[i] += entries*r.logs[k] + logs[i] - mean
			}
		}
		return dst
	}
	logs, product := make([]float64, n), make([]float64, n)
	residual := deviations(make([]float64, n), logs, 1)
	direction, square := slices.Clone(residual), floats.Dot(residual, residual)
	for step := 0; step < balanceSteps && square > 1e-3; step++ {
		length := square / floats.Dot(direction, deviations(product, direction, 0))
		floats.AddScaled(logs, -length, direction)
		floats.AddScaled(residual, -length, product)
		before := square
		square = floats.Dot(residual, residual)
		floats.AddScaledTo(direction, residual, square/before, direction)
	}
	return logs
}

// evenness adds up the entries as shares of the largest in their row.
func evenness(rows []logRow, logs []float64) (sum float64) {
	for _, r := range rows {
		top := r.largest(logs)
		for k, i := range r.columns {
			sum += math.Exp2(r.logs[k] + logs[i] - top)
		}
	}
	return sum
}

// anchor lowers the units of each group of variables that rows connect, if all its
// limits and bounds are far below them. A large limit shows nothing, since callers
// write 1e20 for none.
func anchor(logs []float64, rows []logRow, box Box) {
	parent := make([]int, len(logs))
	for i := range parent {
		parent[i] = i
	}
	group := func(i int) int {
		for ; parent[i] != i; i = parent[i] {
			parent[i] = parent[parent[i]]
		}
		return i
	}
	for _, r := range rows {
		for _, i := range r.columns[1:] {
			parent[group(i)] = group(r.columns[0])
		}
	}
	largest := slices.Repeat([]float64{math.Inf(-1)}, len(logs))
	for _, r := range rows {
		g := group(r.columns[0])
		largest[g] = max(largest[g], r.limit-r.largest(logs))
	}
	for i := range box.Lower {
		g := group(i)
		largest[g] = max(largest[g], logLimit(box.Lower[i], box.Upper[i])-logs[i])
	}
	for i := range logs {
		if size := largest[group(i)]; size < -math.Log2(evenUnits) && !math.IsInf(size, -1) {
			logs[i] += size
		}
	}
}

// inUnits returns the set of the points x/Units.
func (s *Set) inUnits() *Set {
	if s.Units == nil {
		return s
	}
	items, x := slices.Clone(s.Items), make([]float64, s.N)
	for k := range items {
		it := &items[k]
		it.Values = slices.Clone(it.Values)
		for j := range it.Values {
			it.Values[j] *= s.Units[it.Column(j)]
		}
		if it.Terms != nil {
			it.Terms = it.Terms.InUnits(s.Units)
		}
		if convex := it.Convex; convex != nil {
			it.Convex = func(grad, z []float64) float64 {
				defer floats.Mul(grad, s.Units)
				return convex(grad, floats.MulTo(x, z, s.Units))
			}
		}
	}
	scaled := New(s.N, items)
	scaled.Yield = s.Yield
	if s.Box.Lower != nil {
		scaled.Box = Box{Lower: floats.DivTo(make([]float64, s.N), s.Box.Lower, s.Units), Upper: floats.DivTo(make([]float64, s.N), s.Box.Upper, s.Units)}
	}
	return scaled
}

// Unit returns the unit of variable i.
func (s *Set) Unit(i int) float64 {
	if s.Units == nil {
		return 1
	}
	return s.Units[i]
}

// Size returns the norm of a point, in the units.
func (s *Set) Size(x []float64) float64 {
	if s.Units == nil {
		return vec.Norm(x)
	}
	return vec.Norm(floats.DivTo(s.scaled, x, s.Units))
}

// Steepness returns the norm of a slope, in the units.
func (s *Set) Steepness(slope []float64) float64 {
	if s.Units == nil {
		return vec.Norm(slope)
	}
	return vec.Norm(floats.MulTo(s.scaled, slope, s.Units))
}

// Largest returns the largest variable in its unit, up to 1.
func (s *Set) Largest(x []float64) float64 {
	if s.Units != nil {
		x = floats.DivTo(s.scaled, x, s.Units)
	}
	return min(1, floats.Norm(x, math.Inf(1)))
}
