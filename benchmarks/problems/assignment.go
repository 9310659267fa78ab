package problems

import (
	"cmp"
	"slices"

	"github.com/nonsmooth/nonsmooth/benchmarks/internal/formats"
)

type assignment formats.Assignment

// offer is a job on which an agent would gain.
type offer struct {
	job   int
	ratio float64 // Reduced cost for a unit of weight.
}

// dual relaxes "each job once", which leaves a continuous knapsack an agent.
func (a *assignment) dual() Problem {
	fresh := func() *[]offer {
		offers := make([]offer, a.Jobs)
		return &offers
	}
	oracle := func(offers *[]offer, grad, u []float64) (f float64) {
		for j, v := range u {
			f -= v
			grad[j] = -1
		}
		a.knapsacks(offers, u, func(agent, job int, share float64) {
			f -= share * (a.Cost[agent*a.Jobs+job] - u[job])
			grad[job] += share
		})
		return f
	}
	return dual(a.Jobs, withScratch(fresh, oracle), func(u []float64, add func(Part, float64)) {
		a.knapsacks(fresh(), u, func(agent, job int, share float64) { add(Part{"agent-job", [2]int{agent + 1, job + 1}}, share) })
	})
}

func (a *assignment) knapsacks(offers *[]offer, u []float64, take func(agent, job int, share float64)) {
	for i, room := range a.Capacity {
		cost, weight := a.Cost[i*a.Jobs:][:a.Jobs], a.Weight[i*a.Jobs:][:a.Jobs]
		list := (*offers)[:0]
		for j, c := range cost {
			if c < u[j] {
				list = append(list, offer{job: j, ratio: (c - u[j]) / weight[j]})
			}
		}
		slices.SortFunc(list, func(p, q offer) int { return cmp.Compare(p.ratio, q.ratio) })
		for _, o := range list {
			share := 1.0
			if weight[o.job] > room {
				share = room / weight[o.job]
			}
			take(i, o.job, share)
			if room -= weight[o.job]; share < 1 {
				break
			}
		}
	}
}
