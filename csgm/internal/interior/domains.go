package interior

import (
	"math"
	"slices"

	"github.com/nonsmooth/nonsmooth/internal/sum"
)

// domains is the kind that is smooth for z > At, and +Inf below. A positive slack stands for
// z − At, so that a step need not stay in the domain. Then
//
//	y = λφ′(slack) − multiplier,   slack·multiplier = 0,   θ = λφ″ + multiplier/slack.
type domains struct {
	*part
	states []domain
}

type domain struct {
	side
	dSlack, y, dy  float64
	value, slope   float64 // Of φ at the slack.
	weight, offset float64
}

func (v *domains) slope(i int) float64 {
	return v.states[i].y / v.lambda
}

func (v *domains) load([]float64) (o Origin) {
	v.states = slices.Grow(v.states[:0], len(v.Domains))[:len(v.Domains)]
	for i := range v.Domains {
		f, _ := v.Domains[i].Eval(0)
		v.coupled, o.Base = true, o.Base+f
	}
	return o
}

// addSlopes adds those that load leaves out. Near the edge of a domain they are no guide to the
// length of a step, so they count only where nothing else has a slope.
func (v *domains) addSlopes(slopes []float64) {
	for i := range v.Domains {
		_, slope := v.Domains[i].Eval(0)
		slopes[v.Domains[i].Row] += slope
	}
}

func (v *domains) sides() int { return len(v.states) }

func (v *domains) start(product float64) {
	for i := range v.states {
		k := &v.Domains[i]
		slack := max(-k.At, v.room(k.Row, product))
		v.states[i] = domain{side: side{slack: slack, multiplier: product / slack}}
		v.evaluate(i)
		v.states[i].y = v.lambda*v.states[i].slope - v.states[i].multiplier
	}
}

func (v *domains) evaluate(i int) {
	k, d := v.Domains[i].Kink, &v.states[i]
	k.At = 0
	d.value, d.slope = k.Eval(d.slack)
}

func (v *domains) measure(slopes []float64) (gap, outside float64) {
	for i := range v.states {
		slopes[v.Domains[i].Row] += v.states[i].y
		gap += v.states[i].slack * v.states[i].multiplier
	}
	return gap, 0
}

func (v *domains) value(z []float64) (total float64) {
	for i := range v.Domains {
		f, _ := v.Domains[i].Eval(z[v.Domains[i].Row])
		total += f
	}
	return total
}

func (v *domains) linearise() {
	for i := range v.states {
		k, d := &v.Domains[i], &v.states[i]
		d.inverse = 1 / d.slack
		curvature := k.Scale * d.inverse
		if k.Curve == sum.NegativeLog {
			curvature *= d.inverse
		}
		d.weight = math.Max(v.lambda*curvature+d.multiplier*d.inverse, tiniest)
		if v.system.Weights[k.Row] += d.weight; v.limit != nil {
			v.means[k.Row] += d.slope
		}
	}
}

func (v *domains) aim(t target) {
	for i := range v.states {
		k, d := &v.Domains[i], &v.states[i]
		d.change = (t.product-t.second*d.change*d.dSlack)*d.inverse + (t.kept-1)*d.multiplier
		residual := v.Z[k.Row] - k.At - d.slack
		d.offset = residual + (v.lambda*d.slope-d.multiplier-d.change-d.y)/d.weight
		v.rhs[k.Row] += d.weight * d.offset
		v.known += d.value + d.slope*residual
	}
}

func (v *domains) direct(r *ratios) {
	for i := range v.states {
		k, d := &v.Domains[i], &v.states[i]
		d.dSlack = v.system.Step[k.Row] + v.Z[k.Row] - k.At - d.slack
		d.dy = v.slopeChange(k.Row, d.weight, d.offset) + d.slope*v.dLambda
		r.add(&d.side, d.dSlack) // The two lengths are the same.
	}
}

func (v *domains) move(length, _ float64) {
	for i := range v.states {
		d := &v.states[i]
		d.y, d.slack, d.multiplier = d.y+length*d.dy, d.slack+length*d.dSlack, d.multiplier+length*d.change
		v.evaluate(i)
	}
}
