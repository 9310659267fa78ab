package formats

import (
	"math"

	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"
)

// MaxMedianPoints keeps a table of their distances within a few hundred megabytes.
const MaxMedianPoints = 4096

// ReadMedians reads OR-Library's pmed format: the numbers of points, edges and
// medians, then two ends and a length for each edge. The last repeat of an edge
// counts, and distances are those of shortest paths.
func ReadMedians(text string) (points *Points, medians int, err error) {
	in := newScanner(text)
	n := in.integer("the number of points", 1, MaxMedianPoints)
	edges := in.integer("the number of edges", max(0, n-1), maxCount)
	if medians = in.integer("the number of medians", 1, n); !in.expect(3 * edges) {
		return nil, 0, in.err
	}
	network := simple.NewWeightedUndirectedGraph(0, math.Inf(1))
	for i := range n {
		network.AddNode(simple.Node(i))
	}
	for ; edges > 0 && in.err == nil; edges-- {
		from, to := in.integer("an end of an edge", 1, n)-1, in.integer("an end of an edge", 1, n)-1
		if length := in.amounts("the length of an edge", 1)[0]; from != to && in.err == nil {
			network.SetWeightedEdge(simple.WeightedEdge{F: simple.Node(from), T: simple.Node(to), W: length})
		}
	}
	in.finish()
	points = &Points{N: n, table: make([]float64, 0, n*n)}
	for i := 0; i < n && in.err == nil; i++ {
		paths := path.DijkstraFrom(simple.Node(i), network)
		for j := range n {
			if points.table = append(points.table, paths.WeightTo(int64(j))); math.IsInf(points.table[i*n+j], 1) {
				in.fail("no path of finite length joins points %d and %d", i+1, j+1)
			}
		}
	}
	return points, medians, in.err
}
