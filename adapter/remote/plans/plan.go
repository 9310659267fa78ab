package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/csgm"
)

// goods are bought at a price of 1 before the demand is known.
const goods = 10

// scenarioCost returns the oracle of what a stock costs once the demand is known. A
// shortage is made up at a higher price, and all of it at overtime if it is large. Each
// scenario comes from its own number, so workers need no data.
func scenarioCost(delay time.Duration) terms.Oracle {
	const spare, overtime = 150, 2
	return func(ctx context.Context, k int, grad, stock []float64) (cost float64, err error) {
		select {
		case <-time.After(delay): // In the place of a solver or a simulation.
		case <-ctx.Done():
			return 0, ctx.Err()
		}
		random, total := rand.New(rand.NewPCG(uint64(k), 1)), 0.0
		for i, have := range stock {
			if short := 100*math.Exp(0.3*random.NormFloat64()) - have; short > 0 {
				grad[i] = -1.5 - float64(i)/4
				cost, total = cost-grad[i]*short, total+short
			}
		}
		if total <= spare {
			return cost, nil
		}
		for i, g := range grad {
			if g < 0 {
				grad[i] -= overtime
			}
		}
		return cost + overtime*(total-spare), nil
	}
}

// plan finds the stock with the least mean cost, and prints its progress.
func plan(ctx context.Context, blocks terms.Term, scenarios int, out io.Writer) error {
	f := terms.Sum(goods, terms.Linear(slices.Repeat([]float64{1}, goods)), blocks.Times(1/float64(scenarios)))
	method, began := &csgm.Method{Terms: f}, time.Now()
	method.Lower = make([]float64, goods)
	method.Observe = func(s adapter.Step) {
		fmt.Fprintf(out, "call %2d  %5.2f s  least cost %.6f\n", s.Call, time.Since(began).Seconds(), s.Best)
	}
	result, err := optimize.Minimize(f.ProblemContext(ctx), make([]float64, goods), nil, method)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(out, "%v: a mean cost of %.6f over %d scenarios, with the stock\n%.1f\n", result.Status, result.F, scenarios, result.X)
	return err
}
