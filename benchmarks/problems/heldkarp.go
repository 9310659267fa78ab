package problems

import "math"

// tableCities is the most cities whose distances are kept in a table, which
// then takes 128 MiB. Beyond it they are computed as needed.
const tableCities = 4096

type city struct{ x, y float64 }

// tour is a symmetric travelling salesman problem in the plane.
type tour struct {
	cities []city
	table  []float64
}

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
func heldKarp(cities []city) Problem {
	n, t := len(cities), &tour{cities: cities}
	if n <= tableCities {
		table := make([]float64, n*n)
		for i := range n {
			t.distances(i, table[i*n:][:n])
		}
		t.table = table
	}
	fresh := func() *tourScratch { return &tourScratch{outside: make([]fringe, n), row: make([]float64, n)} }
	return Problem{Oracle: withScratch(fresh, t.dual), Start: make([]float64, n), Optimum: math.NaN(), Maximize: true}
}

// distances returns the rounded distances from city i, in buffer if need be.
func (t *tour) distances(i int, buffer []float64) []float64 {
	if t.table != nil {
		return t.table[i*len(buffer):][:len(buffer)]
	}
	for j, c := range t.cities {
		dx, dy := c.x-t.cities[i].x, c.y-t.cities[i].y
		buffer[j] = math.Floor(math.Sqrt(dx*dx+dy*dy) + 0.5)
	}
	return buffer
}

// dual finds the least 1-tree under the costs dᵢⱼ + uᵢ + uⱼ: a spanning tree of
// all cities but the first, by Prim's method, and the first's two best edges.
func (t *tour) dual(s *tourScratch, grad, u []float64) (f float64) {
	for i, v := range u {
		f += 2 * v
		grad[i] = 2
	}
	take := func(edge fringe) {
		f -= edge.cost
		grad[edge.city]--
		grad[edge.parent]--
	}
	outside := s.outside[:len(u)-2]
	for k := range outside {
		outside[k] = fringe{city: int32(k + 2), parent: 1, cost: math.Inf(1)}
	}
	for newest := int32(1); len(outside) > 0; outside = outside[:len(outside)-1] {
		row, penalty := t.distances(int(newest), s.row), u[newest]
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
	for j, d := range t.distances(0, s.row)[1:] {
		if edge := (fringe{city: int32(j + 1), cost: d + u[0] + u[j+1]}); edge.cost < first.cost {
			first, second = edge, first
		} else if edge.cost < second.cost {
			second = edge
		}
	}
	take(first)
	take(second)
	return f
}
