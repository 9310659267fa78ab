package sparse

import (
	"math"

	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/internal/cut"
)

const (
	// A step is solved to this share of its predicted decrease, and a proof to this share of the target gap.
	predictedShare, targetShare = 0.03, 0.1
	// Without constraints, a step starts from a gap of at most warmGap times the last
	// promise. With them, a solution to the end starts from wideGap times what a first step predicts.
	warmGap, wideGap = 1e3, 1e3
	// While the proximal term fades, a step of the usual length costs 1/fadeLead of the gap.
	fadeLead = 1e3
	// A start that turns out too narrow is made that much wider, at most so many times.
	maxWidenings = 4
	// A step this many times that length shows that the model may have no minimum.
	maxLeap = 1e8
	// A trial that breaks a row by less than this share of its terms can be mended.
	mendable = 1e-6
)

// solution is one run of the solver, on the master problem that describe has set up.
type solution struct {
	*Model
	x     cut.Point
	judge model.Judge

	predicted float64 // Of the best trial so far,
	excess    float64 // and by what share that breaks a row.
}

// outcome is how a solution ended.
type outcome int

const (
	solved     outcome = iota // It has a trial.
	proved                    // The model's duals prove x itself.
	tooFar                    // The minimum of the model is too far below x, or there is none.
	jammed                    // It has gained more than its first gap, and would creep along the boundary.
	unfinished                // The solver stopped gaining.
)

// start begins the solver with slacks as wide as steps for t need, at the given gap. It
// returns the usual length of a step.
func (s *solution) start(gap, t, slope float64) (usual float64) {
	s.master.solver.Start(max(gap, s.judge.Target(0)), t)
	copy(s.trial, s.x.X)
	s.predicted, s.excess = 0, 0
	return max(t*slope, s.master.problem.Size)
}

// step solves the master problem for t, as accurately as a step needs.
func (s *solution) step(t float64) outcome {
	slope, outside := s.master.slope, s.master.outside
	gap := t*slope*slope + outside*outside/t
	if s.lastPredicted > 0 && len(s.master.constraints.rows) == 0 { // With constraints, too small a start jams.
		gap = min(gap, warmGap*max(s.lastPredicted, s.judge.Target(0)))
	}
	usual, solver := s.start(gap, t, slope), s.master.solver
	for gains, floor := (progress{}), 0.0; solver.Step(floor); {
		excess := s.consider()
		want := max(-predictedShare*solver.Value, targetShare*s.judge.Target(-solver.Value))
		unsettled := solver.Unsettled * min(t*solver.Unsettled, max(solver.Length, usual))
		if max(solver.Gap, unsettled) <= want && s.finish(want) {
			return solved
		}
		least := predictedShare * want
		floor = floorFor(least, excess)
		if !gains.goesOn(max(solver.Gap, least), max(unsettled, least), max(excess, feasible.Tolerance)) {
			break
		}
	}
	return unfinished
}

// toTheEnd finds the minimum of the model, unless that is more than most below x. The
// proximal term then only steadies the arithmetic, and fades with the gap. The multipliers
// prove the minimum: x itself, or the trial once it has been called.
func (s *solution) toTheEnd(t, most float64) outcome {
	slope, outside := s.master.slope, s.master.outside
	if slope > 0 {
		t = max(t, s.master.solver.Spread()/slope/slope, s.master.problem.Size/slope)
	}
	end := jammed
	for try := 0; end == jammed; try, t = try+1, t*wideGap {
		s.master.againIfThin(func() bool {
			end = s.fade(t*slope*slope+outside*outside/t, t, slope, most, try < maxWidenings)
			return end != unfinished || s.predicted > 0
		})
	}
	return end
}

// fade is one try of toTheEnd. If it is wary, it gives up once it finds its start too narrow.
func (s *solution) fade(gap, t, slope, most float64, wary bool) outcome {
	solver, lead := s.master.solver, float64(fadeLead)
	if len(s.master.constraints.rows) > 0 {
		gap *= wideGap
	}
	usual := s.start(gap, t, slope)
	for gains, floor := (progress{}), 0.0; ; {
		target := s.judge.Target(-solver.Value)
		solver.SetT(max(solver.T(), max(lead*usual*usual, solver.Length*solver.Length)/max(solver.Gap, targetShare*target)))
		if !solver.Step(floor) {
			return unfinished
		}
		excess, target := s.consider(), s.judge.Target(-solver.Value)
		if s.predicted > most || solver.Length > maxLeap*usual {
			return tooFar
		}
		if wary && -solver.Value > gap {
			return jammed
		}
		if solver.Gap <= target && s.tryProof(target) {
			if -solver.Value <= target {
				return proved
			}
			if s.finish(target) {
				return solved
			}
		}
		if solver.Gap <= targetShare*target {
			lead *= fadeLead
		}
		least := predictedShare * target
		floor = floorFor(least, excess)
		if !gains.goesOn(max(solver.Gap, least), max(solver.Unsettled*max(solver.Length, usual), least), max(excess, feasible.Tolerance)) {
			return unfinished
		}
	}
}

// floorFor returns the floor of the gap for the next step. Once the step is feasible, a
// gap far below what is wanted only makes the matrix harder to factor.
func floorFor(least, excess float64) float64 {
	if excess <= feasible.Tolerance {
		return least
	}
	return 0
}

// consider keeps the solver's step as the trial if it is the best so far, and returns by
// what share it breaks a row.
func (s *solution) consider() (excess float64) {
	solver := s.master.solver
	excess = max(s.master.point(s.candidate, s.x.X, solver.Z), s.clipped())
	if worth(-solver.Value, excess) > worth(s.predicted, s.excess) {
		s.keep(-solver.Value, excess)
	}
	return excess
}

// clipped returns the share of the solver's step that lies outside the constraints, if that
// is so much that its Value says nothing about the point within the bounds. Otherwise it is 0.
func (s *solution) clipped() float64 {
	solver := s.master.solver
	if size := s.master.size(); solver.Broken > mendable*size {
		return solver.Broken / size
	}
	return 0
}

// worth is the predicted decrease of a trial, or half of that or less if it has to be mended.
func worth(predicted, excess float64) float64 {
	switch {
	case excess <= feasible.Tolerance:
		return predicted
	case excess <= mendable:
		return predicted / 2
	}
	return 0
}

func (s *solution) keep(predicted, excess float64) {
	copy(s.trial, s.candidate)
	s.predicted, s.excess = predicted, excess
}

// finish makes the solver's step the trial, snapped if that loses no more than want, and
// reports whether it is feasible.
func (s *solution) finish(want float64) bool {
	solver := s.master.solver
	if s.clipped() > 0 {
		return false
	}
	if value, ok := s.master.snap(s.candidate, s.x.X); ok && value <= solver.Value+want {
		s.keep(-value, 0)
		return true
	}
	if s.master.point(s.candidate, s.x.X, solver.Z) > feasible.Tolerance {
		return false
	}
	s.keep(-solver.Value, 0)
	return true
}

// tryProof keeps the solver's multipliers if they prove more than the model's, about its
// step or, if that predicts no more than the target gap, about x. It reports whether that is enough.
func (s *solution) tryProof(target float64) bool {
	y := s.x
	if predicted := -s.master.solver.Value; predicted > target {
		y = cut.Point{X: s.candidate, F: s.x.F - predicted}
	}
	s.saved = s.saved[:0]
	if !math.IsInf(s.share, 1) {
		s.eachDual(func(v *float64) { s.saved = append(s.saved, *v) })
	}
	s.readDuals(s.x.X)
	share := s.judgeDuals(s.x, y, s.judge)
	if share <= max(1, s.share) || len(s.saved) == 0 {
		s.share = share
		return share <= 1
	}
	saved := s.saved
	s.eachDual(func(v *float64) { *v, saved = saved[0], saved[1:] })
	return false
}
