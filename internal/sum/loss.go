package sum

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/internal/matrix"
	"github.com/nonsmooth/nonsmooth/internal/vec"
)

// Loss is a convex function for each row.
type Loss struct {
	// Custom is the function, if it is not ready-made.
	Custom func(i int, z float64) (f, slope float64)
	// Kink is that of every row before its entry of Data is taken in. Role says how.
	Kink Kink
	Data []float64
	Role Role
	// Weights, if not nil, scale the rows.
	Weights []float64
}

// Role is what the Data of a loss stand for.
type Role int

// The roles.
const (
	Places    Role = iota // Of the kinks.
	Labels                // 1 or −1. The second turns the kink round.
	Counts                // Each lowers the least slope.
	Responses             // Each is a Scale.
	Priors
)

// Kink returns the ready-made loss of row i, times the weight of the term.
func (t *Term) Kink(i int) (k Kink) {
	t.setKink(&k, i)
	return k
}

// setKink is Kink in place, for a copy costs more than most losses do.
func (t *Term) setKink(k *Kink, i int) {
	l := &t.Loss
	*k = l.Kink
	if k.At = t.Place(i); l.Data != nil {
		switch v := l.Data[i]; l.Role {
		case Places:
		case Labels:
			if v < 0 {
				k.Lower, k.Upper = -k.Upper, -k.Lower
			}
		case Counts:
			k.Lower = -v
		case Responses:
			if k.Scale = v; v == 0 {
				*k = Kink{Lower: k.Upper, Upper: k.Upper}
			}
		case Priors:
			k.Prior = v
		}
	}
	k.Weigh(t.RowWeight(i))
}

// Place returns the At of the Kink of row i.
func (t *Term) Place(i int) float64 {
	switch l := &t.Loss; {
	case l.Data != nil && l.Role == Places:
		return l.Data[i]
	case l.Role == Labels:
		return l.Kink.At * l.Data[i]
	}
	return t.Loss.Kink.At
}

// RowWeight returns the weight of the term times that of row i.
func (t *Term) RowWeight(i int) float64 {
	if t.Loss.Weights == nil {
		return t.Weight
	}
	return t.Weight * t.Loss.Weights[i]
}

func (l *Loss) check(rows int) error {
	for _, data := range [][]float64{l.Data, l.Weights} {
		if data != nil && len(data) != rows {
			return fmt.Errorf("has %d values for %d rows, must have one for each", len(data), rows)
		}
	}
	return cmp.Or(l.checkData(), refuse(l.Weights, negative, "has the weight %v at index %d, must have none that is negative"), finite(l.Data), finite(l.Weights))
}

func (l *Loss) checkData() error {
	switch l.Role {
	case Labels:
		return refuse(l.Data, func(v float64) bool { return math.Abs(v) != 1 }, "has the label %v at index %d, must have labels of 1 and -1; for labels y of 0 and 1, pass 2y - 1")
	case Counts:
		return refuse(l.Data, negative, "has the count %v at index %d, must have none that is negative; leave out a row whose count is missing")
	case Responses:
		return refuse(l.Data, negative, "has the response %v at index %d, must have none that is negative; leave out a row whose response is missing")
	case Priors:
		return refuse(l.Data, func(v float64) bool { return v <= 0 }, "has b = %v at index %d, must have positive ones; to keep a row at 0, use a bound")
	case Places:
	}
	return nil
}

var errNoLoss = errors.New("has no loss, must have one from Absolute, Squared or another function of package terms, or Custom with a function")

func negative(v float64) bool { return v < 0 }

// refuse returns an error about the first bad value and its index, or nil.
func refuse(values []float64, bad func(float64) bool, format string) error {
	if i := slices.IndexFunc(values, bad); i >= 0 {
		return fmt.Errorf(format, values[i], i)
	}
	return nil
}

func finite(values []float64) error {
	if vec.InRange(values) {
		return nil
	}
	return refuse(values, func(v float64) bool { return !vec.Finite(v) }, "has the value %v at index %d, must have finite ones")
}

// AddSquares adds to dst the squared norm of each column of the term's rows, which a may have in
// other variables, with their weights.
func (t *Term) AddSquares(dst []float64, a *matrix.Matrix) {
	if t.Loss.Weights == nil {
		floats.AddScaled(dst, t.Weight*t.Weight, a.Squares())
	} else {
		a.AddSquares(dst, t.RowWeight)
	}
}
