package main

import (
	"encoding/csv"
	"io"
	"math"
	"strconv"
)

func (t *contest) hasFit() bool { return t.Fitted != nil && len(t.winner().X) == len(t.Start) }

// writeFitted writes what the best solution of each fit predicts for each row that it used.
func writeFitted(file io.Writer, contests []*contest) error {
	out := csv.NewWriter(file)
	_ = out.Write([]string{"problem", "line", "observed", "fitted", "residual"}) // out.Error reports any failure.
	for _, t := range contests {
		if t.hasFit() {
			t.Fitted(t.winner().X, func(line int, observed, fitted float64) {
				_ = out.Write([]string{inert(t.Name), strconv.Itoa(line), number(observed), number(fitted), number(observed - fitted)})
			})
		}
	}
	out.Flush()
	return out.Error()
}

// warnOfSeparation is for a logistic regression that gets every row right. It then has no minimum.
func (t *contest) warnOfSeparation(stderr io.Writer) {
	if kindOf(t.Name) != "logistic" || !t.hasFit() {
		return
	}
	separated := true
	t.Fitted(t.winner().X, func(_ int, observed, fitted float64) { separated = separated && math.Abs(observed-fitted) < 0.5 })
	if separated {
		t.note(stderr, "warning: the predictors separate the two labels, so larger coefficients always fit better, and their size means nothing; the kind hinge has a minimum")
	}
}
