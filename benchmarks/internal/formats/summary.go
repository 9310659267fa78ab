package formats

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"
	"unicode"
)

// This file is the third step of reading a table: to note the rows that sum up others.

const (
	// Among fewer rows, one may well be the sum of the others by chance.
	leastSummed = 3
	// A spreadsheet rounds what it shows, so a sum may be off by this share.
	sumRounding = 1e-3
)

var (
	// summaryWords make a label that of a summary if it begins or ends with one of them.
	summaryWords = []string{"total", "totals", "subtotal", "sum", "mean", "average", "avg", "median", "overall", "std", "stdev", "deviation", "variance", "summe", "gesamt", "insgesamt"}
	// lesserWords do so only next to such a row, for they are names too.
	lesserWords = []string{"min", "max", "minimum", "maximum", "sd", "count", "n"}
)

// noteSummaries notes each row of the data whose label or values say that it sums up others.
func (t *table) noteSummaries(s *Table) {
	reasons := t.labelledSummaries()
	var columns []func(row int) float64
	for k, j := 0, 0; k < len(t.predictors); k++ {
		if at := j; t.predictors[k].kind == numeric {
			columns = append(columns, func(i int) float64 { return s.Features[i*len(s.Names)+at] })
		}
		if j += len(t.indicated[k]); t.indicated[k] == nil {
			j++
		}
	}
	if t.Role == Numbers {
		columns = append(columns, func(i int) float64 { return s.Response[i] })
	}
	for i, reason := range summariesByValue(columns, len(s.Lines)) {
		reasons[s.Lines[i]] = cmp.Or(reasons[s.Lines[i]], reason)
	}
	for _, line := range slices.Sorted(maps.Keys(reasons)) {
		if _, used := slices.BinarySearch(s.Lines, line); used {
			t.noteMany("rows that look like summaries", "line %d is taken as data, though %s; delete it if it sums up other rows", line, reasons[line])
		}
	}
}

// labelledSummaries returns the lines whose words say so.
func (t *table) labelledSummaries() map[int]string {
	reasons, follows := map[int]string{}, false
	worded := slices.DeleteFunc(slices.Clone(t.columns), func(c *column) bool { return c.words == 0 })
	if len(worded) == 0 {
		return reasons
	}
	for r := range t.data() {
		found := false
		for _, c := range worded {
			cell := r.cell(c.number)
			words := strings.FieldsFunc(strings.ToLower(cell), func(r rune) bool { return !unicode.IsLetter(r) })
			if len(words) == 0 || len(words) > 3 || found {
				continue
			}
			found = slices.Contains(summaryWords, words[0]) || slices.Contains(summaryWords, words[len(words)-1]) ||
				len(words) == 1 && (words[0] == "all" || follows && slices.Contains(lesserWords, words[0]))
			// A word of a category, such as "average", is no label. A total of each group is.
			if found = found && (c.kind != category || strings.Contains(strings.ToLower(cell), "total")); found {
				reasons[r.line] = "it is labelled " + quote(cell)
			}
		}
		follows = found
	}
	return reasons
}

// summariesByValue returns the rows that, in every column, hold the sum of all the others, or of those
// since the last such row, or that come last and hold the mean.
func summariesByValue(columns []func(row int) float64, rows int) map[int]string {
	found := map[int]string{}
	all, run, plain := make([]float64, len(columns)), make([]float64, len(columns)), make([]float64, len(columns))
	for i := range rows {
		for j, value := range columns {
			all[j] += value(i)
		}
	}
	holds := func(i int, want func(j int) float64) bool {
		informative := 0
		for j, value := range columns {
			if !(math.Abs(value(i)-want(j)) <= sumRounding*math.Abs(want(j))) {
				return false
			} else if want(j) != 0 {
				informative++
			}
		}
		return informative > 1 || informative == 1 && i == rows-1
	}
	for i, since := 0, 0; i < rows && rows > leastSummed; i++ {
		others := func(j int) float64 { return all[j] - columns[j](i) }
		switch {
		case holds(i, others) || len(found) > 1 && holds(i, func(j int) float64 { return plain[j] }):
			found[i] = "it holds the total of the others"
		case since >= leastSummed && holds(i, func(j int) float64 { return run[j] }):
			found[i] = "it holds the total of the rows above"
		case i == rows-1 && holds(i, func(j int) float64 { return others(j) / float64(rows-1) }):
			found[i] = "it holds the mean of the others"
		default:
			for j, value := range columns {
				run[j], plain[j] = run[j]+value(i), plain[j]+value(i)
			}
			since++
			continue
		}
		clear(run)
		since = 0
	}
	return found
}
