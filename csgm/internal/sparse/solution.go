package sparse

import (
	"math"
	"slices"

	"github.com/nonsmooth/nonsmooth/csgm/internal/feasible"
	"github.com/nonsmooth/nonsmooth/csgm/internal/model"
	"github.com/nonsmooth/nonsmooth/csgm/internal/program"
	"github.com/nonsmooth/nonsmooth/internal/cut"
)

const (
	// A proof is solved to this share of the target gap.
	targetShare = 0.1
	// A start that turns out too narrow is made wider at most so many times.
	maxWidenings = 4
	// A step this many times the usual length shows that the model may have no minimum.
	maxLeap = 1e8
	// A solution whose face is not optimal is given at most so many more steps.
	faceSteps = 2
	// A step is roughly known once the gap is this share of its decrease.
	roughShare = 0.5
	// A call passes over all rows too, so it waits for the work of so many steps' passes.
	progressPasses = 4
)

// solution is one run of the solver, on the master problem that has been described.
type solution struct {
	*Model
	// x is the point that it was described around. The iterate may since have moved to centre.
	x, centre  cut.Point
	judge      model.Judge
	sample     bool // It is of a sample of the rows, and needs no proof and no face.
	stopsEarly bool // It is to stop once it is roughlySolved.

	predicted float64 // The decrease at the best trial so far,
	excess    float64 // and by what share that breaks a constraint.

	// These are of solveExactly. A step of the usual length costs 1/lead of the gap.
	t, most, firstGap, usual, lead, floor float64
	widenings                             int
	gains                                 program.Progress
	linear                                bool    // The last step gained in proportion to its length.
	shown                                 float64 // The decrease at the last pause.
}

func (m *Model) newSolution(x cut.Point, judge model.Judge) *solution {
	x.X = slices.Clone(x.X)
	return &solution{Model: m, x: x, centre: x, judge: judge}
}

func (s *solution) hasMoved() bool { return s.centre.F != s.x.F }

func (s *solution) outside() bool { return s.excess > feasible.Tolerance }

// target returns the target gap after a decrease from x.
func (s *solution) target(decrease float64) float64 {
	return s.judge.Target(decrease - (s.x.F - s.centre.F))
}

// outcome is how a solution ended.
type outcome int

const (
	solved         outcome = iota // It has a trial.
	proved                        // The model's duals prove x itself.
	tooFar                        // The minimum of the model is too far below x, or there is none.
	startTooNarrow                // It has gained more than its first gap, and would creep along the boundary.
	roughlySolved                 // It has a trial that shows which rows matter, and can go on.
	paused                        // It has a trial that shows its progress, and goes on after the call.
	unfinished                    // The solver stopped gaining.
)

// begin starts the solver with slacks as wide as steps for t need, at the given gap. It
// returns the usual length of a step.
func (s *solution) begin(gap, t float64) (usual float64) {
	s.program.Solver.Start(max(gap, s.judge.Target(0)), t)
	copy(s.trial, s.x.X)
	s.predicted, s.excess, s.onFace = 0, 0, false
	return max(t*s.program.Origin.Slope, s.program.Problem.Size)
}

// naturalGap is what a step for t would gain at the first slope, and pay to become feasible.
func (s *solution) naturalGap(t float64) float64 {
	o := s.program.Origin
	return t*o.Slope*o.Slope + o.Outside*o.Outside/t
}

// advance takes a step of the solver, and counts its work.
func (s *solution) advance(floor float64) bool {
	s.work += s.program.Layout.StepWork()
	return s.program.Solver.Step(floor)
}

// solveStep solves the master problem for t, as accurately as a step needs.
func (s *solution) solveStep(t float64) outcome {
	gap := s.naturalGap(t)
	if s.lastPredicted > 0 && !s.program.Constrained() {
		gap = min(gap, program.WideGap*max(s.lastPredicted, s.judge.Target(0)))
	}
	usual, solver := s.begin(gap, t), s.program.Solver
	for gains, floor := (program.Progress{}), 0.0; s.advance(floor); {
		excess := s.consider()
		want := max(-program.StepShare*solver.Value, targetShare*s.judge.Target(-solver.Value))
		residual := solver.DualResidual * min(t*solver.DualResidual, max(solver.Length, usual))
		if max(solver.Gap, residual) <= want && s.finish(want) {
			return solved
		}
		least := program.StepShare * want
		floor = floorFor(least, excess)
		if !gains.GoesOn(max(solver.Gap, least), max(residual, least), max(excess, feasible.Tolerance)) {
			break
		}
	}
	return unfinished
}

// open prepares solveExactly, which gives up once the model goes more than most below x.
func (s *solution) open(t, most float64) {
	if o := s.program.Origin; o.Slope > 0 {
		t = max(t, o.Spread/o.Slope/o.Slope, s.program.Problem.Size/o.Slope)
		if len(s.program.Problem.Objective.Domains) > 0 { // The loop's t goes by their slopes.
			t = max(t, max(1, math.Abs(s.x.F))/o.Slope/o.Slope)
		}
	}
	s.t, s.most, s.widenings = t, most, 0
	s.reopen()
}

func (s *solution) reopen() {
	if s.firstGap = s.naturalGap(s.t); s.program.Constrained() {
		s.firstGap *= program.WideGap
	}
	s.usual, s.lead, s.floor, s.gains = s.begin(s.firstGap, s.t), program.WideGap, 0, program.Progress{}
}

// solveExactly finds the minimum of the model. The multipliers prove it: x itself, or the
// trial once it has been called.
func (s *solution) solveExactly() outcome {
	for {
		switch end := s.iterate(); {
		case end == startTooNarrow:
			s.t, s.widenings = s.t*program.WideGap, s.widenings+1
		case end == unfinished && (s.predicted == 0 || s.program.Layout.CanRotate() && !s.reachesZero()) && s.program.Lighten():
		default:
			return end
		}
		s.reopen()
	}
}

// reachesZero reports whether the trial leaves next to nothing of the value at x. A solution from
// there finds the other digits sooner than rotations do.
func (s *solution) reachesZero() bool {
	return math.Abs(s.x.F-s.predicted) < program.Mendable*s.predicted
}

// iterate takes the steps of solveExactly. The proximal term only steadies the arithmetic, so t
// grows as the gap falls.
func (s *solution) iterate() outcome {
	for solver := s.program.Solver; ; {
		target := s.target(-solver.Value)
		solver.SetT(max(solver.T(), max(s.lead*s.usual*s.usual, solver.Length*solver.Length)/max(solver.Gap, targetShare*target)))
		length := solver.Length
		if !s.advance(s.floor) {
			return s.giveUp()
		}
		excess, target := s.consider(), s.target(-solver.Value)
		if s.stopsEarly && solver.Gap < -roughShare*solver.Value && excess <= feasible.Tolerance {
			s.stopsEarly = false
			return roughlySolved
		}
		s.unbounded = s.runsAway(length) && s.exact() && s.program.Unbounded()
		switch {
		case s.unbounded:
			return tooFar
		case s.predicted > s.most || solver.Length > maxLeap*s.usual:
			return tooFar
		case s.widenings < maxWidenings && -solver.Value > s.firstGap && solver.Gap > 0:
			return startTooNarrow
		case solver.Gap <= target && s.sample && excess <= feasible.Tolerance:
			return solved
		case solver.Gap <= target && s.tryProof(target):
			if end, done := s.conclude(target); done {
				return end
			}
		}
		if solver.Gap <= targetShare*target {
			s.lead *= program.WideGap
		}
		least := program.StepShare * target
		s.floor = floorFor(least, excess)
		if !s.gains.GoesOn(max(solver.Gap, least), max(solver.DualResidual*max(solver.Length, s.usual), least), max(excess, feasible.Tolerance)) {
			return s.giveUp()
		}
		if s.mayPause() {
			s.shown = s.predicted
			return paused
		}
	}
}

// runsAway reports whether the step, which had the given length, has leapt, or keeps gaining in
// proportion to its length.
func (s *solution) runsAway(before float64) bool {
	solver, wasLinear := s.program.Solver, s.linear
	s.linear = solver.Gap < -solver.Value && solver.DualResidual*solver.Length > -solver.Value/2
	return s.linear && wasLinear || before > 0 && solver.Length > program.WideGap*before || solver.Length > maxLeap*s.usual
}

// mayPause reports whether a call is due, and has something to show. The decrease within a
// band of rows is not that of the function.
func (s *solution) mayPause() bool {
	due := s.work > max(model.ProgressWork, progressPasses*s.program.Layout.PassWork())
	return due && s.predicted > s.shown && !s.outside() && s.exact() && !s.distrusted && s.working.rows == nil
}

// conclude ends a solution that has its proof, on an optimal face if a few more steps find one.
func (s *solution) conclude(target float64) (end outcome, done bool) {
	solver := s.program.Solver
	xIsProved := -solver.Value <= target && !s.hasMoved()
	done = s.finish(target)
	for k := 0; done && !s.onFace && k < faceSteps && s.advance(0); k++ {
		s.tryFaces(target)
	}
	if xIsProved {
		return proved, true
	}
	return solved, done
}

// giveUp tries the face of a solution that has stopped gaining.
func (s *solution) giveUp() outcome {
	if s.predicted > 0 && !s.sample && s.set.Yield() {
		s.tryFaces(max(0, s.target(s.predicted)-s.predicted-s.program.Solver.Value))
	}
	return unfinished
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
// what share it breaks a constraint.
func (s *solution) consider() (excess float64) {
	p := s.program
	excess = p.Point(s.candidate, s.x.X, p.Solver.Z)
	if !p.NearlyFeasible() { // Its Value says nothing about the point within the bounds.
		excess = max(excess, p.Solver.Infeasibility/p.Size())
	}
	if worth(-p.Solver.Value, excess) > worth(s.predicted, s.excess) {
		s.keep(-p.Solver.Value, excess)
	}
	return excess
}

// worth is the decrease at a trial, or half of that or less if it has to be mended.
func worth(predicted, excess float64) float64 {
	switch {
	case excess <= feasible.Tolerance:
		return predicted
	case excess <= program.Mendable:
		return predicted / 2
	}
	return 0
}

func (s *solution) keep(predicted, excess float64) {
	copy(s.trial, s.candidate)
	s.predicted, s.excess = predicted, excess
}

// finish makes the solver's step the trial, on its face if that loses no more than want, and
// reports whether it is feasible.
func (s *solution) finish(want float64) bool {
	p := s.program
	switch {
	case !p.NearlyFeasible():
		return false
	case s.tryFaces(want):
		return true
	case p.Point(s.candidate, s.x.X, p.Solver.Z) > feasible.Tolerance || math.IsInf(p.Solver.Value, 1):
		return false
	}
	s.keep(-p.Solver.Value, 0)
	return true
}

// tryFaces makes a face of the solver's step the trial if it is feasible and loses no more than
// want, and reports whether one was. Only an exact model looks beyond the first. With
// cuts, the later ones slip past the steep cuts that an oracle may give on a bound, and teach little.
func (s *solution) tryFaces(want float64) (found bool) {
	p, highest, lowest := s.program, s.program.Solver.Value+want, math.Inf(-1)
	if solver := p.Solver; p.Constrained() { // A face below the dual bound has gained by breaking rows within their tolerance.
		lowest = solver.Value - solver.Gap - solver.DualResidual*p.Size() - want
	}
	s.onFace = true
	for face := range p.Solver.Faces() {
		s.work += p.Layout.StepWork()
		usable := lowest <= face.Value && face.Value <= highest && p.FacePoint(s.candidate, s.x.X, face.D) <= feasible.Tolerance
		if usable {
			s.keep(-face.Value, 0)
			found, highest = true, face.Value
		}
		if s.onFace = usable && face.Optimal; s.onFace || !s.exact() {
			break
		}
	}
	return found
}

// movesZeros reports whether the trial is 0, or on a bound, in other variables than x.
func (s *solution) movesZeros() bool {
	for i, x := range s.x.X {
		lower, upper := s.set.Bounds(i)
		if places := []float64{0, lower, upper}; slices.Index(places, x) != slices.Index(places, s.trial[i]) {
			return true
		}
	}
	return false
}

// tryProof keeps the solver's multipliers if they prove more than the model's, about its
// step or, if that gains no more than the target, about x. It reports whether that is enough.
func (s *solution) tryProof(target float64) bool {
	y, hasDuals := s.centre, !math.IsInf(s.share, 1)
	if predicted := -s.program.Solver.Value; predicted > target {
		y = cut.Point{X: s.candidate, F: s.x.F - predicted}
	}
	if hasDuals {
		s.program.SaveDuals()
	}
	share := s.readDuals(y, target)
	if share <= max(1, s.share) || !hasDuals {
		s.share = share
		return share <= 1
	}
	s.program.RestoreDuals()
	return false
}

// readDuals takes the solver's multipliers, and returns what they prove at y as a share of the
// target gap. If that is too little, the ridges absorb what is left of the slope, where that helps.
func (s *solution) readDuals(y cut.Point, target float64) (share float64) {
	s.program.ReadDuals(s.x.X)
	if share = s.judgeDuals(s.centre, y, s.judge); share <= 1 || !s.program.Objective.Absorb(s.certificate.Slope, target) {
		return share
	}
	if absorbed := s.judgeDuals(s.centre, y, s.judge); absorbed < share {
		return absorbed
	}
	s.program.ReadDuals(s.x.X)
	return s.judgeDuals(s.centre, y, s.judge)
}
