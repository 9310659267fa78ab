package record

import (
	"math"
	"slices"

	"github.com/nonsmooth/nonsmooth/internal/cut"
)

// compareWork bounds the multiplications spent on comparing cuts in pairs.
const compareWork = 1 << 23

// Certificate is adapter.Certificate.
type Certificate struct {
	X       []float64
	F       float64
	Gap     float64
	Points  [][]float64
	Weights []float64
}

// Compare sets each cut against the best point, and against as many cuts made
// close to it as compareWork allows. It returns how far each passes above a value,
// and a pair that shows a fault, if any does.
func (c *Log) Compare() (excess []float64, broken *cut.Pair) {
	cuts := c.all()
	excess = make([]float64, len(cuts))
	set := func(k int, b cut.Point) {
		rise, _ := cuts[k].Rise(b.X)
		over := cuts[k].F + rise - b.F
		if !(over > excess[k]) || broken != nil {
			return
		}
		clash := cut.Compare(cuts[k], b).Within(c.highest - c.Best.F)
		if clash.Grade() > cut.Sound {
			excess[k] = over
		}
		if clash.Over -= c.slack; clash.Blames() {
			broken = &cut.Pair{Cut: cuts[k], Value: b}
		}
	}
	neighbours := max(2, compareWork/(c.N*max(1, len(cuts))))
	for k, a := range cuts {
		set(k, c.Best)
		set(len(cuts)-1, a)
		for j := max(0, k-neighbours); j < k; j++ {
			set(k, cuts[j])
			set(j, a)
		}
	}
	return excess, broken
}

// Prove computes the bound from the weights alone, so that it is true whatever
// the solver that chose them has done. The excess may be nil.
func (c *Log) Prove(r cut.Region, excess []float64) Certificate {
	cert := Certificate{X: slices.Clone(c.Best.X), F: c.Best.F, Gap: math.Inf(1)}
	cuts := c.all()
	errs, terms, costs := make([]float64, len(cuts)), make([]float64, len(cuts)), make([]float64, len(cuts))
	slopes := make([][]float64, len(cuts))
	for k, p := range cuts {
		slopes[k] = p.Grad
		change, spread := p.Rise(cert.X)
		below := cert.F - p.F - change
		if errs[k], terms[k] = math.Abs(below), p.Magnitude()+spread; excess != nil {
			errs[k] = max(errs[k], below+excess[k])
		}
		costs[k] = errs[k] + cut.Allowance(c.N, terms[k])
	}
	var sum cut.Sum
	sum.Reset(c.N)
	for k, w := range cut.Weigh(slopes, costs, len(cuts), r, max(c.bytes, DefaultBytes), nil) {
		if w > 0 {
			cert.Points, cert.Weights = append(cert.Points, slices.Clone(cuts[k].X)), append(cert.Weights, w)
			sum.Add(w, cuts[k].Grad, errs[k], terms[k])
		}
	}
	if cert.Points != nil {
		cert.Gap = sum.Gap(r, cut.Worst)
	}
	return cert
}
