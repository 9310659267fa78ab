package adapter_test

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
)

// Geometric steps against the subgradient, a tenth less far each time.
type Geometric struct{ adapter.Options }

func (m *Geometric) Run(operation chan<- optimize.Task, result <-chan optimize.Task, tasks []optimize.Task) {
	m.Drive(&geometricRule{length: 1}, operation, result, tasks)
}

type geometricRule struct {
	state  *adapter.State
	length float64
}

func (*geometricRule) Init(int) error { return nil }

func (r *geometricRule) Start(s *adapter.State) { r.state = s }

func (r *geometricRule) Propose(y []float64) {
	x := r.state.Current
	floats.AddScaledTo(y, x.X, -r.length/floats.Norm(x.Grad, 2), x.Grad)
}

func (r *geometricRule) Tell(adapter.Trial) adapter.Outcome {
	if r.length *= 0.9; r.length < 1e-12 {
		return adapter.Outcome{Kind: adapter.NonDescent, Stop: adapter.Stalled}
	}
	return adapter.Outcome{Kind: adapter.NonDescent}
}

// A complete optimize.Method, with bounds, from a step rule.
func ExampleRule() {
	problem := adapter.Problem(func(grad, x []float64) float64 {
		grad[0], grad[1] = math.Copysign(1, x[0]-1), math.Copysign(2, x[1]+3)
		return math.Abs(x[0]-1) + 2*math.Abs(x[1]+3)
	})
	method := &Geometric{}
	method.Lower = []float64{-2, -2}
	result, err := optimize.Minimize(problem, []float64{0, 0}, nil, method)
	fmt.Printf("%.4f %v %v\n", result.X, result.Status, err)
	// Output: [1.0000 -2.0000] Stalled <nil>
}
