// Tables recomputes Tables 1 and 2 of Konnov's paper, and prints our counts
// beside the published ones.
//
// Usage:
//
//	go run ./benchmarks/tables
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"strconv"
	"strings"
	"text/tabwriter"

	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/baselines"
	"github.com/nonsmooth/nonsmooth/benchmarks"
	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
	"github.com/nonsmooth/nonsmooth/csgm"
)

const (
	optimum  = 22.60016 // As the paper rounds it.
	distance = 2.2955   // ‖x⁰ − x*‖
	budget   = 50_000
)

type row struct {
	name, published string
	method          optimize.Method
}

func tables() [][]row {
	o := adapter.Options{Patience: budget}
	return [][]row{{
		{"SGM, as printed", "81 / 320 / 1645", &baselines.SGM{Options: o, Step: 0.1}},
		{"SGM, Offset 1", "81 / 320 / 1645", &baselines.SGM{Options: o, Step: 0.1, Offset: 1}},
		{"NASGM, reconstructed", "30 / 63 / gap 0.004 at 10000", &baselines.NASGM{Options: o}},
		{"DSGM, reconstructed", "92 / 352 / 1058", &baselines.DSGM{Options: o}},
		{"CSGM", "41 / 217 / 745", &csgm.Method{Options: o, Sequences: csgm.Paper().Sequences}},
		{"csgm, the default", "-", &csgm.Method{}},
	}, {
		{"SGMT", "116 / 4510 / 34464", &baselines.SGMT{Options: o, Distance: distance}},
		{"ASG", "gap 2.038 at 10000", &baselines.ASG{Options: o, Distance: distance}},
		{"DASG", "324 / 3254 / 34169", &baselines.DASG{Options: o, Distance: distance}},
	}}
}

func main() {
	log.SetFlags(0)
	flag.Usage = func() { log.Print("usage: tables\n\nTables recomputes Tables 1 and 2 of Konnov's paper.") }
	if flag.Parse(); flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}
	if err := write(os.Stdout); err != nil {
		log.Fatal("tables: ", err)
	}
}

func write(out io.Writer) error {
	w := tabwriter.NewWriter(out, 0, 0, 3, ' ', 0)
	fmt.Fprintf(w, "Oracle calls on Shor's problem to come within 0.1 / 0.01 / 0.001 of %v\n", optimum)
	for k, table := range tables() {
		fmt.Fprintf(w, "\nTable %d\tpublished\tours\n", k+1)
		for _, r := range table {
			ours, err := counts(r.method)
			if err != nil {
				return fmt.Errorf("%s: %w", r.name, err)
			}
			fmt.Fprintf(w, "%s\t%s\t%s\n", r.name, r.published, ours)
		}
	}
	return w.Flush()
}

func counts(m optimize.Method) (string, error) {
	entrant := benchmarks.Method{New: func(adapter.Options) optimize.Method { return m }}
	run := benchmarks.Solve(context.Background(), problems.Shor(), entrant, benchmarks.Settings{Calls: budget, Trace: true})
	var cells []string
	for _, accuracy := range []float64{0.1, 0.01, 0.001} {
		mark, ok := run.Reached(optimum + accuracy)
		if !ok {
			cells = append(cells, fmt.Sprintf("gap %.2g at %d", run.F-optimum, run.Calls))
			break
		}
		cells = append(cells, strconv.Itoa(mark.Call))
	}
	return strings.Join(cells, " / "), run.Err
}
