package kernel

// Products are the sums of one pass over a diagonal matrix B and two vectors.
type Products struct {
	PP, PG, GG float64 // Bp·Bp, Bp·Bg and Bg·Bg.
	Raw        float64 // p·p
	Back       float64 // B²p·B²p
}

// Measure returns the products of p and g under the diagonal b.
func Measure(b, p, g []float64) (s Products) {
	p, g = p[:len(b)], g[:len(b)]
	done := vectorLength(len(b))
	if done > 0 {
		measureVector(&b[0], &p[0], &g[0], done, &s)
	}
	return measurePlain(s, b[done:], p[done:], g[done:])
}

func measurePlain(s Products, b, p, g []float64) Products {
	for i, scale := range b {
		bp, bg := scale*p[i], scale*g[i]
		s.PP += bp * bp
		s.PG += bp * bg
		s.GG += bg * bg
		s.Raw += p[i] * p[i]
		s.Back += (scale * bp) * (scale * bp)
	}
	return s
}

// Advance does all the writing of a step in one pass. For each entry,
//
//	b *= 1 − shrink·(b(g − p))²,  p = (1 − t)p + tg,  y = x − λb²p.
func Advance(y, x, b, p, g []float64, shrink, t, lambda float64) {
	x, b, p, g = x[:len(y)], b[:len(y)], p[:len(y)], g[:len(y)]
	done := vectorLength(len(y))
	if done > 0 {
		advanceVector(&y[0], &x[0], &b[0], &p[0], &g[0], done, shrink, 1-t, t, lambda)
	}
	advancePlain(y[done:], x[done:], b[done:], p[done:], g[done:], shrink, t, lambda)
}

func advancePlain(y, x, b, p, g []float64, shrink, t, lambda float64) {
	for i := range y {
		turn := b[i] * (g[i] - p[i])
		b[i] -= shrink * turn * turn * b[i]
		p[i] = (1-t)*p[i] + t*g[i]
		y[i] = x[i] - lambda*(b[i]*p[i]*b[i])
	}
}

// vectorLength returns how many of n entries the assembly takes.
func vectorLength(n int) int {
	if !vectorised {
		return 0
	}
	return n - n%Block
}
