package bundle

import (
	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/csgm/internal/stopping"
	"github.com/nonsmooth/nonsmooth/internal/cut"
	"github.com/nonsmooth/nonsmooth/internal/sum"
)

// Settings are what a run is asked for, and its parts.
type Settings struct {
	Tolerance stopping.Tolerance
	Reuse     Reuse
	// Terms is nil for a function that is one oracle.
	Terms Terms
	// Function is that of the Terms, or nil.
	Function *sum.Function
	// Pick returns the parts, once the set has its box.
	Pick func(*feasible.Set) (Parts, error)
}

// Parts are what a run works with.
type Parts struct {
	// Model is the first. The others take over in turn, each from the point that the last has
	// reached, when that is stuck or has spent its share.
	Model      Candidate
	Others     []func() Candidate
	Projectors []feasible.NewProjector
}

// Candidate is a model, or nil if it turns out not to suit, with its share of a run.
type Candidate struct {
	model.Model
	// Work and Calls are the most that it may spend once f has shown itself Curved, or 0.
	Work  float64
	Calls int
}

// Terms is a function whose answers say more than their totals.
type Terms interface {
	// Read fetches the answer of a call, for the model to see. It returns the value there, less
	// a constant that would leave no digits for the rest. If it has had to give that up, it
	// also returns the iterate's value anew. Move says that the iterate is now there.
	Read(p cut.Point, call int) (value float64, centre *float64, err error)
	Move()
	// Outside returns the constraints that explain why the value at x is +Inf, if any do.
	Outside(x []float64) ([]feasible.Item, error)
	// Explain completes what the model has said.
	Explain(e *model.Explanation, c *model.Certificate)
	// Size returns that of the losses at the iterate, if they are all ready-made, or else 0.
	Size() float64
	// ReadyMade reports whether no subgradient is the user's work.
	ReadyMade() bool
}

// oneOracle is the Terms of a function that has none.
type oneOracle struct{}

func (oneOracle) Read(p cut.Point, _ int) (float64, *float64, error) { return p.F, nil, nil }
func (oneOracle) Size() float64                                      { return 0 }
func (oneOracle) Move()                                              {}
func (oneOracle) Outside([]float64) ([]feasible.Item, error)         { return nil, nil }
func (oneOracle) Explain(*model.Explanation, *model.Certificate)     {}
func (oneOracle) ReadyMade() bool                                    { return false }
