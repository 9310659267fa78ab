package problems

import (
	"math"

	"github.com/nonsmooth/nonsmooth/benchmarks/internal/formats"
)

// tour is a symmetric travelling salesman problem.
type tour struct{ *formats.Points }

// fringe is a city outside the growing tree, with its cheapest edge to it.
type fringe struct {
	city, parent int32
	cost         float64
}

type tourScratch struct {
	outside []fringe
	row     []float64
}

// heldKarp returns the dual that relaxes "every city has two edges".
func heldKarp(cities *formats.Points) Problem {
	cities.Tabulate()
	n, t := cities.N, tour{cities}
	fresh := func() *tourScratch { return &tourScratch{outside: make([]fringe, n), row: make([]float64, n)} }
	p := dual(n, withScratch(fresh, t.dual), func(u []float64, add func(Part, float64)) {
		t.oneTree(fresh(), u, func(e fringe) {
			add(Part{"edge", [2]int{int(min(e.city, e.parent)) + 1, int(max(e.city, e.parent)) + 1}}, 1)
		})
	})
	p.Notes, p.Violation = cities.Notes, t.violation
	return p
}

func (t tour) violation(amounts map[Part]float64) (string, float64) {
	degrees := make([]float64, t.N)
	for edge, amount := range amounts {
		degrees[edge.Numbers[0]-1] += amount
		degrees[edge.Numbers[1]-1] += amount
	}
	return worst("city %d has two edges", t.N, func(i int) float64 { return math.Abs(degrees[i] - 2) })
}

func (t tour) dual(s *tourScratch, grad, u []float64) (f float64) {
	for i, v := range u {
		f += 2 * v
		grad[i] = 2
	}
	t.oneTree(s, u, func(edge fringe) {
		f -= edge.cost
		grad[edge.city]--
		grad[edge.parent]--
	})
	return f
}

// oneTree finds the least 1-tree under the costs dᵢⱼ + uᵢ + uⱼ: a spanning tree of
// all cities but the first, by Prim's method, and the first's two best edges.
func (t tour) oneTree(s *tourScratch, u []float64, take func(edge fringe)) {
	outside := s.outside[:len(u)-2]
	for k := range outside {
		outside[k] = fringe{city: int32(k + 2), parent: 1, cost: math.Inf(1)}
	}
	for newest := int32(1); len(outside) > 0; outside = outside[:len(outside)-1] {
		row, penalty := t.Row(int(newest), s.row), u[newest]
		nearest, least := 0, math.Inf(1)
		for k := range outside {
			o := &outside[k]
			if cost := row[o.city] + penalty + u[o.city]; cost < o.cost {
				o.parent, o.cost = newest, cost
			}
			if o.cost < least {
				nearest, least = k, o.cost
			}
		}
		take(outside[nearest])
		newest, outside[nearest] = outside[nearest].city, outside[len(outside)-1]
	}
	first, second := fringe{cost: math.Inf(1)}, fringe{cost: math.Inf(1)}
	for j, d := range t.Row(0, s.row)[1:] {
		if edge := (fringe{city: int32(j + 1), cost: d + u[0] + u[j+1]}); edge.cost < first.cost {
			first, second = edge, first
		} else if edge.cost < second.cost {
			second = edge
		}
	}
	take(first)
	take(second)
}
