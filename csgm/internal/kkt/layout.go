// Package kkt lays out, factors and solves the Newton matrix of an interior-point method,
//
//	[ D + Q + Σ θaaᵀ    Aᵀ  ]
//	[ A               −1/θ ]
//
// Each row a of the problem has a weight θ. It is either folded into the sum, or is a node:
// a row of A. The matrix is quasi-definite, and so has an LDLᵀ factorisation in any order
// (Vanderbei, "Symmetric quasidefinite matrices", 1995).
package kkt

import (
	"math"
	"slices"

	"github.com/nonsmooth/nonsmooth/csgm/internal/ldl"
	"github.com/nonsmooth/nonsmooth/internal/matrix"
	"github.com/nonsmooth/nonsmooth/internal/memory"
)

const (
	// ScatterCost multiplications in the kernel take as long as a scattered one.
	ScatterCost = 20
	// Beside the matrix, a row takes about rowBytes for its kink, its duals and its answers,
	// and a node nodeBytes for the vectors of the ordering, the factor and a solve. An entry
	// takes entryBytes: a value with its share of an index, or a slot and two edges.
	rowBytes, nodeBytes, entryBytes = 300, 200, 12
	// Slots must fit an int32.
	maxEntries = 1 << 30
)

// Group is some rows of a problem.
type Group struct {
	A *matrix.Matrix
	// Columns are the variables of a dense A's columns, or nil for the first so many.
	Columns []int32
	// Hard is set for constraints. Their weights have no limit, so they are never folded.
	Hard bool
	// Runs, if not nil, splits the rows into runs that begin there, and ends with their
	// number. Each row of run k has one more entry, in the variable Auxiliary + k. That entry
	// is minus the row's coupling, which may change from one factorisation to the next.
	Runs      []int
	Auxiliary int
}

// Quadratic is Scale times a symmetric matrix in the first so many variables.
type Quadratic struct {
	A     *matrix.Matrix
	Scale float64
}

// Budget is what a layout may take.
type Budget struct {
	Memory *memory.Budget
	// Work is the most multiplications of a factorisation, or 0 for any number.
	Work float64
}

// Layout is the pattern of a problem, and the order in which its matrix is factored.
// Rows are numbered from N on through the groups: the first N are the variables.
type Layout struct {
	N, Rows int
	// Bytes is about the memory of a solver, and Work the multiplications of a factorisation.
	// They are lower bounds unless it Fits the budget. Entries counts those of the rows and of Q.
	Bytes, Work, Entries float64
	Fits                 bool

	quadratics []*Quadratic
	groups     []group
	nodes      []int32 // The row of each node after the variables,
	nodeOf     []int32 // and the node of each row, or 0 if it is folded.
	links      []link  // In the order in which they are assembled.
	analysis   *ldl.Analysis
}

// group is a Group as laid out.
type group struct {
	Group
	first int // Its first row.
	// Folded rows are in panels, or are folded one by one if they are loose.
	panels []panel
	loose  []int32
	// reached has, for each run, the variables of its folded rows.
	reached [][]int32
}

// columns returns the variables of one of its rows.
func (g *group) columns(i int) []int32 {
	if g.A.Dense() {
		return g.Columns
	}
	columns, _ := g.A.Row(i)
	return columns
}

// Lay lays out a problem in n variables. It does not fit once yield is false.
func Lay(n int, quadratics []*Quadratic, groups []Group, budget Budget, yield func() bool) *Layout {
	l := &Layout{N: n, Rows: n, quadratics: quadratics}
	for _, q := range quadratics {
		l.Entries += float64(q.A.Stored())
	}
	for _, g := range groups {
		if g.A.Dense() && g.Columns == nil {
			g.Columns = span(g.A.Cols)
		}
		l.groups = append(l.groups, group{Group: g, first: l.Rows})
		l.Rows, l.Entries = l.Rows+g.A.Rows, l.Entries+float64(g.A.Stored())
	}
	within := func() bool {
		return budget.Memory.Allows(l.Bytes) && (budget.Work == 0 || l.Work <= budget.Work) && yield()
	}
	if l.Bytes = rowBytes*float64(l.Rows) + nodeBytes*float64(n); !within() {
		return l
	}
	l.fold()
	if budget.Work > 0 {
		if fill := l.leastFill(); fill > budget.Work {
			l.Work += fill
		}
	}
	if !within() {
		return l
	}
	size := n + len(l.nodes)
	graph, most := graphOf(size, l.links, yield), math.Inf(1)
	if full := entryBytes * float64(size) * float64(size) / 2; !budget.Memory.Allows(l.Bytes + full) {
		most = math.Pow(2*min(maxEntries, budget.Memory.Bytes()/entryBytes), 1.5) // Beyond any factor that fits.
	}
	if budget.Work > 0 {
		most = min(most, budget.Work)
	}
	if !yield() {
		return l
	}
	if l.analysis = ldl.Analyse(graph, most, yield); l.analysis != nil {
		l.Bytes, l.Work = l.Bytes+entryBytes*l.analysis.Entries, l.Work+l.analysis.Work
		l.Fits = within() && l.analysis.Work <= most && l.analysis.Entries <= maxEntries
	}
	return l
}

func span(n int) []int32 {
	all := make([]int32, n)
	for i := range all {
		all[i] = int32(i)
	}
	return all
}

// add appends a link whose entries each take so many multiplications.
func (l *Layout) add(members []int32, node int, work float64) {
	k := link{members, int32(node)}
	l.links, l.Bytes, l.Work = append(l.links, k), l.Bytes+entryBytes*k.pairs(), l.Work+work*k.pairs()
}

// fold decides which rows are folded: those that are short beside their columns, as in a
// tall fit. It lists the links: of each group its panels, loose rows and runs, and then
// those of the nodes and of Q.
func (l *Layout) fold() {
	heights := l.heights()
	short := func(columns []int32) bool {
		total := 0
		for _, i := range columns {
			total += heights[i]
		}
		return len(columns)*len(columns) <= 2*total
	}
	l.nodeOf = make([]int32, l.Rows)
	for k := range l.groups {
		g := &l.groups[k]
		if g.A.Dense() && !g.Hard && short(g.Columns) {
			g.panels = []panel{{a: g.A, columns: g.Columns}}
		}
		for i := 0; g.panels == nil && i < g.A.Rows; i++ {
			if g.Hard || g.A.Dense() || !short(g.columns(i)) {
				l.nodes, l.nodeOf[g.first+i] = append(l.nodes, int32(g.first+i)), int32(l.N+len(l.nodes))
			} else {
				g.loose = append(g.loose, int32(i))
			}
		}
		g.gatherPanels()
		for _, p := range g.panels {
			l.add(p.columns, -1, float64(p.a.Rows)+ScatterCost)
		}
		l.links = slices.Grow(l.links, len(g.loose))
		for _, i := range g.loose {
			l.add(g.columns(int(i)), -1, ScatterCost)
		}
		l.linkRuns(g)
	}
	l.linkNodes()
	for _, q := range l.quadratics {
		if q.A.Dense() {
			l.add(span(q.A.Cols), -1, ScatterCost)
		}
		for i := 0; !q.A.Dense() && i < q.A.Rows; i++ {
			columns, _ := upper(q.A, i)
			l.add(columns, i, ScatterCost)
		}
	}
}

// linkRuns joins each auxiliary variable to the variables of its folded rows.
func (l *Layout) linkRuns(g *group) {
	for run := 0; run+1 < len(g.Runs); run++ {
		var reached []int32
		for i := g.Runs[run]; i < g.Runs[run+1] && !g.A.Dense(); i++ {
			if l.nodeOf[g.first+i] == 0 {
				reached = append(reached, g.columns(i)...)
			}
		}
		slices.Sort(reached)
		if reached = slices.Compact(reached); g.A.Dense() && g.panels != nil {
			reached = g.Columns
		}
		g.reached = append(g.reached, reached)
		l.add(reached, g.Auxiliary+run, ScatterCost)
	}
}

// linkNodes joins each node to the variables of its row, and then to its auxiliary variable.
func (l *Layout) linkNodes() {
	l.eachNode(func(g *group, i, auxiliary int) {
		node := int(l.nodeOf[g.first+i])
		l.Bytes += nodeBytes
		if l.add(g.columns(i), node, ScatterCost); auxiliary >= 0 {
			l.add([]int32{int32(auxiliary)}, node, ScatterCost)
		}
	})
}

// eachNode visits the rows that are nodes, with their auxiliary variables or −1.
func (l *Layout) eachNode(visit func(g *group, i, auxiliary int)) {
	k, run := 0, 0
	for _, row := range l.nodes {
		for ; int(row) >= l.groups[k].first+l.groups[k].A.Rows; k++ {
			run = 0
		}
		g, auxiliary := &l.groups[k], -1
		if g.Runs != nil {
			for int(row)-g.first >= g.Runs[run+1] {
				run++
			}
			auxiliary = g.Auxiliary + run
		}
		visit(g, int(row)-g.first, auxiliary)
	}
}

// upper returns a row of a symmetric matrix from its diagonal on.
func upper(q *matrix.Matrix, i int) ([]int32, []float64) {
	columns, values := q.Row(i)
	if q.Dense() {
		return nil, values[i:]
	}
	from, _ := slices.BinarySearch(columns, int32(i))
	return columns[from:], values[from:]
}

// heights counts the entries of each column, those of constraints aside.
func (l *Layout) heights() []int {
	heights := make([]int, l.N)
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

// Folded reports whether a row after the variables is folded.
func (l *Layout) Folded(row int) bool { return row >= l.N && l.nodeOf[row] == 0 }

// rowWork is what a row takes in each step of a solver beside its entries, as in Work.
const rowWork = 100 * ScatterCost

// PassWork is that of a step's passes over the rows.
func (l *Layout) PassWork() float64 { return ScatterCost*l.Entries + rowWork*float64(l.Rows) }

// StepWork is that of a whole step of a solver: a factorisation, and the passes.
func (l *Layout) StepWork() float64 { return l.Work + l.PassWork() }
