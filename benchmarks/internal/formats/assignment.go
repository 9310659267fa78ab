package formats

import "strings"

// Assignment gives each job to one agent, within the agents' capacities.
type Assignment struct {
	Jobs         int
	Cost, Weight []float64 // Agent by agent.
	Capacity     []float64
}

// ReadAssignments reads OR-Library's format: one problem, or a count and that many.
// Each is the numbers of agents and jobs, the costs, the weights and the capacities.
func ReadAssignments(text string) ([]*Assignment, error) {
	one, several := newScanner(text), newScanner(text)
	list := []*Assignment{scanAssignment(one)}
	if one.finish(); one.err == nil {
		return list, nil
	}
	list = nil
	for count := several.integer("the number of problems", 1, maxCount); count > 0 && several.err == nil; count-- {
		list = append(list, scanAssignment(several))
	}
	several.finish()
	if first, _, _ := strings.Cut(strings.TrimSpace(text), "\n"); several.err != nil && len(strings.Fields(first)) > 1 {
		return nil, one.err
	}
	return list, several.err
}

func scanAssignment(in *scanner) *Assignment {
	agents := in.integer("the number of agents", 1, maxCount)
	jobs := in.integer("the number of jobs", 1, maxCount)
	if pairs := int64(agents) * int64(jobs); pairs > maxCount {
		in.fail("%d agents × %d jobs is above the limit of %d pairs", agents, jobs, maxCount)
	}
	if !in.expect(2*agents*jobs + agents) {
		return nil
	}
	a := &Assignment{Jobs: jobs, Cost: in.numbers("a cost", agents*jobs)}
	a.Weight = in.amounts("a weight", agents*jobs)
	a.Capacity = in.amounts("a capacity", agents)
	return a
}
