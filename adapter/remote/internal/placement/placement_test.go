package placement

import (
	"cmp"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

// makespan plays one call of blocks with these costs on workers with these factors, in made-up time.
func makespan(blocks []Block, workers []*Worker, costs, factors []float64) (end time.Duration) {
	free, queue := make([]time.Duration, len(workers)), make([]*Block, len(blocks))
	index := map[*Block]int{}
	for k := range blocks {
		queue[k], index[&blocks[k]] = &blocks[k], k
	}
	slices.SortStableFunc(queue, func(a, b *Block) int { return cmp.Compare(b.Cost(), a.Cost()) })
	var records []func()
	for now := time.Duration(0); len(queue) > 0; now += 10 * time.Millisecond {
		for i, w := range workers {
			others := func(yield func(Other) bool) {
				for o := range workers {
					if o != i && !yield(Other{workers[o], max(0, free[o]-now)}) {
						return
					}
				}
			}
			k := Pick(w, slices.All(queue), others, func(o *Worker) bool { return free[o.ID] <= now })
			if free[i] <= now && k >= 0 {
				b, took := queue[k], time.Duration(costs[index[queue[k]]]*factors[i]*float64(100*time.Millisecond))
				free[i], queue, records = now+took, slices.Delete(queue, k, k+1), append(records, func() { b.Record(w, took) })
			}
		}
	}
	for _, record := range records {
		record()
	}
	Review(blocks, slices.Values(workers))
	return slices.Max(free)
}

func TestCallsComeNearTheIdeal(t *testing.T) {
	ones := func(count int) []float64 { return slices.Repeat([]float64{1}, count) }
	for name, c := range map[string]struct {
		costs, factors []float64
		ideal          float64
	}{
		"a long block comes last": {append(ones(24), 8), ones(4), 8},
		"a slow worker":           {ones(12), []float64{20, 1, 1, 1}, 4},
		"a slow worker, one each": {ones(4), []float64{1, 1, 20, 1}, 2},
		"half as fast":            {ones(28), []float64{2, 1, 1, 1}, 8},
		"all are slow but one":    {ones(6), []float64{20, 20, 1}, 6},
	} {
		blocks, workers := make([]Block, len(c.costs)), make([]*Worker, len(c.factors))
		for i := range workers {
			workers[i] = &Worker{ID: uint64(i)}
		}
		for call := range 12 {
			if took := makespan(blocks, workers, c.costs, c.factors); call >= 4 {
				assert.LessOrEqual(t, took.Seconds(), 0.1*c.ideal/0.85, "%s, call %d", name, call)
			}
		}
	}
}
