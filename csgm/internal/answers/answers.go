// Package answers reads what a sum of terms has answered at each call of a run.
// optimize.Minimize passes on only the total, so the rest is fetched from the function.
package answers

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/sum"
)

const (
	// The value of a Problem may differ from that of the terms by this share of its
	// Magnitude, as when it is a copy that adds them in another order.
	sameValue = 1e-9
	// The records of a run hold at most this many numbers, which is half a gigabyte.
	recordEntries = 1 << 26
)

// Reader serves one run.
type Reader struct {
	Function *sum.Function
	// Latest is the answer that was read last, and Centre the one at the iterate.
	Latest, Centre *sum.Answer
	// Far is nil, or is set for the rows whose kinks are far beyond the rest of their data.
	// Restored is set if the latest answer has ended that.
	Far      []bool
	Restored bool

	oracleError            float64
	spare                  *sum.Answer
	latestCall, centreCall int
	lengths                map[int]int // Of the solutions of each block.

	// records has, for a model that sees only the total, the slopes of the rows at each
	// call or, if that is shorter, the point. It is nil for any other.
	records map[int][]float64
}

// New returns a reader of f.
func New(f *sum.Function, oracleError float64) *Reader {
	return &Reader{Function: f, oracleError: oracleError, lengths: map[int]int{}}
}

// Record has the reader keep what Explain needs, after the records of an earlier reader
// whose calls this run counts on from. That may be nil.
func (r *Reader) Record(earlier *Reader) {
	if r.records != nil {
		return
	}
	r.records = map[int][]float64{}
	if earlier != nil && earlier.Function == r.Function && earlier.records != nil {
		r.records = earlier.records
	}
	if r.Centre != nil {
		r.record(r.Centre, r.centreCall)
	}
}

// ReadyMade reports whether no term calls the user's code.
func (r *Reader) ReadyMade() bool { return r.Function.ReadyMade() }

// Size returns that of the losses at the Centre, if they are all ready-made and none is Far, or else 0.
func (r *Reader) Size() float64 {
	if !r.ReadyMade() || r.Far != nil {
		return 0
	}
	return math.Abs(r.Centre.F - r.Centre.Rest)
}

func (r *Reader) take(x []float64) (err error) {
	if r.Latest != r.Centre {
		r.spare = r.Latest
	}
	answer, err := r.Function.Take(x, r.spare)
	if err == nil {
		r.Latest, r.spare = answer, nil
	}
	return err
}

// Read makes the answer at p the latest, and checks that it is the one that the call gave. It
// returns the value, less the constant parts of the Far rows. If one of those has come near its
// kink, none is Far from then on, and it also returns the value of the Centre.
func (r *Reader) Read(p cut.Point, call int) (value float64, centre *float64, err error) {
	if err := r.take(p.X); err != nil {
		return 0, nil, err
	}
	if f := r.Latest.F; f != p.F && !(math.Abs(f-p.F) <= sameValue*p.Magnitude()+2*r.oracleError) {
		return 0, nil, fmt.Errorf("%w: the Problem gives %v at a point where Terms gives %v, must be the Problem of Terms", adapter.ErrSetting, p.F, f)
	}
	r.latestCall, r.Restored = call, false
	r.record(r.Latest, call)
	if err := r.checkSolutions(); err != nil {
		return 0, nil, err
	}
	if r.Centre == nil {
		r.Far = farRows(r.Function)
	}
	if r.Far == nil {
		return p.F, nil, nil
	}
	if value, stillFar := r.reduced(); stillFar {
		return value, nil, nil
	}
	if r.Far = nil; r.Centre != nil {
		centre, r.Restored = &r.Centre.F, true
	}
	return p.F, centre, nil
}

func (r *Reader) record(a *sum.Answer, call int) {
	record := a.Slopes
	if len(record) > len(a.X) {
		record = a.X
	}
	if r.records != nil && len(r.records) < recordEntries/max(1, len(record)) {
		r.records[call] = slices.Clone(record)
	}
}

// Move makes the latest answer that at the iterate.
func (r *Reader) Move() { r.spare, r.Centre, r.centreCall = r.Centre, r.Latest, r.latestCall }

// Outside returns the constraints that the blocks have given at x, where the sum is +Inf.
// Of those with one normal it keeps the tightest.
func (r *Reader) Outside(x []float64) (items []feasible.Item, err error) {
	if err := r.take(x); err != nil {
		return nil, err
	}
	for _, h := range r.Latest.Outside {
		item := feasible.Item{Values: h.Normal, Columns: h.Vars, Lower: math.Inf(-1), Upper: h.Limit, Name: h.Name}
		twin := slices.IndexFunc(items, func(it feasible.Item) bool {
			return slices.Equal(it.Values, h.Normal) && slices.Equal(it.Columns, h.Vars)
		})
		if twin < 0 {
			items = append(items, item)
		} else if h.Limit < items[twin].Upper {
			items[twin] = item
		}
	}
	return items, nil
}

// Explain completes what a model has said of a certificate. If that is in calls of the whole
// function, every term has the weights of the whole.
func (r *Reader) Explain(e *model.Explanation, c *model.Certificate) {
	defer r.explainSolutions(e, c)
	if r.records == nil || len(e.Calls) == 0 {
		return
	}
	e.Terms = model.SplitSlopes(r.Function, r.meanSlopes(e))
	for k, t := range r.Function.Terms() {
		for range t.Vars {
			e.Terms[k].Calls, e.Terms[k].Weights = append(e.Terms[k].Calls, e.Calls), append(e.Terms[k].Weights, e.Weights)
		}
	}
}

// meanSlopes returns those of the rows, or nil if a call has no record.
func (r *Reader) meanSlopes(e *model.Explanation) []float64 {
	rows := r.Function.Rows()
	mean, slopes, scratch := make([]float64, rows), make([]float64, rows), make([]float64, 2*rows)
	for k, call := range e.Calls {
		record, found := r.records[call]
		if !found {
			return nil
		}
		if len(record) < rows {
			for _, t := range r.Function.Terms() {
				if t.HasRows() && t.Losses(scratch, slopes[t.First:], scratch[rows:], record) != nil {
					return nil
				}
			}
			record = slopes
		}
		floats.AddScaled(mean, e.Weights[k], record)
	}
	return mean
}
