package problems_test

import (
	"fmt"
	"log"
	"strings"

	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
	"github.com/nonsmooth/nonsmooth/csgm"
)

func ExampleRead() {
	const table = "area;price\n50;101,5\n60;121,5\n70;500\n80;161,5\n90;181,5\n"
	p, err := problems.Read("lad", "flats.csv", strings.NewReader(table), problems.Options{})
	if err != nil {
		log.Fatal(err)
	}
	result, err := optimize.Minimize(adapter.Problem(p.Oracle), p.Start, nil, &csgm.Method{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v = %.4f\n", p.Variables, result.X)
	// Output: [area (intercept)] = [2.0000 1.5000]
}
