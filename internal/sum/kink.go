package sum

import "math"

// Curve says which function a Kink is, of r = z − At.
type Curve uint8

// The curves.
const (
	// Parabola is two lines, with the slopes Lower and Upper, that meet at r = 0 or, with
	// Softness, are joined by the parabola ½r²/Softness.
	Parabola Curve = iota
	// Logistic is Lower·r + (Upper − Lower)·log(1 + exp r).
	Logistic
	// Exponential is Lower·r + Scale·exp(r) or, if Upper is finite, Upper·r + Scale·exp(−r).
	Exponential
	// NegativeLog is −Scale·log r.
	NegativeLog
	// Entropy is Scale·r·log(r/Prior).
	Entropy
)

// Kink is the loss of one row: max y·(z − At) − h(y) over the slopes Lower ≤ y ≤ Upper,
// where h is its [Kink.Conjugate]. If Lower = Upper it is a line.
type Kink struct {
	At, Lower, Upper       float64
	Softness, Scale, Prior float64
	Curve                  Curve
}

// Sharp reports whether the kink is just two lines.
func (k *Kink) Sharp() bool { return k.Curve == Parabola && k.Softness == 0 }

// Square reports whether it is just the parabola.
func (k *Kink) Square() bool {
	return k.Curve == Parabola && k.Softness != 0 && math.IsInf(k.Lower, -1) && math.IsInf(k.Upper, 1)
}

// HasDomain reports whether the loss is +Inf below At.
func (k *Kink) HasDomain() bool { return k.Curve >= NegativeLog }

// Eval returns the value and a slope.
func (k *Kink) Eval(z float64) (f, slope float64) {
	r := z - k.At
	switch {
	case k.Curve != Parabola:
		return k.evalCurve(r)
	case k.Softness > 0:
		slope = min(max(r/k.Softness, k.Lower), k.Upper)
	case r > 0:
		slope = k.Upper
	case r < 0:
		slope = k.Lower
	default:
		slope = min(max(0, k.Lower), k.Upper)
	}
	return slope * (r - k.Softness*slope/2), slope
}

func (k *Kink) evalCurve(r float64) (f, slope float64) {
	switch {
	case k.Curve == Logistic:
		e, width := math.Exp(-math.Abs(r)), k.Upper-k.Lower
		if r > 0 {
			return k.Upper*r + width*math.Log1p(e), k.Upper - width*e/(1+e)
		}
		return k.Lower*r + width*math.Log1p(e), k.Lower + width*e/(1+e)
	case k.Curve == Exponential && math.IsInf(k.Upper, 1):
		e := k.Scale * math.Exp(r)
		return k.Lower*r + e, k.Lower + e
	case k.Curve == Exponential:
		e := k.Scale * math.Exp(-r)
		return k.Upper*r + e, k.Upper - e
	case r < 0 || r == 0 && k.Curve == NegativeLog:
		return math.Inf(1), 0
	case k.Curve == NegativeLog:
		return -k.Scale * math.Log(r), -k.Scale / r
	}
	log := math.Log(max(r/k.Prior, tiny)) // At 0 the slope is −Inf, and this one is as good.
	return k.Scale * r * log, k.Scale * (log + 1)
}

// tiny is the least float64 that has all its digits.
const tiny = 0x1p-1022

// Curvature returns the second derivative at a point with this slope, or 0 on a line.
func (k *Kink) Curvature(slope float64) float64 {
	switch k.Curve {
	case Logistic:
		return (slope - k.Lower) * (k.Upper - slope) / (k.Upper - k.Lower)
	case Exponential:
		return min(slope-k.Lower, k.Upper-slope)
	case NegativeLog:
		return slope * slope / k.Scale
	case Entropy:
		return k.Scale / k.Prior * math.Exp(1-slope/k.Scale)
	case Parabola:
	}
	if k.Softness > 0 && k.Lower < slope && slope < k.Upper {
		return 1 / k.Softness
	}
	return 0
}

// Conjugate returns h(y) for a slope within the limits: y·(z − At) − h(y) is a tangent.
func (k *Kink) Conjugate(y float64) float64 {
	switch k.Curve {
	case Logistic:
		return entropy(y-k.Lower, k.Upper-k.Lower) + entropy(k.Upper-y, k.Upper-k.Lower)
	case Exponential:
		u := min(y-k.Lower, k.Upper-y)
		return entropy(u, k.Scale) - u
	case NegativeLog:
		return k.Scale * (math.Log(k.Scale/math.Abs(y)) - 1)
	case Entropy:
		return k.Scale * k.Prior * math.Exp(y/k.Scale-1)
	case Parabola:
	}
	return k.Softness * y * y / 2
}

// entropy is u·log(u/whole), and 0 at 0.
func entropy(u, whole float64) float64 { return u * math.Log(max(u/whole, tiny)) }

// Weigh multiplies the loss by a weight that is not negative.
func (k *Kink) Weigh(weight float64) {
	if weight == 0 {
		*k = Kink{At: k.At}
		return
	}
	k.Lower, k.Upper, k.Softness, k.Scale = weight*k.Lower, weight*k.Upper, k.Softness/weight, weight*k.Scale
}

// Of returns a Parabola of z = a·x as a function of x, for an a that is not 0.
func (k Kink) Of(a float64) Kink {
	k.At, k.Lower, k.Upper, k.Softness = k.At/a, min(a*k.Lower, a*k.Upper), max(a*k.Lower, a*k.Upper), k.Softness/a/a
	return k
}
