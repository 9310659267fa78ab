package interior

import (
	"math"
	"slices"

	"github.com/nonsmooth/nonsmooth/csgm/internal/kkt"
	"github.com/nonsmooth/nonsmooth/internal/sum"
)

const (
	// A folded row gives by at least this share of the scale, or its weight would leave no
	// digits for the rest.
	foldedGive = 1e-14
	tiniest    = 1 / kkt.Rigid
	// An exponential starts with its own slope, up to this exponent.
	startExponent = 3
)

// intervals is the kind whose slopes lie in an interval: kinks, smooth losses and constraints.
// At the solution
//
//	z − At − h′(y) = upper.multiplier − lower.multiplier,   slack·multiplier = 0 on each side,
//
// so θ = 1/(h″ + Σ multiplier/slack).
type intervals struct {
	*part
	kinks []Kink
	duals []dual
}

// side is one end of an interval. One that is infinite has a slack of +Inf and a multiplier of 0.
type side struct {
	slack, multiplier float64
	inverse           float64 // Of the slack.
	change            float64 // Of the multiplier.
}

// dual is the state of a kink.
type dual struct {
	y, dy          float64
	lower, upper   side
	weight, offset float64
	// active is set if z ends on the kink, as far as the steps have shown.
	active bool
}

func (v *intervals) attach(p *part, kinks []Kink) {
	v.part, v.kinks, v.duals = p, kinks, slices.Grow(v.duals[:0], len(kinks))[:len(kinks)]
}

// slope returns that of kink i, for λ = 1. It is measured from an end or from 0, whichever is
// nearest and so gives it the most digits.
func (v *intervals) slope(i int) float64 {
	k, d := &v.kinks[i], &v.duals[i]
	switch {
	case math.Abs(d.y) < min(d.lower.slack, d.upper.slack) && k.Lower < 0 && k.Upper > 0:
	case d.lower.slack < d.upper.slack:
		return k.Lower + d.lower.slack/v.lambda
	case d.upper.slack < math.Inf(1):
		return k.Upper - d.upper.slack/v.lambda
	}
	return d.y / v.lambda
}

func (v *intervals) load(slopes []float64) (o Origin) {
	for i := range v.kinks {
		k := &v.kinks[i]
		v.coupled = v.coupled || !k.Sharp()
		if k.hard() {
			o.Outside += v.outside(k, 0)
			continue
		}
		f, slope := k.Eval(0)
		o.Base, slopes[k.Row] = o.Base+f, slopes[k.Row]+slope
		if k.Sharp() {
			o.Spread += math.Abs(k.At) * (k.Upper - k.Lower)
		}
	}
	return o
}

// outside returns the squared distance of z from a constraint.
func (v *intervals) outside(k *Kink, z float64) float64 {
	if by := z - k.At; by > 0 && k.Upper > 0 || by < 0 && k.Lower < 0 {
		return by * by / v.system.Squares[k.Row]
	}
	return 0
}

func (v *intervals) sides() (count int) {
	for i := range v.kinks {
		if v.kinks[i].Lower > math.Inf(-1) {
			count++
		}
		if v.kinks[i].Upper < math.Inf(1) {
			count++
		}
	}
	return count
}

func (v *intervals) start(product float64) {
	for i := range v.kinks {
		k := &v.kinks[i]
		d := dual{lower: side{slack: math.Inf(1)}, upper: side{slack: math.Inf(1)}}
		switch width := v.lambda * (k.Upper - k.Lower); {
		case width < math.Inf(1):
			// The nearer slack solves product/near − product/(width − near) = |At|.
			ratio := math.Abs(k.At) * width / product
			near := width * 2 / (2 + ratio + math.Hypot(2, ratio))
			if k.Curve == sum.Logistic {
				near = max(near, width/(1+math.Exp(math.Abs(k.At))))
			}
			if d.lower.slack, d.upper.slack = near, width-near; k.At < 0 {
				d.lower, d.upper = d.upper, d.lower
			}
			d.y = v.lambda*k.Lower + d.lower.slack
		case k.Lower > math.Inf(-1):
			d.lower.slack = v.firstSlack(k, -k.At, product)
			d.y = v.lambda*k.Lower + d.lower.slack
		case k.Upper < math.Inf(1):
			d.upper.slack = v.firstSlack(k, k.At, product)
			d.y = v.lambda*k.Upper - d.upper.slack
		}
		d.lower.multiplier, d.upper.multiplier = product/d.lower.slack, product/d.upper.slack
		v.duals[i] = d
	}
}

// firstSlack is for an interval with one end, and a row that is this far on its steep side.
func (v *intervals) firstSlack(k *Kink, excess, product float64) float64 {
	switch {
	case k.Curve == sum.Exponential:
		return max(v.lambda*k.Scale*math.Exp(min(excess, startExponent)), product/max(1, -excess))
	case k.Softness > 0:
		return product / max(math.Abs(excess), math.Sqrt(product*k.Softness/v.lambda))
	}
	return product / max(math.Abs(excess), v.room(k.Row, product))
}

func (v *intervals) measure(slopes []float64) (gap, outside float64) {
	for i := range v.kinks {
		k, d := &v.kinks[i], &v.duals[i]
		slopes[k.Row] += d.y
		if d.lower.multiplier > 0 {
			gap += d.lower.multiplier * d.lower.slack
		}
		if d.upper.multiplier > 0 {
			gap += d.upper.multiplier * d.upper.slack
		}
		if k.hard() {
			outside += v.outside(k, v.Z[k.Row])
		}
	}
	return gap, outside
}

func (v *intervals) value(z []float64) (total float64) {
	for i := range v.kinks {
		if k := &v.kinks[i]; !k.hard() {
			f, _ := k.Eval(z[k.Row])
			total += f
		}
	}
	return total
}

// curvature returns h″ at the slope of a kink.
func (v *intervals) curvature(k *Kink, d *dual) float64 {
	if k.Curve == sum.Parabola {
		return k.Softness / v.lambda
	}
	return d.lower.inverse + d.upper.inverse
}

// place returns h′ at the slope of a kink: the z − At at which the function has that slope.
func (v *intervals) place(k *Kink, d *dual) float64 {
	switch {
	case k.Curve == sum.Parabola:
		return k.Softness * d.y / v.lambda
	case k.Curve == sum.Logistic:
		return math.Log(d.lower.slack * d.upper.inverse)
	case d.lower.inverse > 0:
		return math.Log(d.lower.slack / (v.lambda * k.Scale))
	}
	return math.Log(v.lambda * k.Scale * d.upper.inverse)
}

func (v *intervals) linearise() {
	s := v.system
	give := foldedGive / v.scale
	if v.rotates() {
		give *= foldedGive
	}
	for i := range v.kinks {
		k, d := &v.kinks[i], &v.duals[i]
		d.lower.inverse, d.upper.inverse = 1/d.lower.slack, 1/d.upper.slack
		own, below, above := v.curvature(k, d), d.lower.multiplier*d.lower.inverse, d.upper.multiplier*d.upper.inverse
		least := tiniest
		if s.Folded(k.Row) {
			least = give * s.Squares[k.Row]
		}
		if own < least {
			own = least
		}
		weight := 1 / (own + below + above)
		if d.weight = weight; v.limit != nil {
			v.addMoments(k, d, own, below, above)
		}
		if k.Row < len(v.pinned) && v.pinned[k.Row] && d.active && k.Sharp() {
			continue // The variable is fixed, and its reaction stands for the kink.
		}
		s.Weights[k.Row] += weight
	}
}

// addMoments adds the mean and the variance of the slope and the two ends of its interval,
// weighted by their shares of 1/θ.
func (v *intervals) addMoments(k *Kink, d *dual, own, below, above float64) {
	down, up := 0.0, 0.0
	if below > 0 {
		down = d.lower.slack / v.lambda
	}
	if above > 0 {
		up = d.upper.slack / v.lambda
	}
	v.means[k.Row] += d.y/v.lambda + d.weight*(above*up-below*down)
	v.variance += d.weight * (own*below*down*down + own*above*up*up + below*above*(down+up)*(down+up))
}

// mean returns that of addMoments.
func (v *intervals) mean(d *dual) float64 {
	return (d.y + d.weight*(d.upper.multiplier-d.lower.multiplier)) / v.lambda
}

func (v *intervals) aim(t target) {
	for i := range v.kinks {
		k, d := &v.kinks[i], &v.duals[i]
		down, up := v.slackChanges(k, d)
		lower := (t.product-t.second*d.lower.change*down)*d.lower.inverse + t.kept*d.lower.multiplier
		upper := (t.product-t.second*d.upper.change*up)*d.upper.inverse + t.kept*d.upper.multiplier
		place := v.place(k, d)
		d.lower.change, d.upper.change = lower-d.lower.multiplier, upper-d.upper.multiplier
		d.offset = v.Z[k.Row] - k.At - place - upper + lower
		if k.Row >= len(v.pinned) || !v.pinned[k.Row] || !d.active || !k.Sharp() {
			v.rhs[k.Row] += d.weight * d.offset
		}
		if v.limit != nil {
			level, _ := k.Eval(k.At + place)
			if k.Curve == sum.Parabola {
				level = place * d.y / v.lambda / 2
			}
			v.known += level + v.mean(d)*d.offset + finite(k.Upper)*upper - finite(k.Lower)*lower
		}
	}
}

// finite returns 0 for an end that is infinite.
func finite(end float64) float64 {
	if math.IsInf(end, 0) {
		return 0
	}
	return end
}

// slackChanges returns those of the lower and the upper slack.
func (v *intervals) slackChanges(k *Kink, d *dual) (lower, upper float64) {
	if v.dLambda == 0 {
		return d.dy, -d.dy
	}
	return d.dy - finite(k.Lower)*v.dLambda, finite(k.Upper)*v.dLambda - d.dy
}

func (v *intervals) direct(total *ratios) {
	r := *total
	for i := range v.kinks {
		k, d := &v.kinks[i], &v.duals[i]
		d.dy = v.slopeChange(k.Row, d.weight, d.offset)
		if v.limit != nil {
			d.dy += v.mean(d) * v.dLambda
		}
		down, up := v.slackChanges(k, d)
		r.add(&d.lower, down)
		r.add(&d.upper, up)
	}
	*total = r
}

// add completes the change of a side's multiplier from that of its slack.
func (r *ratios) add(s *side, dSlack float64) {
	if !(s.multiplier > 0) {
		return
	}
	share := -dSlack * s.inverse
	s.change += s.multiplier * share
	if share > r.dual {
		r.dual = share
	}
	if -s.change > r.primal*s.multiplier {
		r.primal = -s.change / s.multiplier
	}
	r.byPrimal, r.byDual, r.byBoth = r.byPrimal+s.change*s.slack, r.byDual+s.multiplier*dSlack, r.byBoth+s.change*dSlack
}

// indicate is Tapia's indicator, which depends on no unit. It is told by how much a step
// changes a product through the distance from a kink, and through the slack of the slope. The
// kink is active if the first takes a fair part. A small change tells nothing new.
func indicate(active bool, byDistance, bySlack, product float64) bool {
	const telling = 0.2
	if byDistance, bySlack = math.Abs(byDistance), math.Abs(bySlack); byDistance+bySlack > telling*product {
		return 2*byDistance > bySlack
	}
	return active
}

func (v *intervals) move(primal, dual float64) {
	for i := range v.kinks {
		k, d := &v.kinks[i], &v.duals[i]
		down, up := v.slackChanges(k, d)
		if d.lower.slack < d.upper.slack {
			d.active = indicate(d.active, d.lower.change*d.lower.slack, down*d.lower.multiplier, d.lower.slack*d.lower.multiplier)
		} else if d.upper.multiplier > 0 {
			d.active = indicate(d.active, d.upper.change*d.upper.slack, up*d.upper.multiplier, d.upper.slack*d.upper.multiplier)
		}
		d.y, d.lower.slack, d.upper.slack = d.y+dual*d.dy, d.lower.slack+dual*down, d.upper.slack+dual*up
		d.lower.multiplier, d.upper.multiplier = d.lower.multiplier+primal*d.lower.change, d.upper.multiplier+primal*d.upper.change
		if v.limit != nil && d.lower.multiplier+d.upper.multiplier == 0 {
			d.y = v.lambda * (v.Z[k.Row] - k.At) / k.Softness // A square must follow a falling λ, or that collapses.
		}
	}
}
