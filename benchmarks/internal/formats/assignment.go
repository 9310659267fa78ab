package formats

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/nonsmooth/nonsmooth/internal/cut"
)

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

// Obstacle returns a plain reason why the jobs cannot all be given out, or "" if it sees none.
func (a *Assignment) Obstacle() string {
	need := 0.0
	for job := range a.Jobs {
		fits, lightest := false, math.Inf(1)
		for agent, capacity := range a.Capacity {
			weight := a.Weight[agent*a.Jobs+job]
			fits, lightest = fits || weight <= capacity, min(lightest, weight)
		}
		if need += lightest; !fits {
			return fmt.Sprintf("job %d fits no agent", job+1)
		}
	}
	if room := floats.Sum(a.Capacity); need > room+cut.Allowance(a.Jobs, room) {
		return fmt.Sprintf("the jobs weigh at least %v, and the agents hold %v", need, room)
	}
	return ""
}
