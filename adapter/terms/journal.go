package terms

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/nonsmooth/nonsmooth/adapter/internal/journal"
	"github.com/nonsmooth/nonsmooth/internal/sum"
)

// Journal is a file of the answers that blocks have given. A run repeats bit for bit, so one that
// is started again with its journal replays those, and calls the blocks only from where it was stopped.
type Journal struct {
	path    string
	file    *journal.File
	oracles atomic.Int32
}

// OpenJournal opens the journal at path, or creates it. The version is your name for the data and
// the code behind the blocks, such as a hash: change it whenever they would answer differently.
//
// It refuses a journal of another version, one that another run has open, and any other file, and
// leaves them as they are. An answer that was cut short or is damaged is dropped, and computed again.
func OpenJournal(path, version string) (*Journal, error) {
	file, err := journal.Open(path, version)
	if err != nil {
		return nil, fmt.Errorf("nonsmooth: cannot use %s as a journal: %w", path, err)
	}
	return &Journal{path: path, file: file}, nil
}

// Record returns an oracle that answers from the journal where it can, and otherwise calls the
// given one and writes down its answer, with its solution or its [Outside]. Other errors are not
// written down. A failure to write ends the run.
//
// One journal can record several oracles. It tells them apart by the order of these calls.
func (j *Journal) Record(oracle Oracle) Oracle {
	if oracle == nil {
		return nil
	}
	number := int(j.oracles.Add(1)) - 1
	return func(ctx context.Context, k int, grad, x []float64) (float64, error) {
		key, call := journal.KeyOf(number, k, x), sum.CallOf(ctx)
		if call.Context == ctx { // It is called outside a sum, and must still see the solution.
			ctx = call
		}
		switch a, found, err := j.file.Find(key); {
		case err != nil:
			return 0, fmt.Errorf("reading the journal %s: %w", j.path, err)
		case found && a.Outside:
			return 0, &Outside{Normal: a.Vector, Limit: a.Value}
		case found:
			copy(grad, a.Vector)
			call.Solution = a.Solution
			return a.Value, nil
		}
		f, err := oracle(ctx, k, grad, x)
		a := journal.Answer{Value: f, Vector: grad, Solution: call.Solution}
		if outside := (*Outside)(nil); errors.As(err, &outside) && outside != nil {
			a = journal.Answer{Outside: true, Value: outside.Limit, Vector: outside.Normal}
		}
		if err != nil && !a.Outside || ctx.Err() != nil { // A block that was cancelled may have given its best so far.
			return f, err
		}
		if err := j.file.Add(key, a); err != nil {
			return 0, fmt.Errorf("writing the journal %s: %w", j.path, err)
		}
		return f, err
	}
}

// Close closes the file. Its oracles fail from then on.
func (j *Journal) Close() error { return j.file.Close() }
