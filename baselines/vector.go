package baselines

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// norm is floats.Norm, several times faster wherever the square does not
// underflow. The adapter has ruled out overflow.
func norm(v []float64) float64 {
	if square := floats.Dot(v, v); square > 1e-300 {
		return math.Sqrt(square)
	}
	return floats.Norm(v, 2)
}

// mix sets p = (1 − t)p + tg.
func mix(p []float64, t float64, g []float64) {
	floats.Scale(1-t, p)
	floats.AddScaled(p, t, g)
}
