package remote_test

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/nonsmooth/nonsmooth/adapter/remote"
	"github.com/nonsmooth/nonsmooth/adapter/terms"
)

// BenchmarkWorkers gives the share of the ideal speed for blocks that sleep 20 ms and,
// with blocks that take no time, the cost of one. Server and workers share this machine.
func BenchmarkWorkers(b *testing.B) {
	for _, c := range []struct {
		workers, blocks, n int
		sleep              time.Duration
	}{
		{8, 8, 100, 20 * time.Millisecond}, {8, 64, 100, 20 * time.Millisecond}, {64, 64, 100, 20 * time.Millisecond}, {64, 512, 100, 20 * time.Millisecond},
		{8, 1000, 100, 0}, {8, 1000, 10_000, 0},
	} {
		b.Run(fmt.Sprintf("workers=%d/blocks=%d/n=%d/sleep=%v", c.workers, c.blocks, c.n, c.sleep), func(b *testing.B) {
			s := startServer(b)
			for range c.workers {
				serve(b, s, func(context.Context, int, []float64, []float64) (float64, error) {
					time.Sleep(c.sleep)
					return 1, nil
				})
			}
			p, x := terms.Sum(c.n, remote.Blocks(connect(b, s), "test", make([][]int, c.blocks))).Problem(), make([]float64, c.n)
			for b.Loop() {
				require.Equal(b, float64(c.blocks), p.Func(x))
			}
			each := b.Elapsed().Seconds() / float64(b.N*c.blocks)
			if c.sleep > 0 {
				b.ReportMetric(100*c.sleep.Seconds()/float64(c.workers)/each, "%ideal")
			} else {
				b.ReportMetric(1e6*each, "µs/block")
			}
		})
	}
}

// BenchmarkPlacement gives the share of the ideal speed on four workers, after three calls.
func BenchmarkPlacement(b *testing.B) {
	const unit = 20 * time.Millisecond
	for _, c := range []struct {
		name                      string
		blocks                    int
		lastBlock, slowest, ideal time.Duration
	}{{"long-block-last", 25, 8, 1, 8}, {"slow-worker", 12, 1, 20, 4}} {
		b.Run("case="+c.name, func(b *testing.B) {
			s := startServer(b)
			for _, factor := range []time.Duration{c.slowest, 1, 1, 1} {
				serve(b, s, func(ctx context.Context, k int, _, _ []float64) (float64, error) {
					return 1, sleep(ctx, factor*unit*max(1, c.lastBlock*time.Duration((k+1)/c.blocks)))
				})
			}
			p := terms.Sum(1, remote.Blocks(connect(b, s), "test", make([][]int, c.blocks))).Problem()
			for range 3 {
				p.Func([]float64{0})
			}
			for b.Loop() {
				require.Equal(b, float64(c.blocks), p.Func([]float64{0}))
			}
			b.ReportMetric(100*float64(b.N)*float64(c.ideal*unit)/float64(b.Elapsed()), "%ideal")
		})
	}
}
