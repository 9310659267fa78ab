package csgm_test

import (
	"fmt"
	"log"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// The dual of a knapsack, and its primal solution from the proof.
//
// Item i is worth i + 1 a kilogram. There is room for the best two and half of the
// third, so a kilogram of room is worth 3.
func ExampleMethod_Proof() {
	random, weights := rand.New(rand.NewPCG(1, 1)), make([]float64, 5)
	for i := range weights {
		weights[i] = 1 + random.Float64()
	}
	room := weights[4] + weights[3] + weights[2]/2

	var packings [][]float64 // The subproblem's solution at each call.
	problem := adapter.Problem(func(grad, price []float64) float64 {
		f, packed := price[0]*room, make([]float64, len(weights))
		for i, weight := range weights {
			if profit := (float64(i+1) - price[0]) * weight; profit > 0 {
				f, packed[i] = f+profit, 1
			}
		}
		grad[0], packings = room-floats.Dot(weights, packed), append(packings, packed)
		return f
	})
	method := &csgm.Method{}
	method.Lower = []float64{0}
	result, err := optimize.Minimize(problem, []float64{0}, nil, method)
	if err != nil {
		log.Fatal(err)
	}
	proof, primal := method.Proof(), make([]float64, len(weights))
	for k, call := range proof.Calls {
		floats.AddScaled(primal, proof.Weights[k], packings[call-1])
	}
	fmt.Printf("price %.4f, packed %.4f\n", result.X[0], primal)
	// Output: price 3.0000, packed [0.0000 0.0000 0.5000 1.0000 1.0000]
}

// A path of quantile lines, each begun from the last.
//
// At every t the readings are 2t plus each of 0, 1, …, 100, in some order. So the
// line of a quantile has slope 2, and the percentage as its intercept.
func ExampleReuse() {
	var times, readings []float64
	random := rand.New(rand.NewPCG(1, 1))
	for range 4 {
		t := 10 * random.Float64()
		times = append(times, slices.Repeat([]float64{t}, 101)...)
		for _, noise := range random.Perm(101) {
			readings = append(readings, 2*t+float64(noise))
		}
	}
	method, x := &csgm.Method{Reuse: csgm.ReuseShape}, []float64{0, 0}
	for _, level := range []float64{0.25, 0.5, 0.75} {
		problem := adapter.Problem(func(grad, x []float64) (f float64) {
			clear(grad)
			for i, t := range times {
				residual, cost := readings[i]-x[0]*t-x[1], level
				if residual < 0 {
					cost--
				}
				f, grad[0], grad[1] = f+cost*residual, grad[0]-cost*t, grad[1]-cost
			}
			return f
		})
		result, err := optimize.Minimize(problem, x, nil, method)
		if err != nil {
			log.Fatal(err)
		}
		x = result.X
		fmt.Printf("%.2f: %.3f\n", level, x)
	}
	// Output:
	// 0.25: [2.000 25.000]
	// 0.50: [2.000 50.000]
	// 0.75: [2.000 75.000]
}
