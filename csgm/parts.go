package csgm

import (
	"github.com/nonsmooth/nonsmooth/csgm/internal/dense"
	"github.com/nonsmooth/nonsmooth/csgm/internal/diagonal"
	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
)

// parts picks the model and the projector for a set.
func (m *Method) parts(set *feasible.Set) (model.Model, feasible.NewProjector, error) {
	if m.Metric == Dense || m.Metric == Auto && set.N <= autoDenseLimit {
		return dense.New(set, m.Store, m.OracleError), dense.NewProjector, nil
	}
	if !diagonal.Takes(set) {
		return nil, nil, badField("Constraints has %d rows or convex constraints, must have at most %d rows and no Convex with the diagonal metric, which Auto is above n = %d; set Metric to Dense, or add them to f as penalties",
			len(set.Items), diagonal.FewRows, autoDenseLimit)
	}
	return diagonal.New(set, m.Store, m.OracleError), diagonal.NewProjector, nil
}
