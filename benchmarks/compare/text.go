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
	"unicode/utf8"

	"github.com/nonsmooth/nonsmooth/benchmarks"
	"github.com/nonsmooth/nonsmooth/benchmarks/problems"
)

// width is that of a terminal.
const width = 80

// printable replaces what could move a terminal's cursor or break a table.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsGraphic(r) {
			return r
		}
		return unicode.ReplacementChar
	}, text)
}

// wrap breaks text at spaces into lines that fit the width, with an indent.
func wrap(indent, text string) string {
	var lines []string
	for _, word := range strings.Fields(text) {
		if last := len(lines) - 1; last >= 0 && utf8.RuneCountInString(lines[last]+word) < width {
			lines[last] += " " + word
		} else {
			lines = append(lines, indent+word)
		}
	}
	return strings.Join(lines, "\n")
}

// table writes rows in aligned columns. Its Flush reports any error.
type table struct{ *tabwriter.Writer }

func newTable(out io.Writer, gap int, flags uint) table {
	return table{tabwriter.NewWriter(out, 0, 0, gap, ' ', flags)}
}

func (t table) row(cells ...string) { fmt.Fprintln(t, strings.Join(cells, "\t")) }

func tenDigits(v float64) string { return strconv.FormatFloat(v, 'g', 10, 64) }

func twoDigits(v float64) string { return strconv.FormatFloat(v, 'e', 1, 64) }

// percent writes a gap in five letters at most, and so that it cannot be taken for a count.
func percent(gap float64) string {
	switch v := 100 * gap; {
	case !(v < 999.5):
		return ">999%"
	case v >= 1:
		return fmt.Sprintf("%.0f%%", v)
	case v >= 0.01:
		return fmt.Sprintf("%.1g%%", v)
	default:
		return strings.Replace(fmt.Sprintf("%.0e%%", v), "e-0", "e-", 1)
	}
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
	if !e.ran() {
		return "NotRun"
	}
	return e.Status.String()
}

func writeList(out io.Writer) error {
	t := newTable(out, 2, 0)
	t.row("problem", "variables", "optimum")
	for _, p := range problems.Builtin() {
		t.row(p.Name, strconv.Itoa(len(p.Start)), strings.Replace(tenDigits(p.Optimum), "NaN", "unknown", 1))
	}
	for _, g := range generators {
		t.row(g.name, strconv.Itoa(g.variables(g.usualSize)), "unknown")
	}
	t.row("\nA name that ends in -100 takes any other size. So do the last three, which are")
	t.row("not in the overview: trend-100000 has so many points, and image-256 that side.")
	t.row("\nkinds of file, as KIND:FILE:\n" + wrap("  ", strings.Join(problems.Kinds(), " ")))
	t.row("\nmethods:\n" + wrap("  ", strings.Join(methodNames(allMethods()), " ")))
	return t.Flush()
}

// writeOverview prints a line for each problem and a column for each method.
func writeOverview(out io.Writer, contests []*contest, methods []benchmarks.Method, budget int) error {
	if _, err := fmt.Fprint(out, "Oracle calls to a relative gap of 1e-6. A percentage is a miss: it is the gap\nthat the method left.\n\n"); err != nil {
		return err
	}
	t := newTable(out, 1, tabwriter.AlignRight) // Narrow gaps fit the width.
	t.row("problem", "n", strings.Join(methodNames(methods), "\t"), "")
	solved, logCalls, runs := make([]int, len(methods)), make([]float64, len(methods)), make([]int, len(methods))
	for _, c := range contests {
		cells := []string{c.Name, strconv.Itoa(len(c.Start))}
		for k, e := range c.entries {
			if !e.ran() {
				cells = append(cells, "-")
				continue
			}
			cell, calls := percent(c.gap(e.F)), e.Budget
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
	t.row(fmt.Sprintf("\nThe mean is geometric, and a miss counts as the budget of %d.\nA dash is a method that was not run. Name a problem for details.", budget))
	return t.Flush()
}
