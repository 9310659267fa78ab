package problems

import (
	"cmp"
	"slices"

	"github.com/nonsmooth/nonsmooth/benchmarks/internal/formats"
)

// medians asks for the count points that are nearest, in sum, to all points.
type medians struct {
	count  int
	nearby [][]site // For each point, all points by their distance from it.
}

// site is a point with a cost.
type site struct {
	point int
	cost  float64
}

func byCost(a, b site) int {
	if a.cost != b.cost {
		return cmp.Compare(a.cost, b.cost)
	}
	return a.point - b.point
}

// medianDual relaxes "each point is served once": max over u of Σuᵢ and the count
// least of the sums Σᵢ min(0, distanceᵢⱼ − uᵢ).
func medianDual(points *formats.Points, count int) Problem {
	n, m := points.N, &medians{count: count}
	fresh := func() *[]site {
		sites := make([]site, n)
		return &sites
	}
	buffer := make([]float64, n)
	for i := range n {
		list := *fresh()
		for j, d := range points.Row(i, buffer) {
			list[j] = site{j, d}
		}
		slices.SortFunc(list, byCost)
		m.nearby = append(m.nearby, list)
	}
	return dual(n, withScratch(fresh, m.dual), func(u []float64, add func(Part, float64)) {
		for _, s := range m.open(*fresh(), u) {
			add(Part{"median", [2]int{s.point + 1}}, 1)
		}
	})
}

// open returns the sites that save most, in the memory of sites.
func (m *medians) open(sites []site, u []float64) []site {
	for j := range sites {
		sites[j] = site{point: j}
	}
	for i, list := range m.nearby {
		for k := 0; k < len(list) && list[k].cost < u[i]; k++ {
			sites[list[k].point].cost += list[k].cost - u[i]
		}
	}
	slices.SortFunc(sites, byCost)
	return sites[:m.count]
}

func (m *medians) dual(scratch *[]site, grad, u []float64) (f float64) {
	for i, v := range u {
		grad[i], f = -1, f-v
	}
	farthest := slices.Max(u)
	for _, s := range m.open(*scratch, u) {
		f -= s.cost
		for _, served := range m.nearby[s.point] {
			if !(served.cost < farthest) {
				break
			}
			if served.cost < u[served.point] {
				grad[served.point]++
			}
		}
	}
	return f
}
