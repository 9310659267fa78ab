package formats

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// maxAlike notes of one kind are given, and then the number of the rest.
const maxAlike = 10

// report is the notes on a file: what was skipped or assumed.
type report struct {
	notes []string
	alike map[string]int
}

func (r *report) note(format string, args ...any) {
	r.notes = append(r.notes, fmt.Sprintf(format, args...))
}

// noteMany is note for something that may be true of a million lines or columns.
func (r *report) noteMany(what, format string, args ...any) {
	if r.alike == nil {
		r.alike = map[string]int{}
	}
	if r.alike[what]++; r.alike[what] <= maxAlike {
		r.note(format, args...)
	}
}

func (r *report) skip(line row, as string) {
	r.noteMany("lines skipped as "+as, "line %d skipped as %s: %s", line.line, as, quote(strings.TrimSpace(line.text)))
}

func (r *report) all() []string {
	notes := r.notes
	for _, what := range slices.Sorted(maps.Keys(r.alike)) {
		if more := r.alike[what] - maxAlike; more > 0 {
			notes = append(notes, fmt.Sprintf("there are %d more %s", more, what))
		}
	}
	return notes
}
