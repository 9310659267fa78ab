package stopping

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/internal/cut"
)

// Judge keeps the certificates of a run, and says what they prove. It trusts no model:
// it reads only their sums of raw slopes.
type Judge struct {
	// Latest is the certificate that is judged. Models write it when they are asked to.
	Latest model.Certificate

	scales
	record   model.Certificate // The best from before a cycle restart,
	recordAt cut.Point         // and the point that it is about.
}

// NewJudge returns the judge of a run over the set.
func NewJudge(set *feasible.Set) Judge { return Judge{scales: scales{set: set}} }

// Region returns where the latest certificate must show the gap. It is valid until
// another method is called.
func (j *Judge) Region(x []float64, g Goal, gap float64) cut.Region {
	return j.region(x, &j.Latest, g, gap)
}

// Units returns units for the metric in which the slopes of the latest certificate are
// of like size, or nil if the ones in use will do.
func (j *Judge) Units(x []float64, g Goal, inUse []float64) []float64 {
	if j.Latest.Basis != nil {
		return nil
	}
	return j.units(x, j.Latest.Doubt, g, inUse)
}

// Holds reports whether the latest certificate is a proof. It must show the gap in its
// region if rounding is kind, the limit if rounding is as usual, and the limit in a
// part of the region whatever rounding does.
func (j *Judge) Holds(x cut.Point, g Goal, gap float64) bool {
	return j.Latest.Error <= gap && j.Share(&j.Latest, x, g, gap) <= 1
}

// Share returns how far any certificate is from such a proof, as a factor.
func (j *Judge) Share(c *model.Certificate, x cut.Point, g Goal, gap float64) float64 {
	if len(c.Portions) == 0 {
		return math.Inf(1)
	}
	r, gapIn := j.region(x.X, c, g, gap), c.Gap
	if c.Basis != nil { // The region is in its variables too.
		gapIn = c.Sum.Gap
	}
	share := max(gapIn(r, cut.Best)/gap, c.Owed/max(g.Limit, Tolerance{}.Promised(x.F)))
	if !(share <= 1) {
		return share
	}
	share = max(share, gapIn(r, cut.Likely)/g.Limit)
	r.Radius *= cut.Likely
	return max(share, gapIn(r, cut.Worst)/g.Limit)
}

// Shelve keeps the better of the latest certificate and the record as the record.
func (j *Judge) Shelve(x cut.Point, radius float64) {
	if len(j.record.Portions) > 0 {
		j.record.Move(j.recordAt, x)
		j.record.Error = math.Abs(j.record.Error)
	}
	if ball := j.set.Ball(x.X, radius); j.Latest.Gap(ball, cut.Worst) <= j.record.Gap(ball, cut.Worst) {
		j.Latest, j.record = j.record, j.Latest
	}
	j.recordAt.X, j.recordAt.F = append(j.recordAt.X[:0], x.X...), x.F
}

// Recall makes the better of the two the latest.
func (j *Judge) Recall(x cut.Point, radius float64) {
	j.Shelve(x, radius)
	j.Latest, j.record = j.record, j.Latest
}

// DropRecord is for a record whose cuts have turned out to be of another function.
func (j *Judge) DropRecord() { j.record.Portions = nil }

// Refer moves the latest certificate from one point to another, such as a lower one
// that a check has found. A cut above f by more than the oracle's error counts as below.
func (j *Judge) Refer(from, to cut.Point, t Tolerance) {
	if len(j.Latest.Portions) > 0 {
		j.Latest.Move(from, to)
		j.Latest.Error = cut.ErrorOf(j.Latest.Error, t.OracleError)
	}
}

// Ball returns a radius, at most the one given, within which the latest certificate
// shows the limit whatever rounding does, and the gap that it shows there. If even the
// ball within its region fails, so does the gap.
func (j *Judge) Ball(x []float64, g Goal, radius, limit float64) (within, gap float64) {
	least := g.Radius * cut.Likely
	if j.Latest.Basis != nil { // Its region is a thin slab in x.
		least = 1 / cut.Runaway
	} else if scale := j.Region(x, g, g.Target).Scale; scale != nil {
		least *= floats.Min(scale)
	}
	for {
		gap = j.Latest.Gap(j.set.Ball(x, radius), cut.Worst)
		if gap <= limit || radius <= least {
			return radius, gap
		}
		radius = max(least, radius/2)
	}
}
