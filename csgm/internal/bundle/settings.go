package bundle

import (
	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/csgm/internal/stopping"
	"github.com/nonsmooth/nonsmooth/internal/cut"
)

// Settings are what a run is asked for, and its parts.
type Settings struct {
	Tolerance stopping.Tolerance
	Reuse     Reuse
	// Terms is nil for a function that is one oracle.
	Terms Terms
	// Pick returns the parts, once the set has its box.
	Pick func(*feasible.Set) (Parts, error)
}

// Parts are what a run works with.
type Parts struct {
	Model model.Model
	// Reserve, if not nil, makes a slower model that takes over if the first gets stuck.
	// With ReserveCalls, it also does so after that many calls.
	Reserve      func() model.Model
	ReserveCalls int
	Projectors   []feasible.NewProjector
}

// Terms is a function whose answers say more than their totals.
type Terms interface {
	// Read fetches the answer of a call, for the model to see. Move says that the iterate is now there.
	Read(p cut.Point, call int) error
	Move()
	// Outside returns the constraints that explain why the value at x is +Inf, if any do.
	Outside(x []float64) ([]feasible.Item, error)
	// Explain completes what the model has said.
	Explain(e *model.Explanation)
	// ReadyMade reports whether no subgradient is the user's work.
	ReadyMade() bool
}

// oneOracle is the Terms of a function that has none.
type oneOracle struct{}

func (oneOracle) Read(cut.Point, int) error                  { return nil }
func (oneOracle) Move()                                      {}
func (oneOracle) Outside([]float64) ([]feasible.Item, error) { return nil, nil }
func (oneOracle) Explain(*model.Explanation)                 {}
func (oneOracle) ReadyMade() bool                            { return false }
