package formats

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// classes are the labels met so far, as numbers or words of either case.
type classes []class

type class struct {
	value float64
	word  string // Empty for a number.
}

func (c class) String() string {
	if c.word == "" {
		return fmt.Sprint(c.value)
	}
	return quote(c.word)
}

// index returns 0 for the first class met and 1 for the second.
func (c *classes) index(t *table, r row) (float64, error) {
	var label class
	cell := r.cell(t.response.number)
	if v, ok := parseNumber(cell, t.mark); ok {
		label.value = v
	} else {
		label.word = strings.ToLower(cell)
	}
	if isMissingWord(cell) || isMissing(cell) && (t.response.numbers > 0 || len(t.response.levels) > 2) {
		return 0, cellError(r, t.response, "the label is missing: the cell holds %s; %w", quote(cell), ErrMissing)
	}
	at := slices.Index(*c, label)
	if at < 0 && len(*c) == 2 {
		return 0, cellError(r, t.response, "%s is a third label, after %v and %v; a classifier takes two", quote(cell), (*c)[0], (*c)[1])
	}
	if at < 0 {
		at, *c = len(*c), append(*c, label)
	}
	return float64(at), nil
}

// sign turns indices into +1 for the larger number or the later word, as with
// yes, true and positive, and −1 for the other.
func (c *classes) sign(t *table, indices []float64) error {
	if len(*c) < 2 {
		return cellError(row{line: t.firstLine}, t.response, "every label is %v; a classifier takes two", (*c)[0])
	}
	positive := 0
	if cmp.Or(cmp.Compare((*c)[0].word, (*c)[1].word), cmp.Compare((*c)[0].value, (*c)[1].value)) < 0 {
		positive = 1
	}
	for i, index := range indices {
		if indices[i] = -1; int(index) == positive {
			indices[i] = 1
		}
	}
	if (*c)[positive] != (class{value: 1}) {
		t.note("label %v is +1 and label %v is −1", (*c)[positive], (*c)[1-positive])
	}
	return nil
}
