package problems

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/nonsmooth/nonsmooth/benchmarks/internal/formats"
)

// reader joins a format to a function.
type reader func(text string, o Options) ([]Problem, error)

var kinds = map[string]reader{
	"lad":         table(formats.Numbers, func(s *sample, _ Options) Problem { return s.leastDeviation() }),
	"minimax":     table(formats.Numbers, func(s *sample, _ Options) Problem { return s.minimax() }),
	"quantile":    table(formats.Numbers, func(s *sample, o Options) Problem { return s.quantile(cmp.Or(o.Quantile, 0.9)) }),
	"hinge":       table(formats.Labels, func(s *sample, _ Options) Problem { return s.hinge() }),
	"logistic":    table(formats.Labels, func(s *sample, _ Options) Problem { return s.logistic() }),
	"cvar":        table(formats.None, func(s *sample, _ Options) Problem { return s.cvar() }),
	"setcover":    single(formats.ReadSetCover, coverDual),
	"rail":        single(formats.ReadRail, coverDual),
	"heldkarp":    single(formats.ReadTSPLIB, heldKarp),
	"maxcut":      single(formats.ReadMaxCut, maxCut),
	"sparsehinge": single(formats.ReadSVMlight, sparseHinge),
	"tr48":        single(formats.ReadTR48, transport),
	"assignment":  readAssignments,
	"pmedian":     readMedians,
}

func single[Data any](read func(string) (Data, error), build func(Data) Problem) reader {
	return func(text string, _ Options) ([]Problem, error) {
		data, err := read(text)
		if err != nil {
			return nil, err
		}
		return []Problem{build(data)}, nil
	}
}

func table(role formats.Role, build func(*sample, Options) Problem) reader {
	return func(text string, o Options) ([]Problem, error) {
		data, err := formats.ReadTable(text, formats.TableOptions{
			Role: role, Response: o.Response, Columns: o.Columns, Ignore: o.Ignore,
			Header: formats.Header(o.Header), Decimal: byte(o.Decimal), DropMissing: o.DropMissing,
		})
		if err != nil {
			return nil, err
		}
		return []Problem{build((*sample)(data), o)}, nil
	}
}

func coverDual(c *formats.SetCover) Problem { return (*setCover)(c).dual() }

func readAssignments(text string, _ Options) (list []Problem, err error) {
	all, err := formats.ReadAssignments(text)
	if err != nil {
		return nil, err
	}
	for _, a := range all {
		p := (*assignment)(a).dual()
		if obstacle := a.Obstacle(); obstacle != "" {
			p.Notes = append(p.Notes, "there is no feasible assignment: "+obstacle)
		}
		list = append(list, p)
	}
	if len(list) > 1 {
		list[0].Notes = append(list[0].Notes, "the problems of this file are read as costs to minimise")
	}
	return list, nil
}

func readMedians(text string, o Options) ([]Problem, error) {
	var (
		points *formats.Points
		count  int
		err    error
	)
	if strings.Contains(text, "DIMENSION") {
		points, err = formats.ReadTSPLIB(text)
	} else {
		points, count, err = formats.ReadMedians(text)
	}
	switch count = cmp.Or(o.Medians, count); {
	case err != nil:
		return nil, err
	case points.N > formats.MaxMedianPoints:
		return nil, fmt.Errorf("%d points are above the limit of %d", points.N, formats.MaxMedianPoints)
	case count < 1 || count > points.N:
		return nil, fmt.Errorf("%s must give the number of medians, from 1 to %d", formats.SetMedians, points.N)
	}
	return []Problem{medianDual(points, count)}, nil
}
