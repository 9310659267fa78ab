package interior

import (
	"cmp"
	"iter"
	"math"
	"slices"
)

// maxima is the kind whose slopes lie in a simplex. A maximum is the least top that is
// above all its cuts, and a log-sum-exp the least of top − 1 + Σ exp(z − At − top). So each
// cut is a kink on z − top, and the top is a variable that costs the weight.
type maxima struct{ intervals }

// each yields every maximum with the number of its first cut.
func (v *maxima) each() iter.Seq2[int, *Maximum] {
	return func(yield func(int, *Maximum) bool) {
		for k, first := 0, 0; k < len(v.Maxima) && yield(first, &v.Maxima[k]); k++ {
			first += v.Maxima[k].Count
		}
	}
}

func (v *maxima) load(slopes []float64) (o Origin) {
	for first, m := range v.each() {
		cuts := v.kinks[first:][:m.Count]
		if v.coupled = v.coupled || m.Soft; !m.Soft {
			slopes[slices.MinFunc(cuts, func(a, b Kink) int { return cmp.Compare(a.At, b.At) }).Row] += m.Weight
			continue
		}
		for i := range cuts {
			slopes[cuts[i].Row] += m.Weight * math.Exp(-cuts[i].At)
		}
	}
	return o
}

// start puts each top so high that the slopes add up to the weight.
func (v *maxima) start(product float64) {
	for first, m := range v.each() {
		weight, total := v.lambda*m.Weight, 0.0
		top, cuts := product*float64(m.Count)/weight, v.kinks[first:][:m.Count]
		v.Z[m.Top] = top
		for i := range cuts {
			total += 1 / (cuts[i].At + top)
		}
		for i := range cuts {
			below := cuts[i].At + top
			y := weight / below / total
			if m.Soft {
				y = max(y, weight*math.Exp(-below))
				below = product / y
			}
			v.duals[first+i] = dual{y: y, lower: side{slack: y, multiplier: below}, upper: side{slack: math.Inf(1)}}
		}
	}
}

func (v *maxima) value(z []float64) (total float64) {
	for first, m := range v.each() {
		cuts, highest := v.kinks[first:][:m.Count], math.Inf(-1)
		for i := range cuts {
			highest = max(highest, z[cuts[i].Row]-cuts[i].At)
		}
		if m.Soft {
			powers := 0.0
			for i := range cuts {
				powers += math.Exp(z[cuts[i].Row] - cuts[i].At - highest)
			}
			highest += math.Log(powers)
		}
		total += m.Weight * (z[m.Top] + highest)
	}
	return total
}

func (v *maxima) aim(t target) {
	v.intervals.aim(t)
	for _, m := range v.Maxima {
		if v.known += m.Weight * v.Z[m.Top]; m.Soft {
			v.known -= m.Weight
		}
	}
}
