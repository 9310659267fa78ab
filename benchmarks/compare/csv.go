package main

import (
	"encoding/csv"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
)

// writeCSV prints a row for each run. Each coefficient of a fit has a column,
// which fits with that name share. Those of a hinge fit refer to standardised
// features, and further columns give them in the units of the data.
func writeCSV(out io.Writer, contests []*contest) error {
	header := []string{"problem", "variables", "method", "value", "relative_gap", "calls", "calls_to_1e-6", "seconds", "status", "proved_gap", "radius", "error"}
	type coefficient struct {
		name   string
		repeat int // Two columns of one file may have the same name.
	}
	known, columns := map[coefficient]int{}, make([][]int, len(contests))
	for _, prefix := range []string{"coefficient:", "unscaled:"} {
		for k, c := range contests {
			if prefix == "unscaled:" && c.Unscale == nil {
				continue
			}
			seen := map[string]int{}
			for _, name := range c.Variables {
				key := coefficient{prefix + name, seen[name]}
				if seen[name]++; known[key] == 0 {
					known[key], header = len(header), append(header, inert(key.name))
				}
				columns[k] = append(columns[k], known[key])
			}
		}
	}
	records := [][]string{header}
	for k, c := range contests {
		for _, e := range c.entries {
			record := make([]string, len(header))
			copy(record, c.record(e))
			values := slices.Concat(e.X, c.coefficients(e.X))
			for i, column := range columns[k][:min(len(columns[k]), len(values))] {
				record[column] = number(values[i])
			}
			records = append(records, record)
		}
	}
	return csv.NewWriter(out).WriteAll(records)
}

func (t *contest) record(e entry) []string {
	var gap, toSolve, proved, radius, failure string
	if !math.IsNaN(t.Optimum) || len(t.entries) > 1 { // Or there is nothing to compare with.
		gap = number(t.gap(e.F))
		if mark, ok := t.solved(e); ok {
			toSolve = strconv.Itoa(mark.Call)
		}
	}
	if e.proof != nil {
		proved, radius = number(e.proof.Gap), number(e.proof.Radius)
	}
	for _, err := range []error{e.proofErr, e.Err} {
		if err != nil {
			failure = err.Error()
		}
	}
	return []string{
		inert(t.Name), strconv.Itoa(len(t.Start)), e.Method, number(t.sense(e.F)), gap, strconv.Itoa(e.Calls), toSolve,
		number(e.Time.Seconds()), status(e), proved, radius, inert(failure),
	}
}

// number is empty unless v is finite, for a spreadsheet takes +Inf as a formula.
func number(v float64) string {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return ""
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}

// inert keeps a spreadsheet from running text as a formula, even one that splits
// the line at semicolons and so ignores the quotes.
func inert(text string) string {
	parts := strings.Split(printable(text), ";")
	for i, part := range parts {
		if trimmed := strings.TrimLeft(part, ` "`); trimmed != "" && strings.ContainsRune("=+-@", rune(trimmed[0])) {
			parts[i] = "'" + part
		}
	}
	return strings.Join(parts, ";")
}
