package terms

import (
	"fmt"
	"math"

	"github.com/nonsmooth/nonsmooth/internal/sum"
)

// Loss is a convex function of z = aᵢ·x for each row of [Rows]. Where a loss takes b, it
// has an entry for each row, and nil is all zeros.
type Loss struct {
	loss sum.Loss
	err  error
}

// Absolute is |bᵢ − z|.
func Absolute(b []float64) Loss {
	return Loss{loss: sum.Loss{At: b, Kink: sum.Kink{Lower: -1, Upper: 1}}}
}

// Quantile is max(level·r, (level − 1)·r) for r = bᵢ − z, with a level in [0, 1].
func Quantile(b []float64, level float64) Loss {
	if !(0 <= level && level <= 1) {
		return Loss{err: fmt.Errorf("has the level %v, must have one in [0, 1]", level)}
	}
	return Loss{loss: sum.Loss{At: b, Kink: sum.Kink{Lower: -level, Upper: 1 - level}}}
}

// Hinge is max(0, 1 − labels[i]·z), for labels of 1 and −1.
func Hinge(labels []float64) Loss {
	if labels == nil {
		labels = []float64{}
	}
	return Loss{loss: sum.Loss{At: labels, Labelled: true, Kink: sum.Kink{Lower: -1}}}
}

// Squared is ½(bᵢ − z)².
func Squared(b []float64) Loss { return Huber(b, math.Inf(1)) }

// Huber is ½r² for r = bᵢ − z up to the width, and width·(|r| − ½width) beyond it.
func Huber(b []float64, width float64) Loss {
	if !(width > 0) {
		return Loss{err: fmt.Errorf("has the width %v, must have a positive one", width)}
	}
	return Loss{loss: sum.Loss{At: b, Kink: sum.Kink{Lower: -width, Upper: width, Softness: 1}}}
}

// Custom is any convex function, given by its value and a slope for row i. It is called
// for one row at a time. The other losses are faster, since csgm need not learn them.
func Custom(loss func(i int, z float64) (f, slope float64)) Loss {
	return Loss{loss: sum.Loss{Custom: loss}}
}
