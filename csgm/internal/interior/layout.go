package interior

import (
	"slices"

	"github.com/nonsmooth/nonsmooth/csgm/internal/ldl"
	"github.com/nonsmooth/nonsmooth/internal/matrix"
)

const (
	// A scattered multiplication takes as long as this many in the kernel.
	scatterCost = 20
	// Beside the matrix, a row takes about so many bytes for its kink, its duals and its
	// answers, and a node so many for the vectors of the ordering, the factor and a solve.
	rowBytes, nodeBytes = 300, 200
)

// Group is some rows of a problem.
type Group struct {
	A *matrix.Matrix
	// Columns are the variables of a dense A's columns, or nil for the first so many.
	Columns []int32
	// Hard is set for constraints. Their stiffness has no limit, so they are never folded.
	Hard bool
}

// group is a Group as laid out. A row is either folded into the Newton matrix as θaaᵀ,
// or is a node of that matrix, with a column of its own.
type group struct {
	Group
	first int // Its first row.
}

// row returns the variables and the entries of one of its rows.
func (g *group) row(i int) ([]int32, []float64) {
	columns, values := g.A.Row(i)
	if g.A.Dense() {
		columns = g.Columns
	}
	return columns, values
}

// Layout is the pattern of a problem, and the order in which its matrix is factored.
// Rows are numbered from n on through the groups: the first n are the variables.
type Layout struct {
	// Bytes is about the memory of a solver, and Work the multiplications of a factorisation.
	// Entries counts those of the rows and of Q.
	Bytes, Work, Entries float64

	n, rows  int
	pairs    float64 // The entries that the rows and Q put into the matrix.
	q        *matrix.Matrix
	groups   []group
	nodes    []int32 // The row of each node after the variables,
	nodeOf   []int32 // and the node of each row, or 0 if it is folded.
	analysis *ldl.Analysis
}

// Lay lays out a problem in n variables, whose q may be nil. If it would take more than
// maxBytes, only its Bytes are of use, and are a lower bound. It is nil once yield is false.
func Lay(n int, q *matrix.Matrix, groups []Group, maxBytes float64, yield func() bool) *Layout {
	l := &Layout{n: n, rows: n, q: q}
	if q != nil {
		l.Entries = float64(q.Entries())
	}
	for _, g := range groups {
		if g.A.Dense() && g.Columns == nil {
			g.Columns = make([]int32, g.A.Cols)
			for i := range g.Columns {
				g.Columns[i] = int32(i)
			}
		}
		l.groups = append(l.groups, group{g, l.rows})
		l.rows, l.Entries = l.rows+g.A.Rows, l.Entries+float64(g.A.Entries())
	}
	l.Bytes = rowBytes*float64(l.rows) + nodeBytes*float64(n)
	if l.Bytes > maxBytes {
		return l
	}
	links := l.fold()
	l.Bytes += nodeBytes * float64(len(l.nodes))
	if l.Bytes > maxBytes {
		return l
	}
	// An entry of L takes a float64, and a share of an index. Slots must fit an int32.
	const entryBytes, maxEntries = 12, 1 << 30
	l.analysis = ldl.Analyse(graphOf(n+len(l.nodes), links), min(maxEntries, (maxBytes-l.Bytes)/entryBytes), yield)
	if l.analysis == nil {
		return nil
	}
	l.Bytes, l.Work = l.Bytes+entryBytes*l.analysis.Entries, l.Work+l.analysis.Work
	if l.analysis.Entries > maxEntries {
		l.Bytes = max(l.Bytes, 2*maxBytes)
	}
	return l
}

// link joins its members to a node or, if that is negative, to each other.
type link struct {
	members []int32
	node    int32
}

// fold decides which rows are folded: those that are short beside their columns, as in a
// tall fit. It returns the links of the Newton matrix.
func (l *Layout) fold() (links []link) {
	heights := l.heights()
	short := func(columns []int32) bool {
		total := 0
		for _, i := range columns {
			total += heights[i]
		}
		return len(columns)*len(columns) <= 2*total
	}
	const indexBytes = 12 // For a slot, and an edge of the graph both ways.
	l.nodeOf, links = make([]int32, l.rows), make([]link, 0, l.rows-l.n)
	for k := range l.groups {
		g := &l.groups[k]
		if pairs := pairsOf(g.Columns); g.A.Dense() && !g.Hard && short(g.Columns) {
			links, l.pairs = append(links, link{g.Columns, -1}), l.pairs+pairs
			l.Bytes, l.Work = l.Bytes+2*indexBytes*pairs, l.Work+(float64(g.A.Rows)+scatterCost)*pairs
			continue
		}
		for i := range g.A.Rows {
			columns, _ := g.row(i)
			node, entries := int32(-1), pairsOf(columns)
			if g.Hard || g.A.Dense() || !short(columns) {
				node, entries = int32(l.n+len(l.nodes)), float64(len(columns))
				l.nodes, l.nodeOf[g.first+i] = append(l.nodes, int32(g.first+i)), node
			}
			links, l.pairs = append(links, link{columns, node}), l.pairs+entries
			l.Bytes, l.Work = l.Bytes+indexBytes*entries, l.Work+scatterCost*entries
		}
	}
	for i := 0; l.q != nil && i < l.q.Rows; i++ {
		columns, _ := upper(l.q, i)
		links, l.pairs = append(links, link{columns, int32(i)}), l.pairs+float64(len(columns))
	}
	return links
}

func pairsOf(columns []int32) float64 { return float64(len(columns)) * float64(len(columns)+1) / 2 }

// upper returns a row of a sparse matrix from its diagonal on.
func upper(q *matrix.Matrix, i int) ([]int32, []float64) {
	columns, values := q.Row(i)
	from, _ := slices.BinarySearch(columns, int32(i))
	return columns[from:], values[from:]
}

// heights counts the entries of each column, those of constraints aside.
func (l *Layout) heights() []int {
	heights := make([]int, l.n)
	for _, g := range l.groups {
		if g.Hard {
			continue
		}
		for _, i := range g.Columns {
			heights[i] += g.A.Rows
		}
		for _, i := range g.A.Index {
			heights[i]++
		}
	}
	return heights
}

// graphOf returns the graph that the links make of so many nodes.
func graphOf(size int, links []link) ldl.Graph {
	// The links at node i are at[starts[i]:starts[i+1]].
	starts := make([]int, size+2)
	each := func(visit func(node int32, link int)) {
		for k, l := range links {
			for _, i := range l.members {
				visit(i, k)
			}
			if l.node >= 0 {
				visit(l.node, k)
			}
		}
	}
	each(func(i int32, _ int) { starts[i+2]++ })
	for i := range size {
		starts[i+2] += starts[i+1]
	}
	at := make([]int32, starts[size+1])
	each(func(i int32, k int) {
		at[starts[i+1]] = int32(k)
		starts[i+1]++
	})

	edges := len(at) // A guess, which is enough where no row is folded.
	for _, l := range links {
		if l.node >= 0 {
			edges += len(l.members)
		}
	}
	g, seen := ldl.Graph{Start: make([]int, 1, size+1), Index: make([]int32, 0, edges)}, slices.Repeat([]int32{-1}, size)
	for i := range int32(size) {
		seen[i] = i
		for _, k := range at[starts[i]:starts[i+1]] {
			others := links[k].members
			if node := [1]int32{links[k].node}; node[0] >= 0 && node[0] != i {
				others = node[:]
			}
			for _, j := range others {
				if seen[j] != i {
					seen[j], g.Index = i, append(g.Index, j)
				}
			}
			if len(g.Index)-g.Start[i] == size-1 {
				break
			}
		}
		g.Start = append(g.Start, len(g.Index))
	}
	return g
}
