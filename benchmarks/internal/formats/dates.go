package formats

import (
	"regexp"
	"time"
)

const months = `(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?`

// dateForm matches the start of a date or a time of day, in the usual orders.
var dateForm = regexp.MustCompile(`(?i)^([a-z]{3,9},? )?(\d{4}[-/.]\d\d?([-/.]\d\d?|$)|\d\d?[-/.]\d\d?[-/.]\d\d|\d\d?/\d{4}$|\d\d?:\d\d|\d{4}[ -]?[qmw]\d|q\d[ -]?\d{4}|` +
	`\d+\.?[ -]?` + months + `|` + months + `[ -]\d)`)

// dateLayouts are those that cannot be read in two ways.
var dateLayouts = []string{
	time.RFC3339, "2006-01-02T15:04:05", "2006-01-02 15:04:05Z07:00", time.DateTime, "2006-01-02 15:04", "2006-01-02T15:04",
	"2006-1-2", "2006-01", "2006/1/2", "2.1.2006", "2 Jan 2006", "2-Jan-2006", "2 January 2006", "Jan 2, 2006", "January 2, 2006", "Jan 2006",
}

// parseDate returns the days since 1970.
func parseDate(cell string) (float64, bool) {
	const day = 24 * 60 * 60
	for _, layout := range dateLayouts {
		if t, err := time.Parse(layout, cell); err == nil {
			return (float64(t.Unix()) + float64(t.Nanosecond())/1e9) / day, true
		}
	}
	return 0, false
}
