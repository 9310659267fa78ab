package problems

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"
)

// maxMedianPoints keeps the table of distances within 128 MiB.
const maxMedianPoints = 4096

// medians asks for the count points that are nearest, in sum, to all points.
type medians struct {
	count    int
	distance [][]float64
}

// site is a point with the saving that it offers as a median, negated.
type site struct {
	point int
	cost  float64
}

// dual relaxes "each point is served once": max over u of Σuᵢ and the count least
// of the sums Σᵢ min(0, distanceᵢⱼ − uᵢ).
func (m *medians) dual(scratch *[]site, grad, u []float64) (f float64) {
	sites := *scratch
	for j, row := range m.distance {
		cost := 0.0
		for i, d := range row {
			if d < u[i] {
				cost += d - u[i]
			}
		}
		sites[j], grad[j], f = site{j, cost}, -1, f-u[j]
	}
	slices.SortFunc(sites, func(a, b site) int { return cmp.Or(cmp.Compare(a.cost, b.cost), a.point-b.point) })
	for _, s := range sites[:m.count] {
		f -= s.cost
		for i, d := range m.distance[s.point] {
			if d < u[i] {
				grad[i]++
			}
		}
	}
	return f
}

// readMedians reads OR-Library's format: the numbers of points, edges and medians,
// then two ends and a length for each edge. The last repeat of an edge counts.
func readMedians(in *scanner) (Problem, error) {
	n := in.integer("the number of points", 1, maxMedianPoints)
	edges := in.integer("the number of edges", max(0, n-1), maxCount)
	m := &medians{count: in.integer("the number of medians", 1, n)}
	if !in.expect(3 * edges) {
		return Problem{}, in.err
	}
	network := simple.NewWeightedUndirectedGraph(0, math.Inf(1))
	for i := range n {
		network.AddNode(simple.Node(i))
	}
	for ; edges > 0 && in.err == nil; edges-- {
		from, to := in.integer("an end of an edge", 1, n)-1, in.integer("an end of an edge", 1, n)-1
		if length := in.amounts("the length of an edge", 1)[0]; from != to {
			network.SetWeightedEdge(simple.WeightedEdge{F: simple.Node(from), T: simple.Node(to), W: length})
		}
	}
	if err := in.finish(); err != nil {
		return Problem{}, err
	}
	for i := range n {
		paths, row := path.DijkstraFrom(simple.Node(i), network), make([]float64, n)
		for j := range row {
			if row[j] = paths.WeightTo(int64(j)); math.IsInf(row[j], 1) {
				in.fail("no path of finite length joins points %d and %d", i+1, j+1)
				return Problem{}, in.err
			}
		}
		m.distance = append(m.distance, row)
	}
	fresh := func() *[]site {
		sites := make([]site, n)
		return &sites
	}
	return Problem{Oracle: withScratch(fresh, m.dual), Start: make([]float64, n), Optimum: math.NaN(), Maximize: true}, nil
}
