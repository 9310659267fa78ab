// Package published is Konnov's conjugate subgradient method, step for step.
package published

import (
	"errors"
	"fmt"
	"math"

	"github.com/nonsmooth/nonsmooth/adapter"
)

// Sequences are csgm.Sequences, with no field left zero.
type Sequences struct {
	Theta    float64
	Mu       func(f0 float64) float64
	Alpha    func(s int) float64
	Beta     func(m int) float64
	Eta      func(l int, g0 float64) float64
	Distance func(t int, g0 float64) float64

	Tolerance   float64
	MaxRestarts int
}

// check tries the numbers and the first term of each sequence.
func (s Sequences) check() error {
	var err error
	switch {
	case !(0 < s.Theta && s.Theta < 1):
		err = invalid("Theta", s.Theta, "lie in (0, 1)")
	case !(0 < s.Tolerance && s.Tolerance < 1):
		err = invalid("Tolerance", s.Tolerance, "lie in (0, 1)")
	case s.MaxRestarts < 0:
		err = invalid("MaxRestarts", float64(s.MaxRestarts), "not be negative")
	}
	return errors.Join(err,
		checkTerm("Alpha", 0, s.Alpha(0), 1), checkTerm("Beta", 0, s.Beta(0), math.Inf(1)),
		checkThreshold("Eta", 0, s.Eta(0, 1)), checkThreshold("Distance", 0, s.Distance(0, 1)))
}

// checkTerm allows 0 after the first term, since a sequence may underflow.
func checkTerm(field string, index int, v, limit float64) error {
	if v < limit && (v > 0 || v == 0 && index > 0) {
		return nil
	}
	return invalid(fmt.Sprintf("%s(%d)", field, index), v, fmt.Sprintf("lie in (0, %v)", limit))
}

// checkThreshold also allows +Inf, which the paper uses for smooth functions.
func checkThreshold(field string, index int, v float64) error {
	if math.IsInf(v, 1) {
		return nil
	}
	return checkTerm(field, index, v, math.Inf(1))
}

func invalid(field string, v float64, rule string) error {
	return fmt.Errorf("%w: Sequences.%s = %v must %s", adapter.ErrSetting, field, v, rule)
}
