package termwise

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/csgm/internal/interior"
	"github.com/nonsmooth/nonsmooth/csgm/internal/kkt"
	"github.com/nonsmooth/nonsmooth/internal/matrix"
	"github.com/nonsmooth/nonsmooth/internal/sum"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// working is the rows of a term that the solver is given.
type working struct {
	// rows are in order, or nil for all. matrix has them, unless each is a kink of one variable.
	rows   []int32
	matrix *matrix.Matrix
	// firstRow is its place among the rows of the Sum's groups.
	firstRow, auxiliary int
}

// description says how to read the slopes of the rows from a solution.
type description struct {
	// Selection says which rows and columns the next Groups are to have.
	Selection
	base           []float64 // The part of each slope that is in the cost.
	kinks, domains []source
}

// Selection is a part of a sum.
type Selection struct {
	// Held is set, if it is not nil, for the rows of the function that the solver is not
	// given. Each keeps the slope that it has at the centre, which makes it a cut.
	Held []bool
	// Sampled is 0, or else the held rows count for nothing and the others of their terms
	// so many times.
	Sampled float64
	// Columns, if not nil, are the only variables that move, in order.
	Columns []int32
}

// source is the row of the function that a kink stands for, whose slope is factor times the kink's.
type source struct {
	row    int
	factor float64
}

// Groups returns the rows for a layout. They take auxiliary variables from the given one
// on, and it returns the next that is free.
func (s *Sum) Groups(auxiliary int) (groups []kkt.Group, quadratics []*kkt.Quadratic, next int) {
	row := 0
	for k := range s.terms {
		t := &s.terms[k]
		t.working = working{rows: s.workingRows(t), firstRow: row, auxiliary: auxiliary}
		if t.onVariables() {
			continue
		}
		t.matrix, row = t.a.Select(t.rows, s.Columns), row+t.count()
		g := kkt.Group{A: t.matrix, Runs: t.Starts, Auxiliary: auxiliary}
		if g.A.Dense() {
			g.Columns = s.Columns
		}
		groups, auxiliary = append(groups, g), auxiliary+max(0, len(t.Starts)-1)
	}
	for _, q := range s.quadratics {
		quadratics = append(quadratics, q.Quadratic)
	}
	return groups, quadratics, auxiliary
}

func (s *Sum) workingRows(t *term) []int32 {
	if s.Held == nil || !slices.Contains(s.Held[t.First:][:t.a.Rows], true) {
		return nil
	}
	rows := []int32{}
	for i, held := range s.Held[t.First:][:t.a.Rows] {
		if !held {
			rows = append(rows, int32(i))
		}
	}
	return rows
}

func (t *term) count() int {
	if t.rows == nil {
		return t.a.Rows
	}
	return len(t.rows)
}

// single returns the variable of a row whose loss is a kink of that alone, and its entry.
// The solver can then put the variable exactly on the kink. Otherwise the variable is −1.
func (t *term) single(i int) (variable int, entry float64) {
	if t.learned >= 0 || t.Grouped() || t.Loss.Kink.Curve != sum.Parabola {
		return -1, 0
	}
	return t.a.Single(i)
}

func (t *term) onVariables() bool {
	for i := range t.a.Rows {
		if variable, _ := t.single(i); variable < 0 {
			return false
		}
	}
	return true
}

// Describe sets p to the terms around the centre. The rows of the Groups begin with the one given.
func (s *Sum) Describe(p *interior.Part, centre *sum.Answer, firstRow int) {
	p.Reset(len(s.Linear))
	copy(p.Cost, s.Linear)
	s.addQuadratics(p.Cost, nil, centre.X, 1)
	s.basis.Slope(p.Cost, nil)
	p.Quadratics = append(p.Quadratics, s.quadratics...)
	s.base, s.kinks, s.domains = vec.Sized(s.base, len(s.Slopes)), s.kinks[:0], s.domains[:0]
	clear(s.base)
	u := s.basis.Coordinates(centre.X)
	for k := range s.terms {
		t := &s.terms[k]
		if t.Grouped() {
			t.describeGroups(p, centre.Products[t.First:], u, firstRow+t.firstRow)
			continue
		}
		base := s.base[t.First:][:t.a.Rows]
		if t.rows != nil && s.Sampled == 0 {
			copy(base, centre.Slopes[t.First:])
		}
		p.Kinks, s.kinks = slices.Grow(p.Kinks, t.count()), slices.Grow(s.kinks, t.count())
		for place := range t.count() {
			i := place
			if t.rows != nil {
				i = int(t.rows[place])
			}
			base[i] = s.describeRow(p, t, i, firstRow+t.firstRow+place, centre, u)
		}
		t.a.AddTransposed(p.Cost, base)
	}
}

// describeRow adds the kinks of row i of a term, and returns the slope that goes to the cost.
func (s *Sum) describeRow(p *interior.Part, t *term, i, row int, centre *sum.Answer, u []float64) (base float64) {
	z, from := centre.Products[t.First+i], source{t.First + i, 1}
	if t.learned >= 0 {
		for k := range s.Learned[t.learned].Kinks(i, z) {
			p.Kinks, s.kinks = append(p.Kinks, interior.Kink{Kink: k, Row: row}), append(s.kinks, from)
		}
		return s.Learned[t.learned].LeastSlope(i)
	}
	k := t.Kink(i)
	if t.rows != nil && s.Sampled > 0 {
		k.Weigh(s.Sampled)
	}
	switch variable, entry := t.single(i); {
	case k.Lower == k.Upper || variable >= 0 && entry == 0:
		return centre.Slopes[t.First+i]
	case variable >= 0:
		k, row, z, from.factor = k.Of(entry), variable, u[variable], 1/entry
	}
	if k.At -= z; k.HasDomain() {
		p.Domains, s.domains = append(p.Domains, interior.Kink{Kink: k, Row: row}), append(s.domains, from)
	} else {
		p.Kinks, s.kinks = append(p.Kinks, interior.Kink{Kink: k, Row: row}), append(s.kinks, from)
	}
	return 0
}

func (t *term) describeGroups(p *interior.Part, products, u []float64, firstRow int) {
	var places []float64
	auxiliary := t.auxiliary
	for from, to := range t.Groups() {
		places = t.Residuals(vec.Sized(places, to-from), products, from)
		floats.Scale(-1, places)
		if t.Kind == sum.Norm {
			norm := interior.Norm{Row: firstRow + from, Count: to - from, Axis: auxiliary, Weight: t.Weight, Zero: t.zero(from, to, u)}
			p.Norms, p.Places = append(p.Norms, norm), append(p.Places, places...)
		} else {
			value := t.EvalGroup(t.Residuals(make([]float64, to-from), products, from)) / t.Weight
			floats.AddConst(value, places)
			p.AddMaximum(interior.Maximum{Top: auxiliary, Weight: t.Weight, Soft: t.Kind == sum.LogSumExp}, firstRow+from, places)
		}
		auxiliary++
	}
}

// zero returns the steps from u at which some rows are 0, if each has one variable.
func (t *term) zero(from, to int, u []float64) (pins []interior.Pin) {
	for i := from; i < to; i++ {
		at := 0.0
		if t.Loss.Data != nil {
			at = t.Loss.Data[i]
		}
		switch variable, entry := t.a.Single(i); {
		case variable < 0:
			return nil
		case entry != 0:
			pins = append(pins, interior.Pin{Variable: variable, At: at/entry - u[variable]})
		}
	}
	return pins
}

// Read sets the dual solution from that of the part last described, whose solution is the point y.
func (s *Sum) Read(duals interior.Duals, y []float64) {
	copy(s.Tangent, y)
	copy(s.Slopes, s.base)
	for k, from := range s.kinks {
		s.Slopes[from.row] += from.factor * duals.Kink(k)
	}
	for k, from := range s.domains {
		s.Slopes[from.row] = duals.Domain(k)
	}
	norms, cuts := 0, 0
	for _, t := range s.terms {
		slopes := s.Slopes[t.First:][:t.a.Rows]
		if t.Kind == sum.Norm {
			for from, to := range t.Groups() {
				duals.Norm(slopes[from:to], norms)
				norms++
			}
		}
		for i := 0; t.Kind != sum.Norm && t.Grouped() && i < len(slopes); i++ {
			slopes[i], cuts = duals.Cut(cuts), cuts+1
		}
	}
}

// Unselected appends the variables that are not among the Columns.
func (s *Sum) Unselected(variables []int) []int {
	for i, columns := 0, s.Columns; s.Columns != nil && i < len(s.Linear); i++ {
		if len(columns) > 0 && int(columns[0]) == i {
			columns = columns[1:]
		} else {
			variables = append(variables, i)
		}
	}
	return variables
}
