package bundle

import (
	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/internal/cut"
)

// archive keeps the latest cuts as they came. No step reads it. A small store
// finds a minimum but cannot prove it, for that takes up to n + 1 cuts.
type archive struct {
	room    int
	slopes  [][]float64 // A ring, of which the first count are in use.
	records []record
	count   int
	next    int
}

// record is a cut without its slope.
type record struct {
	intercept, terms float64
	call             int
}

func (a *archive) add(y cut.Point, call int) {
	if a.room == 0 {
		return
	}
	if a.next == len(a.slopes) {
		a.slopes, a.records = append(a.slopes, make([]float64, len(y.Grad))), append(a.records, record{})
	}
	copy(a.slopes[a.next], y.Grad)
	a.records[a.next] = record{intercept: y.F - floats.Dot(y.Grad, y.X), terms: y.Magnitude(), call: call}
	a.count, a.next = max(a.count, a.next+1), (a.next+1)%a.room
}

func (a *archive) clear() { a.count, a.next = 0, 0 }
