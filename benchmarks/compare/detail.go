package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/nonsmooth/nonsmooth/adapter"
)

// maxPrinted coefficients are listed. Beyond that they would hide the table.
const maxPrinted = 1000

// maxNamed columns are listed as used. Of more, those in the middle are left out.
const maxNamed = 12

// Beside a status of more than longStatus letters, only narrow gaps fit the width.
const longStatus = 17

// writeDetail prints the runs on one problem.
func writeDetail(out io.Writer, c *contest, first bool) error {
	gap := 2
	if slices.ContainsFunc(c.entries, func(e entry) bool { return len(status(e)) > longStatus }) {
		gap = 1
	}
	t, goal := newTable(out, gap, 0), "minimum"
	if c.Maximize {
		goal = "maximum"
	}
	if !first {
		t.row()
	}
	t.row(wrap("", c.title(goal)))
	if c.Rows > 0 {
		t.row(wrap("", c.dataUsed()))
	}
	accuracy := "gap\tto 1e-6"
	if c.isFile {
		accuracy = "proved gap"
	}
	t.row("method", goal, "calls", "time", "status", accuracy)
	for _, e := range c.entries {
		t.row(c.cells(e)...)
	}
	if c.Maximize && c.unbounded() {
		t.row("The dual has no maximum, so the problem has no feasible solution.")
	}
	for _, e := range c.entries {
		for _, remark := range c.remarks(e) {
			t.row(remark)
		}
	}
	if best := c.winner(); len(c.Variables) > maxPrinted {
		t.row("-out FILE writes the coefficients.")
	} else if c.Variables != nil && best.X != nil {
		t.row("coefficients from " + best.Method + ":")
		for i, v := range c.coefficients(best.X) {
			t.row("  "+printable(c.Variables[i]), tenDigits(v))
		}
	}
	return t.Flush()
}

func (t *contest) cells(e entry) []string {
	if !e.ran() {
		return []string{e.Method, "-", "-", "-", status(e), ""}
	}
	value := tenDigits(t.sense(e.F))
	if errors.Is(e.Err, adapter.ErrUnbounded) {
		value = "unbounded"
	}
	return []string{e.Method, value, strconv.Itoa(e.Calls), duration(e.Time), status(e), t.accuracy(e)}
}

// dataUsed names the rows and columns of a fit, so that none goes missing unseen.
func (t *contest) dataUsed() string {
	columns := slices.DeleteFunc(slices.Clone(t.Variables), func(name string) bool { return name == "(intercept)" || name == "(value at risk)" })
	if t.Response != "" {
		columns = append(columns, t.Response)
	}
	count := len(columns)
	if count > maxNamed {
		columns = append(columns[:maxNamed-2], "…", columns[count-1])
	}
	return printable(fmt.Sprintf("used %s and %s: %s", counted(t.Rows, "row"), counted(count, "column"), strings.Join(columns, ", ")))
}

func counted(count int, thing string) string {
	if count != 1 {
		thing += "s"
	}
	return strconv.Itoa(count) + " " + thing
}

func (t *contest) title(goal string) string {
	title := fmt.Sprintf("%s, %d variables", printable(t.Name), len(t.Start))
	if t.Response != "" {
		title += ", response " + printable(t.Response)
	}
	if t.Quantile > 0 {
		title += fmt.Sprintf(", quantile %v", t.Quantile)
	}
	if !math.IsNaN(t.Optimum) {
		title += fmt.Sprintf(", known %s %s", goal, tenDigits(t.sense(t.Optimum)))
	} else if !t.isFile {
		title += ", gaps to the best value found"
	}
	return title
}

// accuracy returns the last cells of a row.
func (t *contest) accuracy(e entry) string {
	if t.isFile {
		if !t.telling(e) {
			return ""
		}
		return twoDigits(e.proof.Gap)
	}
	if mark, ok := t.solved(e); ok {
		return twoDigits(t.gap(e.F)) + "\t" + strconv.Itoa(mark.Call)
	}
	return twoDigits(t.gap(e.F)) + "\t-"
}

// telling reports whether a proof says anything of use. It does not if its slopes
// have not cancelled, for then f just goes on falling beyond the radius, or if a
// better point is known there.
func (t *contest) telling(e entry) bool {
	if e.proof == nil || e.F-e.proof.Gap > t.winner().F+1e-12*math.Abs(e.F) {
		return false
	}
	return e.proof.Gap <= max(1e-6, min(0.1*math.Abs(e.F), 0.01*e.proof.Radius*e.firstSlope))
}

// remarks returns the lines about a run that follow the table.
func (t *contest) remarks(e entry) (lines []string) {
	for _, err := range []error{e.Err, e.proofErr} {
		saidOfTheDual := t.Maximize && t.unbounded() && errors.Is(err, adapter.ErrUnbounded)
		if err != nil && !errors.Is(err, context.Canceled) && !saidOfTheDual {
			lines = append(lines, "  "+e.Method+": "+printable(asFlags.Replace(err.Error())))
		}
	}
	if t.telling(e) {
		lines = append(lines, wrap("  ", fmt.Sprintf("%s: its value is at most %s from the best. The proof covers all points up to a distance of %.4g from its solution.",
			e.Method, twoDigits(e.proof.Gap), e.proof.Radius)))
	}
	if e.proof != nil && e.Status == adapter.Stalled && e.proof.Contradiction > 0 {
		lines = append(lines, fmt.Sprintf("  %s: cuts contradict values by up to %s.", e.Method, twoDigits(e.proof.Contradiction)))
	}
	return lines
}
