package problems

import (
	"cmp"
	"math"
	"slices"
)

// assignment gives each job to one agent, within the agents' capacities.
type assignment struct {
	jobs         int
	cost, weight []float64 // Agent by agent.
	capacity     []float64
}

// offer is a job on which an agent would gain.
type offer struct {
	job   int
	ratio float64 // Reduced cost for a unit of weight.
}

// dual relaxes "each job once", which leaves a continuous knapsack an agent.
func (a *assignment) dual(offers *[]offer, grad, u []float64) (f float64) {
	for j, v := range u {
		f -= v
		grad[j] = -1
	}
	for i, room := range a.capacity {
		cost, weight := a.cost[i*a.jobs:][:a.jobs], a.weight[i*a.jobs:][:a.jobs]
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
			f -= share * (cost[o.job] - u[o.job])
			grad[o.job] += share
			if room -= weight[o.job]; share < 1 {
				break
			}
		}
	}
	return f
}

// readAssignment reads OR-Library's format: the numbers of agents and jobs,
// then the costs, the weights and the capacities.
func readAssignment(in *scanner) (Problem, error) {
	agents := in.integer("the number of agents", 1, maxCount)
	jobs := in.integer("the number of jobs", 1, maxCount)
	if pairs := int64(agents) * int64(jobs); pairs > maxCount {
		in.fail("%d agents × %d jobs is above the limit of %d pairs", agents, jobs, maxCount)
	}
	if !in.expect(2*agents*jobs + agents) {
		return Problem{}, in.err
	}
	a := &assignment{jobs: jobs, cost: in.numbers("a cost", agents*jobs)}
	a.weight = in.amounts("a weight", agents*jobs)
	a.capacity = in.amounts("a capacity", agents)
	if err := in.finish(); err != nil {
		return Problem{}, err
	}
	fresh := func() *[]offer {
		offers := make([]offer, jobs)
		return &offers
	}
	return Problem{Oracle: withScratch(fresh, a.dual), Start: make([]float64, jobs), Optimum: math.NaN(), Maximize: true}, nil
}
