package diagonal

import (
	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/internal/kernel"
)

const (
	// Levels are added once the turns of neighbours have this correlation, negated.
	// Differences of neighbours give a half, and second differences two thirds.
	opposed = 0.35
	// In fewer variables, or turns of less total weight, it may be chance.
	minCoupled, seasoned = 32, 0.2
	// levelWeight favours the levels over the diagonal, which they overlap.
	levelWeight = 2
	// A level counts as far as its turns are below 1/chance of what independent
	// variables would give.
	chance = 2
	// The weights of the levels change once in so many steps, since the products of
	// all rows must then be computed again.
	levelPeriod = 16
)

// levels is the part of H for terms in differences of neighbours, as in total
// variation. Such terms turn the slope sharply from one variable to the next, and
// hardly at all in a weighted mean over many. So H gains Σ cₗPₗPₗᵀ, where the columns
// of Pₗ are hat functions of width 2ˡ, and cₗ is inverse to the mean square of the
// turn in them.
type levels struct {
	values         [][]float64 // Working memory for each level.
	means, weights []float64
	filled         float64
	steps          int

	// products holds gᵀ(Σ cₗPₗPₗᵀ)g′ by the slots of two rows, where both are known.
	products [][]float64
	known    []bool
}

func newLevels(n, rows int) *levels {
	l := &levels{products: square(rows), known: make([]bool, rows)}
	for n = n/2 + 1; n > 2; n = n/2 + 1 {
		l.values = append(l.values, make([]float64, n))
	}
	l.means, l.weights = make([]float64, len(l.values)), make([]float64, len(l.values))
	return l
}

func (m *Metric) multilevel() bool { return m != nil && m.levels != nil }

// forget is told that the slope in a slot has changed.
func (m *Metric) forget(slot int) {
	if m.multilevel() {
		m.levels.known[slot] = false
	}
}

// restrict sets each level to Pₗᵀv.
func (l *levels) restrict(v []float64) {
	for _, coarse := range l.values {
		left := 0.0
		for i := range len(v) / 2 {
			right := v[2*i+1] / 2
			coarse[i], left = left+v[2*i]+right, right
		}
		if coarse[len(v)/2] = left; len(v)%2 == 1 {
			coarse[len(v)/2] += v[len(v)-1]
		}
		v = coarse
	}
}

// apply sets dst = Σ cₗPₗPₗᵀv. dst may be v.
func (l *levels) apply(dst, v []float64) {
	l.restrict(v)
	last := len(l.values) - 1
	floats.Scale(l.weights[last], l.values[last])
	for k := last; k >= 0; k-- {
		coarse, fine, keep := l.values[k], dst, 0.0
		if k > 0 {
			fine, keep = l.values[k-1], l.weights[k-1]
		} else {
			clear(dst)
		}
		for i := range fine {
			fine[i] = keep*fine[i] + (coarse[i/2]+coarse[(i+1)/2])/2
		}
	}
}

// learn takes in a turn. The variables have that mean square, of that much weight.
func (l *levels) learn(turn []float64, mean, filled float64) {
	l.restrict(turn)
	l.filled += memory * (1 - l.filled)
	width := 1.0
	for k, v := range l.values {
		l.means[k] += memory * (floats.Dot(v, v)/float64(len(v)) - l.means[k])
		width *= 2
		if hat := (2*width*width + 1) / (3 * width); l.steps%levelPeriod == 0 && l.means[k] > 0 {
			l.weights[k] = levelWeight * max(0, mean/filled*l.filled/l.means[k]-chance/hat)
		}
	}
	if l.steps%levelPeriod == 0 {
		clear(l.known)
	}
	l.steps++
}

// addProducts adds the levels' part to the products of the rows. It overwrites Y.
func (m *Metric) addProducts(p *Problem) {
	if !m.multilevel() {
		return
	}
	l, c := m.levels, &p.chunks[0]
	for _, row := range p.Rows {
		if l.known[row.slot] {
			continue
		}
		l.apply(p.Y, row.Slope)
		kernel.Dots(c.values, c.block(p.Rows, 0, len(p.Y)), p.Y)
		for k, other := range p.Rows {
			l.products[row.slot][other.slot], l.products[other.slot][row.slot] = c.values[k], c.values[k]
		}
		l.known[row.slot] = true
	}
	for j, row := range p.Rows {
		for i, other := range p.Rows[:j+1] {
			p.products[j][i] += l.products[row.slot][other.slot]
		}
	}
}

// coarseStep sets Y to the levels' part of Hp.
func (m *Metric) coarseStep(p *Problem) {
	if m.multilevel() {
		clear(p.Y)
		kernel.Combine(p.Y, p.chunks[0].block(p.Rows, 0, len(p.Y)), p.weights)
		m.levels.apply(p.Y, p.Y)
	}
}
