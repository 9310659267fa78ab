package problems

import (
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/nonsmooth/nonsmooth/adapter/terms"
	"github.com/nonsmooth/nonsmooth/benchmarks/internal/formats"
)

// sparseHinge is the hinge fit on features as they are. The intercept comes first.
func sparseHinge(s *formats.Sparse) Problem {
	names := []string{"(intercept)"}
	for feature := s.First; feature <= s.Last; feature++ {
		names = append(names, strconv.Itoa(feature))
	}
	var a entries
	for i, row := range s.Rows {
		a.add(i, 0, 1)
		for _, e := range row {
			a.add(i, 1+e.Feature-s.First, e.Value)
		}
	}
	p := ofTerms(len(names), hingeTerms(a.matrix(len(s.Rows), len(names)), s.Labels)...)
	p.Variables, p.Rows, p.Notes = names, len(s.Rows), s.Notes
	return p
}

// entries collects those of a sparse matrix.
type entries struct {
	i, j []int
	v    []float64
}

func (e *entries) add(i, j int, v float64) {
	e.i, e.j, e.v = append(e.i, i), append(e.j, j), append(e.v, v)
}

func (e *entries) matrix(rows, cols int) mat.Matrix { return terms.Sparse(rows, cols, e.i, e.j, e.v) }
