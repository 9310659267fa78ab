package cut

import "math"

// Sum is a weighted sum of cuts, seen from a centre x with value F. If the
// weights add up to 1, then f(z) ≥ F − Error + ⟨Slope, z − x⟩ for every z,
// whatever chose them.
type Sum struct {
	Slope []float64
	Error float64
	// Rounding is how far Error may be off, and Doubt[i] how far Slope[i] may be.
	Rounding float64
	Doubt    []float64
}

// Reset empties the sum, for cuts in n variables.
func (s *Sum) Reset(n int) {
	if len(s.Slope) != n {
		s.Slope, s.Doubt = make([]float64, n), make([]float64, n)
	}
	clear(s.Slope)
	clear(s.Doubt)
	s.Error, s.Rounding = 0, 0
}

// Roundoff is the relative error allowed for a sum of n terms.
func Roundoff(n int) float64 { return Epsilon * (4 + math.Sqrt(float64(n))) }

// Allowance is the error allowed for the value of a cut in n variables. Terms add up
// absolute values, of which errors of random sign make up far less than Roundoff.
func Allowance(n int, terms float64) float64 { return Epsilon * (2 + math.Sqrt(float64(n))/8) * terms }

// Add adds a cut that passes err below F at the centre, where err was summed
// from terms of the given size.
func (s *Sum) Add(weight float64, slope []float64, err, terms float64) {
	doubt := math.Abs(weight) * Roundoff(len(slope))
	s.Error += weight * err
	s.Rounding += math.Abs(weight) * Allowance(len(slope), terms)
	sum, doubts := s.Slope[:len(slope)], s.Doubt[:len(slope)]
	for i, g := range slope {
		sum[i] += weight * g
		doubts[i] += doubt * math.Abs(g)
	}
}

// Doubts are the shares of Doubt that [Sum.Gap] may be asked to count.
const (
	Worst  = 1       // The gap is proved.
	Likely = 1.0 / 8 // About one rounding for each term.
	Best   = -1      // The least that any other rounding could have made of it.
)

// Gap returns how far below F the function can be in the region, given a share of
// the doubt. It is +Inf if the sum bounds nothing.
func (s *Sum) Gap(r Region, doubt float64) float64 {
	gap := s.Error + max(0, doubt)*s.Rounding + r.descent(s.Slope, s.Doubt, doubt)
	if math.IsNaN(gap) {
		return math.Inf(1)
	}
	return max(0, gap*(1+Roundoff(len(s.Slope))))
}

// Move refers the sum to another centre. Only X and F of the points are read.
func (s *Sum) Move(from, to Point) {
	rise, spread := Point{X: from.X, Grad: s.Slope}.Rise(to.X)
	_, doubt := Point{X: from.X, Grad: s.Doubt}.Rise(to.X)
	change := to.F - from.F
	s.Error += change - rise
	s.Rounding += doubt + Roundoff(len(s.Slope))*(spread+math.Abs(change))
}
