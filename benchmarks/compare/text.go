package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"
	"unicode"

	"github.com/nonsmooth/nonsmooth/benchmarks"
	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
)

// printable replaces what could move a terminal's cursor or break a table.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return unicode.ReplacementChar
	}, text)
}

// table writes rows in aligned columns. Its Flush reports any error.
type table struct{ *tabwriter.Writer }

func newTable(out io.Writer, flags uint) table {
	return table{tabwriter.NewWriter(out, 0, 0, 2, ' ', flags)}
}

func (t table) row(cells ...string) { fmt.Fprintln(t, strings.Join(cells, "\t")) }

func tenDigits(v float64) string { return strconv.FormatFloat(v, 'g', 10, 64) }

func twoDigits(v float64) string {
	if math.IsNaN(v) {
		return "-"
	}
	return strconv.FormatFloat(v, 'e', 1, 64)
}

func duration(d time.Duration) string {
	unit := time.Duration(1)
	for d/unit >= 1000 {
		unit *= 10
	}
	return d.Round(unit).String()
}

func status(e entry) string {
	if errors.Is(e.Err, context.Canceled) {
		return "Interrupted"
	}
	return e.Status.String()
}

func writeList(out io.Writer) error {
	t := newTable(out, 0)
	t.row("problem", "variables", "optimum")
	for _, p := range problems.Builtin() {
		t.row(p.Name, strconv.Itoa(len(p.Start)), strings.Replace(tenDigits(p.Optimum), "NaN", "unknown", 1))
	}
	t.row("\nA name that ends in -100 takes any other size.")
	t.row("\nkinds of file, as KIND:FILE:", strings.Join(problems.Kinds(), " "))
	t.row("\nmethods:", strings.Join(methodNames(benchmarks.Methods()), " "))
	return t.Flush()
}

// writeDetail prints the runs on one problem.
func writeDetail(out io.Writer, c *contest, first bool) error {
	t, goal := newTable(out, 0), "minimum"
	if c.Maximize {
		goal = "maximum"
	}
	if !first {
		t.row()
	}
	title := fmt.Sprintf("%s, %d variables", printable(c.Name), len(c.Start))
	if c.Response != "" {
		title += ", response " + printable(c.Response)
	}
	if !math.IsNaN(c.Optimum) {
		title += fmt.Sprintf(", known %s %s", goal, tenDigits(c.sense(c.Optimum)))
	}
	t.row(title)
	accuracy := "relative gap\tcalls to 1e-6"
	if c.isFile {
		accuracy = "proved gap\twithin radius"
	}
	t.row("method", goal, "calls", "time", "status", accuracy)
	for _, e := range c.entries {
		gap, last := c.accuracy(e)
		t.row(e.Method, tenDigits(c.sense(e.F)), strconv.Itoa(e.Calls), duration(e.Time), status(e), gap, last)
	}
	for _, e := range c.entries {
		for _, err := range []error{e.Err, e.proofErr} {
			if err != nil && !errors.Is(err, context.Canceled) {
				t.row("  " + e.Method + ": " + printable(err.Error()))
			}
		}
	}
	if best := c.winner(); c.Variables != nil && best.X != nil {
		t.row("coefficients from " + best.Method + ":")
		for i, name := range c.Variables {
			t.row("  "+printable(name), tenDigits(best.X[i]))
		}
	}
	return t.Flush()
}

// accuracy returns the last two cells of a row of writeDetail.
func (t *contest) accuracy(e entry) (gap, last string) {
	if t.isFile && e.radius > 0 {
		return twoDigits(e.proved), strconv.FormatFloat(e.radius, 'g', 4, 64)
	}
	if t.isFile {
		return "-", "-"
	}
	if mark, ok := t.solved(e); ok {
		return twoDigits(t.gap(e.F)), strconv.Itoa(mark.Call)
	}
	return twoDigits(t.gap(e.F)), "-"
}

// writeOverview prints a line for each problem and a column for each method.
func writeOverview(out io.Writer, contests []*contest, methods []benchmarks.Method, budget int) error {
	if _, err := fmt.Fprint(out, "Oracle calls to a relative gap of 1e-6, or (the gap) where a method stopped short.\n\n"); err != nil {
		return err
	}
	t := newTable(out, tabwriter.AlignRight)
	t.row("problem", "n", strings.Join(methodNames(methods), "\t"), "")
	solved, logCalls, runs := make([]int, len(methods)), make([]float64, len(methods)), make([]int, len(methods))
	for _, c := range contests {
		cells := []string{c.Name, strconv.Itoa(len(c.Start))}
		for k, e := range c.entries {
			cell, calls := fmt.Sprintf("(%.0e)", c.gap(e.F)), e.Budget
			if mark, ok := c.solved(e); ok {
				cell, calls = strconv.Itoa(mark.Call), mark.Call
				solved[k]++
			}
			cells, logCalls[k], runs[k] = append(cells, cell), logCalls[k]+math.Log(float64(calls)), runs[k]+1
		}
		t.row(strings.Join(cells, "\t") + strings.Repeat("\t", 1+len(methods)-len(c.entries)))
	}
	counts, means := "solved\t\t", "mean calls\t\t"
	for k := range methods {
		counts += fmt.Sprintf("%d/%d\t", solved[k], runs[k])
		means += strings.Replace(fmt.Sprintf("%.0f\t", math.Exp(logCalls[k]/float64(runs[k]))), "NaN", "-", 1)
	}
	t.row(strings.Repeat("\t", 2+len(methods)))
	t.row(counts)
	t.row(means)
	t.row(fmt.Sprintf("\nThe mean is geometric, and a miss counts as the budget of %d. Name a problem for details.", budget))
	return t.Flush()
}
