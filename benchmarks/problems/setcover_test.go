package problems

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/optimize"

	"github.com/nonsmooth/nonsmooth/adapter"
	"github.com/nonsmooth/nonsmooth/csgm"
)

func TestCertificateRecoversAnOptimalCover(t *testing.T) {
	folder := os.Getenv("NONSMOOTH_DATA")
	if folder == "" {
		t.Skip("NONSMOOTH_DATA is not set")
	}
	for name, optimum := range map[string]float64{"scp41": 429, "scp51": 251.225, "scp61": 133.13960114} {
		text, err := os.ReadFile(filepath.Join(folder, "scp", name+".txt"))
		require.NoError(t, err)
		c, err := parseSetCover(&scanner{rest: string(text)})
		require.NoError(t, err)
		p, cuts := c.dual(), &adapter.Cuts{}
		result, err := optimize.Minimize(adapter.Problem(p.Oracle), p.Start, &optimize.Settings{Recorder: cuts}, &csgm.Method{Options: adapter.Options{Lower: p.Lower}})
		require.NoError(t, err)
		cert, err := cuts.Certify(2*floats.Norm(result.X, 2), p.Lower, nil)
		require.NoError(t, err)

		cost, coverage := 0.0, make([]float64, c.rows)
		for k, u := range cert.Points {
			for j, rows := range c.covers {
				if c.reducedCost(j, u) >= 0 {
					continue
				}
				cost += cert.Weights[k] * c.cost[j]
				for _, i := range rows {
					coverage[i] += cert.Weights[k]
				}
			}
		}
		t.Logf("%s: worst row short by %.1e, cost off by %.1e", name, 1-floats.Min(coverage), cost/optimum-1)
		assert.Greater(t, floats.Min(coverage), 1-1e-6, name)
		assert.InEpsilon(t, optimum, cost, 1e-6, name)
	}
}
