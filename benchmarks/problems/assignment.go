package problems

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/benchmarks/internal/formats"
	"github.com/nonsmooth/nonsmooth/csgm"
)

type assignment formats.Assignment

// offer is a job on which an agent would gain.
type offer struct {
	job   int
	ratio float64 // Reduced cost for a unit of weight.
}

// dual relaxes "each job once", which leaves a continuous knapsack an agent.
func (a *assignment) dual() Problem {
	offers := make([][]offer, len(a.Capacity))
	gain := func(_ context.Context, agent int, grad, u []float64) (f float64, _ error) {
		a.knapsack(&offers[agent], agent, u, func(job int, share float64) {
			f += share * (u[job] - a.Cost[agent*a.Jobs+job])
			grad[job] = share
		})
		return f, nil
	}
	p := ofTerms(a.Jobs, terms.Blocks(make([][]int, len(a.Capacity)), gain), terms.Linear(constant(a.Jobs, -1)))
	p.Maximize, p.Primal, p.PrimalOfTerms, p.Violation = true, a.primal, a.primalOfTerms, a.violation
	return p
}

// knapsack fills an agent with the jobs that gain most for their weight. It sorts them in offers.
func (a *assignment) knapsack(offers *[]offer, agent int, u []float64, take func(job int, share float64)) {
	cost, weight, room := a.Cost[agent*a.Jobs:][:a.Jobs], a.Weight[agent*a.Jobs:][:a.Jobs], a.Capacity[agent]
	list := (*offers)[:0]
	for j, c := range cost {
		if c < u[j] {
			list = append(list, offer{job: j, ratio: (c - u[j]) / weight[j]})
		}
	}
	*offers = list
	slices.SortFunc(list, func(p, q offer) int { return cmp.Compare(p.ratio, q.ratio) })
	for _, o := range list {
		if weight[o.job] > room {
			take(o.job, room/weight[o.job])
			return
		}
		take(o.job, 1)
		room -= weight[o.job]
	}
}

func agentJob(agent, job int) Part { return Part{"agent-job", [2]int{agent + 1, job + 1}} }

func (a *assignment) primal(u []float64, add func(Part, float64)) {
	var offers []offer
	for agent := range a.Capacity {
		a.knapsack(&offers, agent, u, func(job int, share float64) { add(agentJob(agent, job), share) })
	}
}

// primalOfTerms mixes the knapsacks of each agent by that agent's own weights.
func (a *assignment) primalOfTerms(proof []csgm.TermProof, replay func(func(int, []float64)), add func(Part, float64)) {
	var offers []offer
	replay(func(call int, u []float64) {
		for agent, calls := range proof[0].Calls {
			if k := slices.Index(calls, call); k >= 0 {
				weight := proof[0].Weights[agent][k]
				a.knapsack(&offers, agent, u, func(job int, share float64) { add(agentJob(agent, job), weight*share) })
			}
		}
	})
}

func (a *assignment) violation(amounts map[Part]float64) (string, float64) {
	return worst("job %d is done once", a.Jobs, func(job int) float64 {
		done := 0.0
		for agent := range a.Capacity {
			done += amounts[agentJob(agent, job)]
		}
		return math.Abs(done - 1)
	})
}
