package coordinate

import "math"

// coordinate is a variable with its own part of the function,
//
//	cost·x + ½ridge·x² + max(left·(x − at), right·(x − at)),   for lower ≤ x ≤ upper.
type coordinate struct {
	x               float64
	cost, ridge     float64
	at, left, right float64
	lower, upper    float64
}

// change returns by how much its own part rises from x to y.
func (c *coordinate) change(x, y float64) float64 {
	kink := func(v float64) float64 { return max(c.left*(v-c.at), c.right*(v-c.at)) }
	return (y-x)*(c.cost+c.ridge*(x+y)/2) + (kink(y) - kink(x))
}

// free reports whether x is off its kink and its bounds.
func (c *coordinate) free() bool {
	return c.lower < c.x && c.x < c.upper && (c.x != c.at || c.left == c.right)
}

// slopes returns the least and the greatest of the whole function at x, given that of the losses.
func (c *coordinate) slopes(loss float64) (least, most float64) {
	smooth := loss + c.cost + c.ridge*c.x
	least, most = smooth+c.left, smooth+c.right
	if c.x > c.at {
		least = most
	} else if c.x < c.at {
		most = least
	}
	if c.x <= c.lower {
		least = math.Inf(-1)
	}
	if c.x >= c.upper {
		most = math.Inf(1)
	}
	return least, most
}

// violation returns the one of those slopes that is nearest 0.
func (c *coordinate) violation(loss float64) float64 {
	switch least, most := c.slopes(loss); {
	case least > 0:
		return least
	case most < 0:
		return most
	}
	return 0
}

// minimum returns that of the whole function, given the slope and the curvature of the losses at x.
func (c *coordinate) minimum(loss, curvature float64) float64 {
	smooth, curvature := loss+c.cost+c.ridge*c.x, curvature+c.ridge
	y := c.x - (smooth+c.right)/curvature
	if !(y > c.at) {
		if y = c.x - (smooth+c.left)/curvature; !(y < c.at) {
			y = c.at
		}
	}
	return c.clip(y)
}

func (c *coordinate) clip(y float64) float64 {
	switch {
	case y < c.lower:
		return c.lower
	case y > c.upper:
		return c.upper
	}
	return y
}

// stop returns y or, if that is beyond the kink or a bound as seen from x, the place of that.
func (c *coordinate) stop(y float64) float64 {
	if c.left < c.right && (y > c.at) != (c.x > c.at) {
		y = c.at
	}
	return c.clip(y)
}
