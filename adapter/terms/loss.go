package terms

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/internal/sum"
)

// Loss is a convex function of z = aᵢ·x for each row of [Rows]. Where a loss takes b, it
// has an entry for each row, and nil is all zeros unless it says otherwise.
type Loss struct {
	loss sum.Loss
	err  error
}

// Absolute is |bᵢ − z|.
func Absolute(b []float64) Loss {
	return Loss{loss: sum.Loss{Data: b, Kink: sum.Kink{Lower: -1, Upper: 1}}}
}

// Quantile is max(level·r, (level − 1)·r) for r = bᵢ − z, with a level in [0, 1].
func Quantile(b []float64, level float64) Loss {
	if !(0 <= level && level <= 1) {
		return Loss{err: fmt.Errorf("has the level %v, must have one in [0, 1]", level)}
	}
	return Loss{loss: sum.Loss{Data: b, Kink: sum.Kink{Lower: -level, Upper: 1 - level}}}
}

// Excess is max(0, z − bᵢ).
func Excess(b []float64) Loss { return Quantile(b, 0) }

// Hinge is max(0, 1 − labels[i]·z), for labels of 1 and −1.
func Hinge(labels []float64) Loss { return needing(labels, sum.Labels, sum.Kink{At: 1, Lower: -1}) }

// SquaredHinge is max(0, 1 − labels[i]·z)², for labels of 1 and −1.
func SquaredHinge(labels []float64) Loss {
	return needing(labels, sum.Labels, sum.Kink{At: 1, Lower: math.Inf(-1), Softness: 0.5})
}

// Logistic is log(1 + exp(−labels[i]·z)), for labels of 1 and −1.
func Logistic(labels []float64) Loss {
	return needing(labels, sum.Labels, sum.Kink{Curve: sum.Logistic, Lower: -1})
}

// Poisson is exp(z) − counts[i]·z, for counts that are not negative. With nil it is exp(z).
func Poisson(counts []float64) Loss {
	return Loss{loss: sum.Loss{Data: counts, Role: sum.Counts, Kink: sum.Kink{Curve: sum.Exponential, Upper: math.Inf(1), Scale: 1}}}
}

// Gamma is z + y[i]·exp(−z), for responses that are not negative.
func Gamma(y []float64) Loss {
	return needing(y, sum.Responses, sum.Kink{Curve: sum.Exponential, Lower: math.Inf(-1), Upper: 1})
}

// NegativeLog is −log z, and +Inf unless z > 0.
func NegativeLog() Loss {
	return Loss{loss: sum.Loss{Kink: sum.Kink{Curve: sum.NegativeLog, Lower: math.Inf(-1), Scale: 1}}}
}

// Entropy is z·log(z/bᵢ), and +Inf unless z ≥ 0. Each bᵢ is positive, and nil is all ones.
func Entropy(b []float64) Loss {
	kink := sum.Kink{Curve: sum.Entropy, Lower: math.Inf(-1), Upper: math.Inf(1), Scale: 1, Prior: 1}
	return Loss{loss: sum.Loss{Data: b, Role: sum.Priors, Kink: kink}}
}

// needing returns a loss for which nil data are a mistake.
func needing(data []float64, role sum.Role, kink sum.Kink) Loss {
	if data == nil {
		data = []float64{}
	}
	return Loss{loss: sum.Loss{Data: data, Role: role, Kink: kink}}
}

// Squared is ½(bᵢ − z)².
func Squared(b []float64) Loss { return Huber(b, math.Inf(1)) }

// Huber is ½r² for r = bᵢ − z up to the width, and width·(|r| − ½width) beyond it.
func Huber(b []float64, width float64) Loss {
	if !(width > 0) {
		return Loss{err: fmt.Errorf("has the width %v, must have a positive one", width)}
	}
	return Loss{loss: sum.Loss{Data: b, Kink: sum.Kink{Lower: -width, Upper: width, Softness: 1}}}
}

// Custom is any convex function, given by its value and a slope for row i. It is called
// for one row at a time. The other losses are faster, since csgm need not learn them.
func Custom(loss func(i int, z float64) (f, slope float64)) Loss {
	return Loss{loss: sum.Loss{Custom: loss}}
}

// Weighted returns the loss with row i multiplied by weights[i], which must not be
// negative. A weight of 0 leaves the row out, and nil is all ones.
func (l Loss) Weighted(weights []float64) Loss {
	switch earlier := l.loss.Weights; {
	case weights == nil:
	case earlier == nil:
		l.loss.Weights = weights
	case len(earlier) != len(weights):
		l.err = cmp.Or(l.err, fmt.Errorf("has %d weights and then %d, must have one for each row", len(earlier), len(weights)))
	case slices.ContainsFunc(earlier, func(w float64) bool { return w < 0 }): // Sum reports that one.
	default:
		l.loss.Weights = floats.MulTo(make([]float64, len(weights)), earlier, weights)
	}
	return l
}
