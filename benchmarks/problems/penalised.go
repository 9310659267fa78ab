package problems

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nonsmooth/nonsmooth/adapter/terms"
)

const (
	// A lasso has so many rows, and at most so many columns that matter.
	lassoRows, lassoSupport = 100, 10
	// The noise of a series or an image, beside a signal of about 1.
	noise = 0.2
	// A series has so many straight stretches, or more if they would be too long.
	stretches, longestStretch = 6, 1000
	// An image has so many discs and squares.
	shapes = 8
)

// Lasso returns ½‖Ax − y‖² + λ‖x‖₁ for 100 generated rows in n variables, of which ten
// matter. Its optimum is not known. It panics unless n is positive.
func Lasso(n int, seed uint64) Problem {
	random := generator("Lasso", n, seed)
	a, y := mat.NewDense(lassoRows, n, nil), make([]float64, lassoRows)
	for k := range a.RawMatrix().Data {
		a.RawMatrix().Data[k] = random.NormFloat64()
	}
	for range min(n, lassoSupport) {
		floats.AddScaled(y, math.Copysign(1+random.Float64(), random.NormFloat64()), mat.Col(nil, random.IntN(n), a))
	}
	addNoise(y, random)
	// At this weight the noise alone seldom selects a column.
	weight := 2 * noise * math.Sqrt(2*lassoRows*math.Log(float64(n+1)))
	p := ofTerms(n, terms.Rows(a, terms.Squared(y)), terms.L1(nil).Times(weight))
	p.Name = "lasso"
	return p
}

// Trend returns the trend filter of a generated series y of n points: ½‖x − y‖² and a
// weight on the size of the second differences of x, so that x is a line with few bends.
// Its optimum is not known. It panics unless n is positive.
func Trend(n int, seed uint64) Problem {
	random, y := generator("Trend", n, seed), make([]float64, n)
	length, level, slope := min(n/stretches+1, longestStretch), 0.0, 0.0
	for i := range y {
		if i%length == 0 { // Head for a new level.
			slope = (4*random.Float64() - 2 - level) / float64(length)
		}
		level += slope
		y[i] = level
	}
	addNoise(y, random)
	// The noise that second differences leave grows with this power of a stretch.
	weight := noise * math.Pow(float64(length), 1.5) / 10
	return denoising("trend", mat.NewDense(1, n, y), terms.Differences(n, 2), weight)
}

// Image returns the denoising of a generated square image y by total variation: ½‖x − y‖²
// and a weight on the size of the differences between neighbours, so that x is a few flat
// patches. Its optimum is not known. It panics unless side is positive.
func Image(side int, seed uint64) Problem {
	random := generator("Image", side, seed)
	y, size := make([]float64, side*side), float64(side)
	for k := range shapes {
		row, column, radius, shade := size*random.Float64(), size*random.Float64(), size*(1+2*random.Float64())/10, 0.3+0.7*random.Float64()
		for pixel := range y {
			down, across := math.Abs(float64(pixel/side)-row), math.Abs(float64(pixel%side)-column)
			if disc := k%2 == 0; disc && math.Hypot(down, across) < radius || !disc && max(down, across) < radius {
				y[pixel] = shade
			}
		}
	}
	addNoise(y, random)
	return denoising("image", mat.NewDense(side, side, y), neighbours(side), noise)
}

// neighbours returns the differences between the pixels that touch in a square image.
func neighbours(side int) mat.Matrix {
	var d entries
	pairs := 0
	pair := func(p, q int) {
		d.add(pairs, p, 1)
		d.add(pairs, q, -1)
		pairs++
	}
	for pixel := range side * side {
		if (pixel+1)%side > 0 {
			pair(pixel, pixel+1)
		}
		if pixel+side < side*side {
			pair(pixel, pixel+side)
		}
	}
	return d.matrix(pairs, side*side)
}

// denoising returns ½‖x − y‖² + weight·‖Dx‖₁.
func denoising(name string, y *mat.Dense, d mat.Matrix, weight float64) Problem {
	data := y.RawMatrix().Data
	identity := terms.Differences(len(data), 0)
	p := ofTerms(len(data), terms.Rows(identity, terms.Squared(data)), terms.Rows(d, terms.Absolute(nil)).Times(weight))
	p.Name, p.Noisy = name, y
	return p
}

func generator(name string, size int, seed uint64) *rand.Rand {
	if size < 1 {
		panic(fmt.Sprintf("problems: %s needs a positive size, got %d", name, size))
	}
	return rand.New(rand.NewPCG(seed, 1))
}

func addNoise(y []float64, random *rand.Rand) {
	for i := range y {
		y[i] += noise * random.NormFloat64()
	}
}
