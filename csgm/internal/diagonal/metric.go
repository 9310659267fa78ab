package diagonal

import (
	"github.com/nonsmooth/nonsmooth/internal/kernel"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

const (
	// memory is the weight of the latest turn in a variable's mean square. Less is
	// steadier, and slower to follow.
	memory = 0.02
	// evenness is added to each mean square, as a share of their mean, so that a
	// variable that has been quiet does not get an endless step.
	evenness = 0.04
)

// Metric is H. Its diagonal is what dilations tend to: it shrinks a variable by how
// much the slope has lately turned in it, as the root of the mean square.
//
// A nil Metric is I, and learns nothing.
type Metric struct {
	squares      []float64
	mean, filled float64 // Of squares, and the sum of the weights in them.
	neighbours   float64 // The mean product of the turns of neighbouring variables.
	scale, shift float64 // The diagonal is 1/√(scale·squares + shift).

	units   []float64
	coupled bool // Variables may be coupled to their neighbours.
	levels  *levels
}

// NewMetric returns I. It may become multilevel only if coupled is set, for a step
// in such a metric cannot be clipped to bounds.
func NewMetric(n int, coupled bool) *Metric {
	return &Metric{squares: make([]float64, n), shift: 1, coupled: coupled}
}

// Reset makes the metric I in the given units of the variables, which may be nil.
func (m *Metric) Reset(units []float64) {
	clear(m.squares)
	*m = Metric{squares: m.squares, shift: 1, coupled: m.coupled, units: units}
}

// Save returns the diagonal in a form for Load.
func (m *Metric) Save() []float64 {
	return append(append(make([]float64, 0, len(m.squares)+2), m.squares...), m.mean, m.filled)
}

// Load takes over what Save returned.
func (m *Metric) Load(saved []float64) {
	n := copy(m.squares, saved)
	m.mean, m.filled = saved[n], saved[n+1]
	m.rescale(m.mean)
}

// diagonal sets h to a block of the diagonal.
func (m *Metric) diagonal(h []float64, from int) {
	if m != nil {
		kernel.InverseRoot(h, m.squares[from:], m.scale, m.shift)
		m.inUnits(h, from)
		m.inUnits(h, from)
		return
	}
	for i := range h {
		h[i] = 1
	}
}

// inUnits multiplies a block of a slope by the units.
func (m *Metric) inUnits(v []float64, from int) {
	if m.units != nil {
		kernel.Mul(v, v, m.units[from:])
	}
}

func (m *Metric) track(turn []float64, from int) {
	kernel.Track(m.squares[from:][:len(turn)], turn, memory)
}

// learn follows a pass that has tracked a turn, with these sums over it. It reports
// whether that pass used a scale so far out that it must be repeated.
func (m *Metric) learn(turn, neighbours float64, p *Problem) (again bool) {
	n, before := float64(len(m.squares)), m.mean
	m.mean += memory * (turn/n - m.mean)
	m.neighbours += memory * (neighbours/n - m.neighbours)
	drift := m.scale * m.mean / (1 - m.shift)
	again = before != m.mean && !(0.5 < drift && drift < 2)
	if again {
		m.rescale(m.mean)
	}
	if m.multilevel() {
		m.levels.learn(p.Y, m.mean, m.filled)
		if !again {
			m.addProducts(p)
			p.factorise()
		}
	}
	if m.coupled && m.units == nil && m.levels == nil && m.neighbours < -opposed*m.mean && m.filled > seasoned && n >= minCoupled {
		m.levels = newLevels(len(m.squares), len(p.products))
	}
	return again
}

// anticipate sets the scale for a pass that will track a turn like those before.
func (m *Metric) anticipate() {
	before := m.filled
	m.filled += memory * (1 - m.filled)
	m.rescale(m.mean * m.filled / before)
}

// rescale sets the diagonal to 1 where the mean square is as given.
func (m *Metric) rescale(mean float64) {
	m.scale, m.shift = 0, 1
	if mean > 1e-290 && vec.Finite(mean) {
		even := evenness / m.filled
		m.scale, m.shift = 1/(mean*(1+even)), even/(1+even)
	}
}
