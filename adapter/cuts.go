package adapter

import (
	"cmp"
	"fmt"

	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter/internal/protocol"
	"github.com/nonsmooth/nonsmooth/adapter/internal/record"
)

var _ optimize.Recorder = (*Cuts)(nil)

// Cuts is an optimize.Recorder that keeps what [Cuts.Certify] needs: the best
// point, and the latest cuts f(z) ≥ f(y) + ⟨g(y), z − y⟩. It works under any
// method that evaluates gradients. The zero value is ready to use, and each run
// starts it afresh. It is not safe for concurrent use.
type Cuts struct {
	// MaxBytes limits the memory for points and subgradients, 16n bytes a pair.
	// Within it, the latest 2000 + 20n cuts are kept. The default is 256 MiB,
	// which holds them all up to n = 860. Certify needs about as much again.
	MaxBytes int
	// Next, if not nil, is passed every record.
	Next optimize.Recorder

	log    record.Log
	prover *prover // Set by the Converger of this run.
	err    error   // From the Converger, which has no way to return one.
}

// Init implements optimize.Recorder.
func (c *Cuts) Init() error {
	*c = Cuts{MaxBytes: c.MaxBytes, Next: c.Next}
	if c.Next != nil {
		return c.Next.Init()
	}
	return nil
}

// Record implements optimize.Recorder.
func (c *Cuts) Record(loc *optimize.Location, op optimize.Operation, stats *optimize.Stats) error {
	if n := len(loc.X); c.log.N == 0 && n > 0 {
		bytes := cmp.Or(c.MaxBytes, record.DefaultBytes)
		if least := record.LeastBytes(n); bytes < least {
			return fmt.Errorf("%w: Cuts.MaxBytes = %d must be at least %d for n = %d (0 stands for %d)", ErrSetting, c.MaxBytes, least, n, record.DefaultBytes)
		}
		c.log = record.New(n, bytes)
	}
	if c.log.Record(loc, op, stats); c.prover != nil && c.err == nil && c.prover.try() {
		protocol.RequestIteration(loc)
	}
	if c.err == nil && c.Next != nil {
		return c.Next.Record(loc, op, stats)
	}
	return c.err
}
