package conformance

import "math"

// function is a convex test problem in Dim variables.
type function struct {
	name      string
	oracle    func(grad, x []float64) float64
	curvature func(i int, x float64) float64 // The diagonal of the Hessian, if any.
	start     []float64
	optimum   float64
}

func (f function) value(x []float64) float64 { return f.oracle(make([]float64, len(x)), x) }

// centre is where each function below is least.
var centre = [Dim]float64{0.7, -0.4, 0.3, 0.9}

// bowl is smooth, so that any method can make progress on it, and not quadratic,
// so that none is done in a few steps.
var bowl = function{
	name: "a smooth bowl", start: []float64{-0.6, 0.8, 1.1, -0.3}, optimum: 1,
	oracle: func(grad, x []float64) float64 {
		f := 1.0
		for i, v := range x {
			d, weight := v-centre[i%Dim], float64(i+1)
			f += weight * (d*d/10 + d*d*d*d)
			grad[i] = weight * (d/5 + 4*d*d*d)
		}
		return f
	},
	curvature: func(i int, x float64) float64 {
		return float64(i+1) * (0.2 + 12*(x-centre[i%Dim])*(x-centre[i%Dim]))
	},
}

var kinked = []function{
	{name: "a sum of absolute values", start: bowl.start, oracle: func(grad, x []float64) (f float64) {
		clear(grad)
		for i := range x { // Each kink ties two variables, so none lies along an axis.
			j := (i + 1) % Dim
			r := x[i] - centre[i] + (x[j]-centre[j])/2
			sign := math.Copysign(1+float64(i)/2, r)
			f += sign * r
			grad[i] += sign
			grad[j] += sign / 2
		}
		return f
	}},
	{name: "a maximum of absolute values", start: bowl.start, oracle: func(grad, x []float64) float64 {
		at := 0
		for i, v := range x {
			if math.Abs(v-centre[i]) > math.Abs(x[at]-centre[at]) {
				at = i
			}
		}
		clear(grad)
		grad[at] = math.Copysign(1, x[at]-centre[at])
		return math.Abs(x[at] - centre[at])
	}},
	{name: "a maximum of two quadratics", start: bowl.start, optimum: Dim, oracle: func(grad, x []float64) (f float64) {
		offset := 0.0
		for i, v := range x {
			offset += v - centre[i]
		}
		for i, v := range x { // The larger of ‖x − centre ± 1‖².
			d := v - centre[i] + math.Copysign(1, offset)
			f, grad[i] = f+d*d, 2*d
		}
		return f
	}},
}

// fenced is the bowl with the given value and gradient wherever a variable is
// more than margin past the minimum, seen from the start.
func fenced(outside, margin float64) function {
	f := bowl
	f.oracle = func(grad, x []float64) float64 {
		for i, v := range x {
			if (v-centre[i])*math.Copysign(1, centre[i]-bowl.start[i]) > margin {
				for j := range grad {
					grad[j] = outside
				}
				return outside
			}
		}
		return bowl.oracle(grad, x)
	}
	return f
}
